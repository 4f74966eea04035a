"""The commitment as a mixed-integer programme: one function for each family of constraints.

Costs are per hour, like the curves. Arrays of columns and rows have the period last.
"""

from dataclasses import dataclass

import numpy as np

from clearing.arrays import Flags, Floats, Indices
from clearing.commitment.rules import Rules
from clearing.curves import Curves
from clearing.network.grid import Grid
from clearing.problem import DayProblem
from clearing.solvers.mixed_integer import Program


@dataclass(frozen=True)
class Switching:
    on: Indices
    start: Indices
    stop: Indices


@dataclass(frozen=True)
class LossyLines:
    flow: Indices
    loss: Indices
    lines: Indices


def add_switching(program: Program, rules: Rules) -> Switching:
    """`on(t) - on(t-1) = start(t) - stop(t)`."""
    zeros = np.zeros(rules.must_on.shape)
    on = program.columns(rules.must_on, ~rules.must_off, integer=True)
    start, stop = program.columns(zeros, 1.0), program.columns(zeros, 1.0)
    before = zeros.copy()
    before[:, 0] = rules.initially_on
    rows = program.rows(before, before)
    program.add(rows, on)
    program.add(rows[:, 1:], on[:, :-1], -1.0)
    program.add(rows, start, -1.0)
    program.add(rows, stop)
    return Switching(on, start, stop)


def add_minimum_times(program: Program, rules: Rules, switching: Switching) -> None:
    """The turn-on and turn-off inequalities of Rajan and Takriti."""
    shape = switching.on.shape
    up, down = program.rows(-np.inf, np.zeros(shape)), program.rows(-np.inf, np.ones(shape))
    program.add(up, switching.on, -1.0)
    program.add(down, switching.on)
    outages = rules.outage.cumsum(axis=1)
    for lag in range(shape[1]):
        earlier = slice(shape[1] - lag)
        unbroken = outages[:, lag:] == outages[:, earlier]
        program.add(
            up[:, lag:], switching.start[:, earlier], (lag < rules.min_up[:, None]) & unbroken
        )
        program.add(down[:, lag:], switching.stop[:, earlier], lag < rules.min_down[:, None])


def add_startup_costs(program: Program, rules: Rules, switching: Switching) -> None:
    """Every start pays the coldest cost, less a rebate for the one stop that it is matched to."""
    shape = switching.on.shape
    coldest = np.maximum(rules.restart_cost[:, -1], rules.first_start_cost[:, -1])[:, None]
    program.charge(switching.start, coldest)
    starts, stops = program.rows(-np.inf, np.zeros(shape)), program.rows(-np.inf, np.zeros(shape))
    program.add(starts, switching.start, -1.0)
    program.add(stops, switching.stop, -1.0)
    for lag in range(1, shape[1]):
        rebate = coldest - rules.restart_cost[:, [lag]]
        units = np.flatnonzero((rebate[:, 0] > 0) & (lag >= rules.min_down))
        match = program.columns(np.zeros((len(units), shape[1] - lag)), 1.0, -rebate[units])
        program.add(starts[units, lag:], match)
        program.add(stops[units, :-lag], match)
    units = np.flatnonzero(~rules.initially_on)
    first = program.columns(0.0, 1.0, (rules.first_start_cost - coldest)[units])
    program.add(starts[units], first)
    program.add(program.rows(-np.inf, np.ones((len(units), 1))), first)


def add_curves(program: Program, problem: DayProblem, curves: Curves, on: Indices) -> Indices:
    """Segments, each open only while its unit is on. Returns each bus's balance row.

    Segments are measured from where no penalty is due, so that penalties never cancel in the
    objective: a unit's minimum output, and a load's firm demand.
    """
    unit_count, period_count = on.shape
    p_min_mw = problem.units.available * problem.units.p_min_mw[:, None]
    rest_mw = np.vstack([p_min_mw, -problem.loads.demand_mw])
    edge_mw, price = curves.edge_mw.transpose(1, 0, 2), curves.price.transpose(1, 0, 2)
    width_mw = np.diff(edge_mw)
    resource, period, _ = real = np.nonzero(width_mw)
    is_below = (edge_mw[real] + width_mw[real] / 2) < rest_mw[resource, period]
    sign = np.where(is_below, -1.0, 1.0)
    taken = program.columns(0.0, width_mw[real], sign * price[real])

    of_unit = resource < unit_count
    limit = program.rows(-np.inf, np.zeros(of_unit.sum()))
    program.add(limit, taken[of_unit])
    program.add(limit, on[resource[of_unit], period[of_unit]], -width_mw[real][of_unit])
    units = problem.units
    program.charge(on, units.fixed_cost_per_h + units.offers.value_per_h(p_min_mw))

    demand_mw = np.zeros((len(problem.network.buses), period_count))
    np.add.at(demand_mw, problem.loads.bus, problem.loads.demand_mw)
    balance = program.rows(demand_mw, demand_mw)
    program.add(balance[curves.bus[resource], period], taken, sign)
    program.add(balance[units.bus], on, p_min_mw)
    return balance


def add_flows(program: Program, grid: Grid, balance: Indices) -> Indices:
    """Flows within their limits, following the angles. Returns the flow columns."""
    network, zeros = grid.network, np.zeros((grid.line_count, balance.shape[1]))
    flow = program.columns(zeros + grid.lower_mw[:, None], grid.upper_mw[:, None])
    program.add(balance[network.from_bus], flow, -1.0)
    program.add(balance[network.to_bus], flow)
    if grid.is_lossy or np.isfinite([grid.lower_mw, grid.upper_mw]).any():
        swing = np.full(balance.shape, np.inf)
        swing[grid.slack] = 0.0
        angle = program.columns(-swing, swing)
        ohms_law = program.rows(zeros, zeros)
        program.add(ohms_law, flow, network.reactance_pu[:, None])
        program.add(ohms_law, angle[network.from_bus], -1.0)
        program.add(ohms_law, angle[network.to_bus])
    return flow


def add_losses(program: Program, grid: Grid, balance: Indices, flow: Indices) -> LossyLines:
    """A loss on each line with resistance, drawn half at each end."""
    lines = np.flatnonzero(grid.loss_per_mw2)
    most_mw = grid.loss_per_mw2[lines] * np.maximum(grid.upper_mw, -grid.lower_mw)[lines] ** 2
    loss = program.columns(np.zeros(flow[lines].shape), most_mw[:, None])
    program.add(balance[grid.network.from_bus[lines]], loss, -0.5)
    program.add(balance[grid.network.to_bus[lines]], loss, -0.5)
    return LossyLines(flow[lines], loss, lines)


def add_loss_tangents(
    program: Program, grid: Grid, lossy: LossyLines, at_mw: Floats, where: Flags
) -> None:
    """Keep losses above their tangents. No true dispatch is cut off, so bounds stay valid."""
    slope = (grid.loss_per_mw2[lossy.lines, None] * at_mw)[where]
    rows = program.rows(-slope * at_mw[where], np.inf)
    program.add(rows, lossy.loss[where])
    program.add(rows, lossy.flow[where], -2 * slope)
