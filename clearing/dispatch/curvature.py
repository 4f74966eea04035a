"""The step that makes the iteration converge under losses and sloped offers.

An LP linearised at one point jumps to a corner, and the next jumps back: the optimum often lies
between them, with several units marginal. Adding the curvature to the LP's answer turns the
iteration into sequential quadratic programming, which lands on that optimum.
"""

from collections import deque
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
_STEPS_AT_FULL_PRECISION = 12


def price_tolerance(price: Floats) -> Floats:
    """Two prices closer than this are the same price."""
    return 2e-8 + 2e-9 * np.abs(price)


def is_settled(program: Program, optimum: Vertex, x: Floats, step_count: int) -> bool:
    """Whether `x` is feasible, and optimal at the prices of the LP linearised about it."""
    activity = program.matrix @ x
    above = np.concatenate([x - program.lower, activity - program.row_lower])
    below = np.concatenate([program.upper - x, program.row_upper - activity])
    pull = np.concatenate([optimum.reduced_cost, optimum.dual])
    tolerance = price_tolerance(np.append(program.gradient(x), np.zeros(len(activity))))
    # Rounding can hold the LP's prices just outside the tolerance. It widens, within the audit's.
    tolerance *= np.clip(step_count - _STEPS_AT_FULL_PRECISION, 1, 25)
    misplaced = np.where(pull > 0, above, below) > RESIDUE_MW / 2
    return not (
        np.any(np.minimum(above, below) < -RESIDUE_MW / 20)
        or np.any(misplaced & (np.abs(pull) > tolerance))
    )


class Curvature:
    """Steps towards the optimum, more cautiously in the periods whose flows swing to and fro.

    They do when the LP prices losses at less than they are worth at the optimum.
    """

    def __init__(self, model: Model, rows: NetworkRows) -> None:
        self._model, self._least_price = model, np.full(len(rows.points), _LEAST_LOSS_PRICE)
        self._loss_per_mw2 = np.array([point.grid.loss_per_mw2 for point in rows.points])
        self._flows_mw: deque[Floats] = deque(maxlen=3)

    def step(self, rows: NetworkRows, program: Program, optimum: Vertex, x: Floats) -> Floats:
        """The next point after `x`, about which the programme is linearised."""
        price = rows.prices(self._model.network_part(optimum.dual))
        self._flows_mw.append(np.array([point.flow_mw for point in rows.points]))
        if len(self._flows_mw) == 3:
            before_mw, latest_mw = np.diff(self._flows_mw, axis=0)
            size, overlap = (
                (self._loss_per_mw2 * before_mw * mw).sum(axis=1) for mw in (before_mw, latest_mw)
            )
            swings = (overlap < -0.4 * size) & (size > 1e-12)
            firmer = np.maximum(3 * self._least_price, 1.0)
            self._least_price = np.where(
                swings, firmer, np.maximum(0.7 * self._least_price, _LEAST_LOSS_PRICE)
            )
        # At a negative price losses pay, the optimum is a corner, and the LP alone finds it.
        price = np.maximum(price, self._least_price)
        return _curved_step(self._model, rows, program, optimum, x, price)


def _curved_step(
    model: Model,
    rows: NetworkRows,
    program: Program,
    optimum: Vertex,
    x: Floats,
    price: BusByPeriod,
) -> Floats:
    gradient = program.gradient(x)
    distance = np.abs(optimum.reduced_cost) - price_tolerance(gradient)
    reach = _NEARLY_MARGINAL * np.abs(gradient) + program.curvature * (
        program.upper - program.lower
    )
    # Free reserve ties by the thousand. Only that which the LP has between its bounds must follow.
    injects = np.bincount(model.injection.indices, minlength=len(x)) > 0
    matters = injects | ((program.lower < optimum.x) & (optimum.x < program.upper))
    movable = np.flatnonzero((np.abs(optimum.x - x) > 1e-9) | (matters & (distance <= reach)))
    injection = model.injection[:, movable]
    hessian = sparse.diags_array(program.curvature[movable], format="csr")
    if blocks := list(loss_hessians(rows, injection, price)):
        at_buses = injection[np.concatenate([places for places, _ in blocks])]
        hessian += at_buses.T @ sparse.block_diag([block for _, block in blocks], "csr") @ at_buses

    start, moved = optimum.x[movable], optimum.x.copy()
    slope = gradient[movable] + hessian @ (start - x[movable])
    if len(movable):
        moved[movable] = minimise_quadratic(hessian, slope, program.holding(moved, movable), start)
    return moved


def loss_hessians(
    rows: NetworkRows, injection: sparse.csr_array, price: BusByPeriod
) -> Iterator[tuple[Indices, Floats]]:
    """For each lossy period: the rows of `injection` in use, and the cost of losses' curvature."""
    in_use = np.diff(injection.indptr).reshape(len(rows.points), -1) > 0
    for period, point in enumerate(rows.points):
        grid, buses = point.grid, np.flatnonzero(in_use[period])
        if grid.is_lossy and len(buses):
            at_lines = grid.mean_at_ends(price[:, period])
            response = point.flow_response(buses)
            weighted = (2 * grid.loss_per_mw2 * at_lines)[:, None] * response
            yield period * grid.bus_count + buses, response.T @ weighted
