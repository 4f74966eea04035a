"""Units: their limits, their minimum times and their costs."""

import math
from collections.abc import Iterator

import numpy as np

from clearing.arrays import Commitment, Flags, UnitByPeriod
from clearing.audit.findings import TOLERANCE_MW, require, within_mw
from clearing.limits import energy_by_day_mwh, least_output_mw, operating_limits
from clearing.problem import DayProblem
from clearing.result import DayResult
from clearing.rules import commitment_rules


def switching_rules(problem: DayProblem, on: Commitment) -> list[tuple[Flags, str]]:
    """For each rule: where it holds, and what a unit that breaks it does."""
    units = problem.units
    before_h = _hours_before(problem, on)
    may_stop = (before_h <= 0) | (before_h >= units.min_up_h[:, None] - 1e-6) | ~units.available
    may_start = (before_h > 0) | (-before_h >= units.min_down_h[:, None] - 1e-6)
    could_run = units.available & may_start
    too_high = operating_limits(problem).too_high_to_stop & (before_h > 0)
    contracted = (units.contracted_mw > 0) & commitment_rules(problem).must_on
    return [
        (units.available | ~on, "is on while it is unavailable"),
        (on | may_stop, "stops before its min_up_h has passed"),
        (on | ~too_high, "stops before it can ramp down to its shutdown_ramp_mw"),
        (~on | may_start, "starts before its min_down_h has passed"),
        (on | ~could_run | ~units.must_run[:, None], "is off though it must run"),
        (on | ~contracted, "is off though it has a physical contract"),
    ]


def check_commitment(problem: DayProblem, on: Commitment) -> Iterator[str]:
    for holds, fault in switching_rules(problem, on):
        yield from require(holds, problem.units.names, f"it {fault}")


def check_output(problem: DayProblem, result: DayResult) -> Iterator[str]:
    units, limits = problem.units, operating_limits(problem)
    least_mw, most_mw = result.on * units.p_min_mw, result.on * units.p_max_mw
    yield from require(
        within_mw(least_mw, result.output_mw, most_mw), units.names, "output is outside its limits"
    )
    yield from require(
        within_mw(0.0, result.spilled_mw, np.minimum(limits.lowest_mw, result.output_mw)),
        units.names,
        "spills more than its minimum",
    )
    least_mwh = energy_by_day_mwh(problem, least_output_mw(limits, result.on))
    allowed_mwh = np.maximum(units.budget_mwh, least_mwh) + TOLERANCE_MW * problem.period_count
    spent_mwh = result.output_mw.cumsum(axis=1) * problem.period_h
    yield from require(spent_mwh <= allowed_mwh, units.names, "has overrun its energy budget")


def check_ramps(problem: DayProblem, result: DayResult) -> Iterator[str]:
    """With all of a unit's up reserve called, and with all of its down reserve."""
    units, limits, on = problem.units, operating_limits(problem), result.on
    award_mw, is_upward = result.reserve_mw[: len(on)], problem.reserves.is_upward
    top_mw = result.output_mw + award_mw[:, is_upward].sum(axis=1)
    bottom_mw = result.output_mw - award_mw[:, ~is_upward].sum(axis=1)
    was_on = np.column_stack([units.initial_h > 0, on[:, :-1]])
    stays_on = np.column_stack([on[:, 1:], on[:, -1]])
    before_mw = np.column_stack([limits.initial_mw, result.output_mw[:, :-1]])
    follows = on & was_on & ~np.isnan(before_mw)
    for applies, mw, most_mw, fault in (
        (follows, top_mw - before_mw, limits.rise_mw, "rises faster than its ramp_up_mw"),
        (follows, before_mw - bottom_mw, limits.fall_mw, "falls faster than its ramp_down_mw"),
        (on & ~was_on, top_mw, limits.first_mw, "starts above its startup_ramp_mw"),
        (on & ~stays_on, top_mw, limits.last_mw, "stops from above its shutdown_ramp_mw"),
        (True, top_mw, on * units.p_max_mw, "has no headroom for its up reserve"),
        (True, -bottom_mw, on * -units.p_min_mw, "has no footroom for its down reserve"),
    ):
        holds = np.where(applies, mw <= most_mw + TOLERANCE_MW, True)
        yield from require(holds, units.names, fault)


def check_costs(problem: DayProblem, result: DayResult) -> Iterator[str]:
    units, offers = problem.units, problem.units.offers
    running, left_mw = result.on * units.fixed_cost_per_h, result.output_mw
    for step in range(offers.width_mw.shape[-1]):
        taken_mw = np.minimum(left_mw, offers.width_mw[..., step])
        mean_price = offers.price[..., step] + offers.slope[..., step] * taken_mw / 2
        running, left_mw = running + taken_mw * mean_price, left_mw - taken_mw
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
        reached = units.tier_off_h[unit] <= 1e-9 - before_h[unit, period]
        startup[unit, period] += units.tier_cost[unit, reached].sum()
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
