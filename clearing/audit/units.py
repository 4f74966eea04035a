"""Units: their limits, their minimum times and their costs."""

import math
from collections.abc import Iterator

import numpy as np

from clearing.arrays import Commitment, Flags, UnitByPeriod
from clearing.audit.findings import require, within_mw
from clearing.problem import DayProblem
from clearing.result import DayResult


def switching_rules(problem: DayProblem, on: Commitment) -> list[tuple[Flags, str]]:
    """For each rule: where it holds, and what a unit that breaks it does."""
    units = problem.units
    before_h = _hours_before(problem, on)
    may_stop = (before_h <= 0) | (before_h >= units.min_up_h[:, None] - 1e-6) | ~units.available
    may_start = (before_h > 0) | (-before_h >= units.min_down_h[:, None] - 1e-6)
    could_run = units.available & may_start
    return [
        (units.available | ~on, "is on while it is unavailable"),
        (on | may_stop, "stops before its min_up_h has passed"),
        (~on | may_start, "starts before its min_down_h has passed"),
        (on | ~could_run | ~units.must_run[:, None], "is off though it must run"),
    ]


def check_commitment(problem: DayProblem, on: Commitment) -> Iterator[str]:
    for holds, fault in switching_rules(problem, on):
        yield from require(holds, problem.units.names, f"it {fault}")


def check_output(problem: DayProblem, result: DayResult) -> Iterator[str]:
    units = problem.units
    least_mw, most_mw = result.on * units.p_min_mw[:, None], result.on * units.p_max_mw
    yield from require(
        within_mw(least_mw, result.output_mw, most_mw), units.names, "output is outside its limits"
    )
    yield from require(
        within_mw(0.0, result.spilled_mw, least_mw), units.names, "spills more than its minimum"
    )


def check_costs(problem: DayProblem, result: DayResult) -> Iterator[str]:
    units = problem.units
    running, left_mw = result.on * units.fixed_cost_per_h, result.output_mw
    for step in range(units.offers.width_mw.shape[-1]):
        taken_mw = np.minimum(left_mw, units.offers.width_mw[..., step])
        running, left_mw = running + taken_mw * units.offers.price[..., step], left_mw - taken_mw
    yield from require(
        np.isclose(result.running_cost, running * problem.period_h, rtol=1e-9, atol=1e-4),
        units.names,
        "its running cost is not what it offered",
    )

    before_h, startup = _hours_before(problem, result.on), np.zeros(result.on.shape)
    for unit, period in np.argwhere(result.on & (before_h < 0)):
        cooling_h = units.cooling_h[unit]
        warmth = math.exp(before_h[unit, period] / cooling_h) if cooling_h > 0 else 0.0
        startup[unit, period] = units.startup_cost[unit]
        startup[unit, period] += units.startup_cold_cost[unit] * (1 - warmth)
    yield from require(
        np.isclose(result.startup_cost, startup, rtol=1e-9, atol=1e-4),
        units.names,
        "its start-up cost is not what it offered",
    )
    if result.bound is not None and not result.bound <= result.cost + 1e-4:
        yield f"The bound, {result.bound:,.2f}, is above the cost, {result.cost:,.2f}."


def _hours_before(problem: DayProblem, on: Commitment) -> UnitByPeriod:
    """How long each unit has been on (+) or off (-) as each period begins."""
    hours, state_h = np.zeros(on.shape), problem.units.initial_h
    for period, running in enumerate(on.T):
        hours[:, period] = state_h
        state_h = np.where(
            running,
            np.maximum(state_h, 0) + problem.period_h,
            np.minimum(state_h, 0) - problem.period_h,
        )
    return hours
