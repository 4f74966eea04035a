"""One unit on its own: its best output at a price, and its best hours to run."""

from typing import NamedTuple

import numpy as np

from clearing.arrays import Flags, Floats, Indices
from clearing.commitment.curves import Curves
from clearing.rules import Rules
from clearing.solvers.compiled import kernel, subroutine


class Paths(NamedTuple):
    """Scratch space for `schedule_unit`. Row 1 is for starts, and row 0 for stops."""

    reach: Floats
    """The least cost of arriving at that event in each period."""
    run_began: Indices
    """When the run that the event ends began, on that cheapest path."""
    surcharge: Floats
    """By first period and last: what a run costs over the sum of its periods."""

    @classmethod
    def over(cls, period_count: int) -> "Paths":
        shape = 2, period_count + 1
        return cls(
            np.zeros(shape), np.zeros(shape, np.int64), np.zeros((period_count, period_count))
        )


@subroutine
def best_edge(curves: Curves, period: int, resource: int, price: float) -> int:
    """The edge of its curve at which a resource does best when paid `price`."""
    edge, count = 0, curves.segment_count[period, resource]
    while edge < count and curves.price[period, resource, edge] < price:
        edge += 1
    return edge


@subroutine
def net_cost(curves: Curves, period: int, resource: int, edge: int, price: float) -> float:
    """Cost less income at an edge."""
    income = price * curves.edge_mw[period, resource, edge]
    return float(curves.cost_per_h[period, resource, edge] - income)


@subroutine
def schedule_unit(rules: Rules, unit: int, cost_if_on: Floats, on: Flags, paths: Paths) -> float:
    """Fill `on` with the unit's cheapest schedule, and return its cost, start-ups included.

    A shortest path over runs of periods on and off, so it is exact for minimum times and for any
    start-up cost that depends on the time off. Infinite if the rules leave no schedule.
    """
    count = len(cost_if_on)
    reach, run_began, surcharge = paths
    for period in range(count + 1):
        reach[0, period] = reach[1, period] = np.inf
    run_began[0, count] = run_began[1, count] = 0
    initial = 1 if rules.initially_on[unit] else 0
    reach[initial, 0] = 0.0
    # The run inherited from the day before may end at once: `must_on` and `must_off` hold it.
    if initial == 1:
        reach[0, 0] = 0.0
    else:
        reach[1, 0] = rules.first_start_cost[unit, 0]

    for begin in range(count):
        cost = reach[1, begin]
        if cost < np.inf:
            earliest = 0 if begin == 0 and initial == 1 else begin + rules.min_up[unit]
            for end in range(begin + 1, count + 1):
                if rules.must_off[unit, end - 1]:
                    break
                cost += cost_if_on[end - 1]
                may_stop = end >= earliest or end == count or rules.outage[unit, end]
                ended = cost + surcharge[begin, end - 1]
                if may_stop and ended < reach[0, end]:
                    reach[0, end], run_began[0, end] = ended, begin
        if reach[0, begin] < np.inf:
            inherited = begin == 0 and initial == 0
            earliest = 0 if inherited else begin + rules.min_down[unit]
            for end in range(begin + 1, count + 1):
                if rules.must_on[unit, end - 1]:
                    break
                cost = reach[0, begin]
                if end < count:
                    if end < earliest:
                        continue
                    if inherited:
                        cost += rules.first_start_cost[unit, end]
                    else:
                        cost += rules.restart_cost[unit, end - begin]
                if cost < reach[1, end]:
                    reach[1, end], run_began[1, end] = cost, begin

    event = 0 if reach[0, count] < reach[1, count] else 1
    total, end = reach[event, count], count
    while end > 0:
        begin = run_began[event, end]
        for period in range(begin, end):
            on[period] = event == 0
        event, end = 1 - event, begin
    return float(total)


@kernel
def schedule_units(rules: Rules, cost_if_on: Floats, on: Flags, paths: Paths) -> float:
    """The same for every unit."""
    total = 0.0
    for unit in range(len(on)):
        total += schedule_unit(rules, unit, cost_if_on[unit], on[unit], paths)
    return total


@subroutine
def startup_total(rules: Rules, unit: int, on: Flags) -> float:
    """What the starts in a schedule cost."""
    total, was_on, stopped = 0.0, rules.initially_on[unit], -1
    for period in range(len(on)):
        if was_on and not on[period]:
            stopped = period
        elif on[period] and not was_on:
            if stopped < 0:
                total += rules.first_start_cost[unit, period]
            else:
                total += rules.restart_cost[unit, period - stopped]
        was_on = on[period]
    return total
