"""The Lagrangian dual: a lower bound on the day's cost, and the prices that give it."""

from dataclasses import dataclass

import numpy as np

from clearing.arrays import Commitment, Floats, Indices, UnitByPeriod
from clearing.commitment.coupling import Coupling
from clearing.commitment.rules import Rules
from clearing.commitment.subproblem import Paths, unit_regrets
from clearing.commitment.volume import Averages, Relaxed, ascend, relax
from clearing.dispatch.day import Dispatcher, Schedule
from clearing.network.grid import Grid
from clearing.offers import marginal_cost_line
from clearing.problem import DayProblem


@dataclass(frozen=True, kw_only=True)
class Dual:
    value: float
    """With the losses linearised."""
    bound: float
    """On the true objective. Minus infinity where none can be proved."""
    cautious_bound: float
    """Another, with the multipliers set to zero in the periods where losses are not convex."""
    multiplier: Floats
    """Period by row of the coupling."""
    on: Commitment
    """What each unit would do on its own at these prices."""
    share_on: UnitByPeriod
    regret: UnitByPeriod
    """No schedule that differs from `on` in a unit and period costs less than bound + this."""


def starting_prices(problem: DayProblem, grid: Grid) -> Floats:
    """Period by island: where the units' straight marginal-cost lines add up to demand."""
    units, loads = problem.units, problem.loads
    intercept, slope = marginal_cost_line(units.offers.width_mw, units.offers.price)
    p_max_mw = units.p_max_mw * units.available
    islands, island = np.arange(grid.island_count)[:, None], grid.island[units.bus]
    demand_mw = (grid.island[loads.bus] == islands) @ loads.demand_mw
    low = np.full(demand_mw.shape, intercept.min())
    high = np.full(demand_mw.shape, (intercept + slope * p_max_mw).max())
    for _ in range(20):
        middle = (low + high) / 2
        output_mw = np.clip((middle[island] - intercept) / (slope + 1e-12), 0.0, p_max_mw)
        short = (island == islands) @ output_mw < demand_mw
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.ascontiguousarray(high.T)


def raise_dual(
    dispatcher: Dispatcher,
    rules: Rules,
    coupling: Coupling,
    lines: Indices,
    schedule: Schedule,
    start: Floats,
    iterations: int,
) -> Dual:
    """Maximise the dual, from `start` or from the duals of `schedule`, whichever is better."""
    curves, period_h = dispatcher.curves, dispatcher.problem.period_h
    out = Relaxed(
        cost_if_on=np.zeros(schedule.on.shape),
        on=np.zeros(schedule.on.shape, np.bool_),
        injection_mw=np.zeros(curves.segment_count.shape),
        activity_mw=np.zeros(coupling.lower_mw.shape),
        price=np.zeros(len(curves.bus)),
        paths=Paths.over(len(schedule.periods)),
    )
    starts = np.zeros((2, *coupling.lower_mw.shape))
    starts[0, :, : start.shape[1]] = start
    row_of_line = np.zeros(dispatcher.grid.line_count, np.int64)
    row_of_line[lines] = coupling.island_count + np.arange(len(lines))
    for period, solved in enumerate(schedule.periods):
        rows = np.concatenate([np.arange(coupling.island_count), row_of_line[solved.lines]])
        starts[1, period, rows] = solved.dual
    multiplier = max(starts, key=lambda start: relax(curves, rules, coupling, start, out))

    averages = Averages(np.zeros(schedule.on.shape), *np.zeros((4, *multiplier.shape)))
    ceiling = schedule.objective / period_h
    value = ascend(curves, rules, coupling, multiplier, ceiling, iterations, out, averages)
    regret, other = np.zeros(out.on.shape), np.zeros(len(multiplier), np.bool_)
    for unit, on in enumerate(out.on):
        unit_regrets(rules, unit, out.cost_if_on[unit], on, other, out.paths, regret[unit])
    overstated = _concave_losses(dispatcher, lines, schedule, multiplier)
    on, cautious = out.on.copy(), multiplier * (overstated == 0)[:, None]
    return Dual(
        value=value * period_h,
        bound=(value - overstated.sum()) * period_h,
        cautious_bound=relax(curves, rules, coupling, cautious, out) * period_h,
        multiplier=multiplier,
        on=on,
        share_on=averages.share_on,
        regret=regret * period_h,
    )


def _concave_losses(
    dispatcher: Dispatcher, lines: Indices, schedule: Schedule, multiplier: Floats
) -> Floats:
    """By period, the most that the tangents to the losses can have overstated the dual by.

    A tangent understates a loss, which understates cost wherever the price at the line is
    positive. Where it is negative, allow for the worst flow that the line's limits admit.
    """
    grid, total = dispatcher.grid, np.zeros(len(multiplier))
    if not grid.is_lossy:
        return total
    for period, solved in enumerate(schedule.periods):
        price = multiplier[period] @ solved.point.rows(lines)[0]
        gain = -grid.loss_per_mw2 * grid.mean_at_ends(price)
        flow_mw = solved.point.flow_mw
        furthest_mw = np.maximum(grid.upper_mw - flow_mw, flow_mw - grid.lower_mw)
        total[period] = gain[gain > 0] @ furthest_mw[gain > 0] ** 2
    return total
