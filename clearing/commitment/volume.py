"""Raising the Lagrangian dual with the volume algorithm of Barahona and Anbil.

It steps along a running average of the subproblems' answers instead of the latest one. That
average doubles as a fractional schedule, and the step length adapts itself, so nothing is tuned
to a system.
"""

from typing import NamedTuple

from clearing.arrays import Commitment, Floats, Indices
from clearing.commitment.fleet import Fleet
from clearing.commitment.response import Workings, respond
from clearing.rules import Rules
from clearing.solvers.compiled import kernel, subroutine


class Compressed(NamedTuple):
    """A sparse matrix, row by row."""

    start: Indices
    column: Indices
    value: Floats


class Priced(NamedTuple):
    """The rows that the multipliers price, and the columns in them."""

    rows: Compressed
    columns: Compressed
    """The transpose."""
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    """0 for the units' columns, which their subproblems decide."""


class Relaxed(NamedTuple):
    """What the resources do, each on its own, at given multipliers."""

    net_cost: Floats
    x: Floats
    on: Commitment
    activity: Floats
    work: Workings


class Averages(NamedTuple):
    """The running averages of the answers, and scratch space by row."""

    share_on: Floats
    activity: Floats
    trial: Floats
    direction: Floats
    latest: Floats


@subroutine
def _relax(fleet: Fleet, rules: Rules, priced: Priced, multiplier: Floats, out: Relaxed) -> float:
    """The dual function at `multiplier`. The answers go to `out`."""
    value, net_cost, x = 0.0, out.net_cost, out.x
    _blend(net_cost, priced.cost, 1.0)
    _accumulate(priced.rows, multiplier, -1.0, net_cost)
    for row, weight in enumerate(multiplier):
        if weight != 0.0:
            value += weight * (priced.row_lower[row] if weight > 0 else priced.row_upper[row])
    for column in range(len(x)):
        x[column] = priced.upper[column] if net_cost[column] < 0 else priced.lower[column]
        value += net_cost[column] * x[column]
    value += respond(fleet, rules, net_cost, out.on, x, out.work)
    out.activity[:] = 0.0
    _accumulate(priced.columns, x, 1.0, out.activity)
    return value


@kernel
def ascend(
    fleet: Fleet,
    rules: Rules,
    priced: Priced,
    multiplier: Floats,
    ceiling: float,
    iterations: int,
    out: Relaxed,
    averages: Averages,
) -> float:
    """Improve `multiplier` in place and return its dual value. `ceiling` is any feasible cost.

    `out` receives the answers at the best multipliers.
    """
    best = _relax(fleet, rules, priced, multiplier, out)
    if iterations == 0:
        return best
    _, mean, trial, direction, latest = averages
    _average(averages, out, 1.0)
    boldness, most_weight, failures = 0.1, 0.1, 0
    for iteration in range(1, iterations + 1):
        _shortfall(priced, multiplier, mean, direction)
        length = _dot(direction, direction)
        if length < 1e-12 or ceiling - best <= 1e-10 * abs(best):
            break
        step = boldness * min(ceiling - best, 0.05 * abs(best) + 1.0) / length
        _move(priced, multiplier, direction, step, trial)
        value = _relax(fleet, rules, priced, trial, out)

        # Give the new answer the weight that makes the averaged shortfall smallest.
        _shortfall(priced, multiplier, out.activity, latest)
        agreement = _dot(direction, latest)
        spread = length - 2 * agreement + _dot(latest, latest)
        weight = (length - agreement) / spread if spread > 0 else most_weight
        _average(averages, out, min(max(weight, most_weight / 10), most_weight))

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
    return _relax(fleet, rules, priced, multiplier, out)


@subroutine
def _shortfall(priced: Priced, multiplier: Floats, activity: Floats, out: Floats) -> None:
    """The subgradient: how far each row is from the bound that its multiplier prices."""
    for row in range(len(out)):
        below, above = priced.row_lower[row] - activity[row], priced.row_upper[row] - activity[row]
        if multiplier[row] == 0:
            out[row] = max(below, 0.0) + min(above, 0.0)
        else:
            out[row] = below if multiplier[row] > 0 else above


@subroutine
def _move(priced: Priced, start: Floats, direction: Floats, step: float, out: Floats) -> None:
    for row in range(len(out)):
        moved = start[row] + step * direction[row]
        # An inequality's multiplier stops at zero: beyond it lies the other bound.
        crossed = priced.row_lower[row] < priced.row_upper[row] and moved * start[row] < 0
        out[row] = 0.0 if crossed else moved


@subroutine
def _accumulate(matrix: Compressed, weights: Floats, sign: float, out: Floats) -> None:
    """Add `sign·weights·matrix` to `out`. Most weights are 0."""
    for row, weight in enumerate(weights):
        if weight != 0.0:
            for entry in range(matrix.start[row], matrix.start[row + 1]):
                out[matrix.column[entry]] += sign * weight * matrix.value[entry]


@subroutine
def _average(averages: Averages, latest: Relaxed, weight: float) -> None:
    _blend(averages.activity, latest.activity, weight)
    for unit in range(len(latest.on)):
        for period in range(latest.on.shape[1]):
            averages.share_on[unit, period] *= 1 - weight
            averages.share_on[unit, period] += weight * latest.on[unit, period]


@subroutine
def _blend(mean: Floats, latest: Floats, weight: float) -> None:
    for i in range(len(mean)):
        mean[i] = (1 - weight) * mean[i] + weight * latest[i]


@subroutine
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
