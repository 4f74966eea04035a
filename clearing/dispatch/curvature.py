"""The step that makes the iteration converge under losses and sloped offers.

An LP linearised at one point jumps to a corner, and the next jumps back: the optimum often lies
between them, with several units marginal. Adding the curvature to the LP's answer turns the
iteration into sequential quadratic programming, which lands on that optimum.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from clearing.arrays import RESIDUE_MW, BusByPeriod, Floats, Indices
from clearing.formulation.model import Model
from clearing.network.rows import NetworkRows
from clearing.solvers.linear import Vertex
from clearing.solvers.program import Program
from clearing.solvers.quadratic import minimise_quadratic

_NEARLY_MARGINAL = 0.003
"""Steps within this share of their bus's price may move, besides those that the LP moved."""
_LEAST_LOSS_PRICE = 0.01
"""Where losses cost nothing, this much curvature keeps the flows from wandering."""


def price_tolerance(price: Floats) -> Floats:
    """Two prices closer than this are the same price."""
    return 2e-8 + 2e-9 * np.abs(price)


def is_settled(program: Program, optimum: Vertex, x: Floats) -> bool:
    """Whether `x` is feasible, and optimal at the prices of the LP linearised about it."""
    activity = program.matrix @ x
    above = np.concatenate([x - program.lower, activity - program.row_lower])
    below = np.concatenate([program.upper - x, program.row_upper - activity])
    pull = np.concatenate([optimum.reduced_cost, optimum.dual])
    tolerance = price_tolerance(np.append(program.gradient(x), np.zeros(len(activity))))
    misplaced = np.where(pull > 0, above, below) > RESIDUE_MW / 2
    return not (
        np.any(np.minimum(above, below) < -RESIDUE_MW / 20)
        or np.any(misplaced & (np.abs(pull) > tolerance))
    )


def curved_step(
    model: Model, rows: NetworkRows, program: Program, optimum: Vertex, x: Floats
) -> Floats:
    """The next point after `x`, about which the programme is linearised."""
    gradient = program.gradient(x)
    distance = np.abs(optimum.reduced_cost) - price_tolerance(gradient)
    reach = _NEARLY_MARGINAL * np.abs(gradient) + program.curvature * (
        program.upper - program.lower
    )
    movable = np.flatnonzero((np.abs(optimum.x - x) > 1e-9) | (distance <= reach))
    # At a negative price losses pay, the optimum is a corner, and the LP alone finds it.
    price = rows.prices(model.network_part(optimum.dual))
    injection = model.injection[:, movable]
    hessian = sparse.diags_array(program.curvature[movable], format="csr")
    if blocks := list(loss_hessians(rows, injection, price, _LEAST_LOSS_PRICE)):
        at_buses = injection[np.concatenate([places for places, _ in blocks])]
        hessian += at_buses.T @ sparse.block_diag([block for _, block in blocks], "csr") @ at_buses

    start, moved = optimum.x[movable], optimum.x.copy()
    slope = gradient[movable] + hessian @ (start - x[movable])
    if len(movable):
        moved[movable] = minimise_quadratic(hessian, slope, program.holding(moved, movable), start)
    return moved


def loss_hessians(
    rows: NetworkRows, injection: sparse.csr_array, price: BusByPeriod, least_price: float
) -> Iterator[tuple[Indices, Floats]]:
    """For each lossy period: the rows of `injection` in use, and the cost of losses' curvature."""
    in_use = np.diff(injection.indptr).reshape(len(rows.points), -1) > 0
    for period, point in enumerate(rows.points):
        grid, buses = point.grid, np.flatnonzero(in_use[period])
        if grid.is_lossy and len(buses):
            at_lines = np.maximum(grid.mean_at_ends(price[:, period]), least_price)
            response = point.flow_response(buses)
            weighted = (2 * grid.loss_per_mw2 * at_lines)[:, None] * response
            yield period * grid.bus_count + buses, response.T @ weighted
