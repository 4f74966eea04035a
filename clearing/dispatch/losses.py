"""The step that makes the loss iteration converge.

An LP linearised at one point jumps to a corner, and the next jumps back: the optimum often lies
between them, with several units marginal. Adding the losses' curvature to the LP's answer turns
the iteration into sequential quadratic programming, which lands on that optimum.
"""

import numpy as np

from clearing.arrays import RESIDUE_MW, ByBus, Floats
from clearing.dispatch.stack import Stack
from clearing.dispatch.ties import price_tolerance
from clearing.network.grid import Linearisation
from clearing.solvers.linear import Polytope, Vertex
from clearing.solvers.quadratic import minimise_quadratic

_NEARLY_MARGINAL = 0.03
"""Steps within this share of their bus's price may move, besides those that the LP moved."""


def is_settled(stack: Stack, region: Polytope, optimum: Vertex, fill_mw: Floats) -> bool:
    """Whether `fill_mw` is feasible, and optimal at the prices of the LP linearised about it."""
    activity, slack_mw = region.matrix @ fill_mw, RESIDUE_MW / 20
    above_mw, below_mw = activity - region.row_lower, region.row_upper - activity
    tolerance = price_tolerance(stack.price)
    return not (
        np.any(np.minimum(above_mw, below_mw) < -slack_mw)
        or np.any((optimum.dual > 1e-8) & (above_mw > slack_mw))
        or np.any((optimum.dual < -1e-8) & (below_mw > slack_mw))
        or np.any((optimum.reduced_cost > tolerance) & (fill_mw > slack_mw))
        or np.any((optimum.reduced_cost < -tolerance) & (fill_mw < stack.width_mw - slack_mw))
    )


def curved_step(
    stack: Stack,
    point: Linearisation,
    region: Polytope,
    optimum: Vertex,
    bus_price: ByBus,
    fill_mw: Floats,
) -> Floats:
    """The next fill after `fill_mw`, about which `point` is linearised."""
    grid = stack.grid
    distance = np.abs(optimum.reduced_cost) - price_tolerance(stack.price)
    movable = (optimum.x != fill_mw) | (distance <= _NEARLY_MARGINAL * np.abs(stack.price))
    # At a negative price losses pay, the optimum is a corner, and the LP alone finds it.
    weight = 2 * grid.loss_per_mw2 * np.maximum(grid.mean_at_ends(bus_price), 0.0)
    response = point.flow_response(stack.bus[movable])
    hessian = response.T @ (weight[:, None] * response)
    # Steps at one bus have no curvature between them. This term vanishes as the fill settles.
    hessian += np.eye(len(hessian)) * (1e-7 * hessian.max(initial=0.0) + 1e-9)

    start_mw = optimum.x[movable]
    next_mw = optimum.x.copy()
    next_mw[movable] = minimise_quadratic(
        hessian,
        stack.price[movable] + hessian @ (start_mw - fill_mw[movable]),
        region.holding(optimum.x, movable),
        start_mw,
        free=(start_mw > 0) & (start_mw < stack.width_mw[movable]),
    )
    return next_mw
