"""Raising the Lagrangian dual with the volume algorithm of Barahona and Anbil.

It steps along a running average of the subproblems' answers instead of the latest one. That
average doubles as a fractional schedule, and the step length adapts itself, so nothing is tuned
to a system.
"""

from typing import NamedTuple

from clearing.arrays import Flags, Floats
from clearing.commitment.coupling import Coupling
from clearing.commitment.rules import Rules
from clearing.commitment.subproblem import Paths, best_edge, net_cost, schedule_units
from clearing.curves import Curves
from clearing.solvers.compiled import kernel, subroutine


class Relaxed(NamedTuple):
    """What the resources do, each on its own, at given multipliers."""

    cost_if_on: Floats
    """Unit by period, net of income."""
    on: Flags
    injection_mw: Floats
    """Period by resource."""
    activity_mw: Floats
    """Period by row."""
    price: Floats
    """Scratch space by resource."""
    paths: Paths


class Averages(NamedTuple):
    """The running averages of the answers, and scratch space of period by row."""

    share_on: Floats
    activity_mw: Floats
    trial: Floats
    direction: Floats
    latest: Floats


@kernel
def relax(
    curves: Curves, rules: Rules, coupling: Coupling, multiplier: Floats, out: Relaxed
) -> float:
    """The dual function at `multiplier`, which is period by row. The answers go to `out`."""
    period_count, row_count, resource_count = coupling.coefficient.shape
    unit_count = len(rules.min_up)
    price, value = out.price, 0.0
    for period in range(period_count):
        price[:] = 0.0
        for row in range(row_count):
            weight = multiplier[period, row]
            if weight != 0.0:
                bound_mw = coupling.lower_mw if weight > 0 else coupling.upper_mw
                value += weight * bound_mw[period, row]
                for resource in range(resource_count):
                    price[resource] += weight * coupling.coefficient[period, row, resource]
        for resource in range(resource_count):
            edge = best_edge(curves, period, resource, price[resource])
            out.injection_mw[period, resource] = curves.edge_mw[period, resource, edge]
            cost = net_cost(curves, period, resource, edge, price[resource])
            if resource < unit_count:
                out.cost_if_on[resource, period] = cost
            else:
                value += cost

    value += schedule_units(rules, out.cost_if_on, out.on, out.paths)
    for unit in range(unit_count):
        for period in range(period_count):
            out.injection_mw[period, unit] *= out.on[unit, period]
    for period in range(period_count):
        for row in range(row_count):
            total_mw = 0.0
            for resource in range(resource_count):
                factor = coupling.coefficient[period, row, resource]
                total_mw += factor * out.injection_mw[period, resource]
            out.activity_mw[period, row] = total_mw
    return value


@kernel
def ascend(
    curves: Curves,
    rules: Rules,
    coupling: Coupling,
    multiplier: Floats,
    ceiling: float,
    iterations: int,
    out: Relaxed,
    averages: Averages,
) -> float:
    """Improve `multiplier` in place and return its dual value. `ceiling` is any feasible cost.

    `out` receives the answers at the best multipliers.
    """
    best = relax(curves, rules, coupling, multiplier, out)
    share_on, mean_mw, trial, direction, latest = averages
    _blend(mean_mw, out.activity_mw, 1.0)
    _blend(share_on, out.on, 1.0)
    boldness, most_weight, failures = 0.1, 0.1, 0
    for iteration in range(1, iterations + 1):
        _shortfall(coupling, multiplier, mean_mw, direction)
        length = _dot(direction, direction)
        if length < 1e-12 or ceiling - best <= 1e-10 * abs(ceiling):
            break
        step = boldness * min(ceiling - best, 0.05 * abs(best) + 1.0) / length
        _move(coupling, multiplier, direction, step, trial)
        value = relax(curves, rules, coupling, trial, out)

        # Give the new answer the weight that makes the averaged shortfall smallest.
        _shortfall(coupling, multiplier, out.activity_mw, latest)
        agreement = _dot(direction, latest)
        spread = length - 2 * agreement + _dot(latest, latest)
        weight = (length - agreement) / spread if spread > 0 else most_weight
        weight = min(max(weight, most_weight / 10), most_weight)
        _blend(mean_mw, out.activity_mw, weight)
        _blend(share_on, out.on, weight)

        if value > best:
            best, failures = value, 0
            _blend(multiplier, trial, 1.0)
            if agreement >= 0:
                boldness = min(boldness * 1.2, 100.0)
        else:
            failures += 1
            if failures % 10 == 0:
                boldness = max(boldness * 0.66, 1e-6)
        if iteration % 100 == 0:
            most_weight = max(most_weight * 0.7, 0.01)
    return relax(curves, rules, coupling, multiplier, out)


@subroutine
def _shortfall(coupling: Coupling, multiplier: Floats, activity_mw: Floats, out: Floats) -> None:
    """The subgradient: how far each row is from the bound that its multiplier prices."""
    for period in range(out.shape[0]):
        for row in range(out.shape[1]):
            below_mw = coupling.lower_mw[period, row] - activity_mw[period, row]
            above_mw = coupling.upper_mw[period, row] - activity_mw[period, row]
            if multiplier[period, row] == 0:
                out[period, row] = max(below_mw, 0.0) + min(above_mw, 0.0)
            else:
                out[period, row] = below_mw if multiplier[period, row] > 0 else above_mw


@subroutine
def _move(coupling: Coupling, start: Floats, direction: Floats, step: float, out: Floats) -> None:
    for period in range(out.shape[0]):
        for row in range(out.shape[1]):
            moved = start[period, row] + step * direction[period, row]
            # A line's multiplier stops at zero: beyond it lies the limit in the other direction.
            crossed = row >= coupling.island_count and moved * start[period, row] < 0
            out[period, row] = 0.0 if crossed else moved


@subroutine
def _blend(mean: Floats, latest: Floats | Flags, weight: float) -> None:
    for i in range(mean.shape[0]):
        for j in range(mean.shape[1]):
            mean[i, j] = (1 - weight) * mean[i, j] + weight * latest[i, j]


@subroutine
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(left.shape[0]):
        for j in range(left.shape[1]):
            total += left[i, j] * right[i, j]
    return total
