"""Commitment by branch and bound on HiGHS: the cross-check, and the last resort for a gap."""

import numpy as np

from clearing.arrays import Floats, LineByPeriod
from clearing.budget import Budget
from clearing.commitment.dual import Dual
from clearing.commitment.incumbent import Incumbent
from clearing.commitment.program import add_commitment
from clearing.commitment.rounding import holding
from clearing.formulation.angles import Flows
from clearing.problem import DayProblem
from clearing.rules import Rules
from clearing.solvers.mixed_integer import branch_and_bound
from clearing.solvers.program import Builder, values_of

_MOST_ROUNDS = 6
_LOSS_SLACK_MW = 1e-4


def commit_by_milp(best: Incumbent, problem: DayProblem, gap: float, budget: Budget) -> None:
    """Improve `best` until it is within `gap` of the optimum. `problem` has flat offers."""
    _branch_and_bound(best, problem, best.dispatcher.rules, gap, budget, np.inf, heuristics=True)


def close_gap(
    best: Incumbent,
    problem: DayProblem,
    dual: Dual,
    gap: float,
    budget: Budget,
    *,
    heuristics: bool,
) -> None:
    """The same, branching only on the unit-periods that the dual leaves undecided.

    Overturning a decided one costs more than the bound that is being sought, so the bound on the
    rest is a bound on the whole. HiGHS's `heuristics` take most of its time, and are wasted on a
    schedule that is already about the best.
    """
    schedule, rules = best.schedule, best.dispatcher.rules
    # Branching cannot close the part of a gap that comes from losses at negative prices.
    if best.is_within(gap) or dual.value - dual.bound > schedule.allowance(gap / 2):
        return
    sought = schedule.objective - schedule.allowance(gap * 0.99)
    decided = (dual.on == schedule.on) & (dual.bound + dual.regret >= sought)
    narrowed = holding(rules, dual.on, decided)
    elsewhere = dual.bound + dual.regret[decided].min(initial=np.inf)
    _branch_and_bound(best, problem, narrowed, gap, budget, elsewhere, heuristics=heuristics)


def _branch_and_bound(
    best: Incumbent,
    problem: DayProblem,
    rules: Rules,
    gap: float,
    budget: Budget,
    ceiling: float,
    *,
    heuristics: bool,
) -> None:
    """The programme is a relaxation, which each round tightens by tangents and outage limits."""
    builder, grids, is_lossy = Builder(), best.dispatcher.grids, best.dispatcher.is_lossy
    switching, market = add_commitment(builder, problem, rules)
    flows = Flows(builder, grids, market.balance)

    def add_tangents(x: Floats, flow_mw: LineByPeriod) -> bool:
        missed = np.abs(flows.loss_per_mw2 * flow_mw**2 - values_of(x, flows.loss)) > _LOSS_SLACK_MW
        flows.add_tangents(flow_mw, missed)
        return bool(missed.any())

    def add_outage_limits(flow_mw: LineByPeriod) -> bool:
        return flows.add_outage_limits(
            [g.strained(mw) for g, mw in zip(grids, flow_mw.T, strict=True)]
        )

    def watch(cost: float, bound: float) -> None:
        left = min(best.schedule.objective, cost * problem.period_h) - bound * problem.period_h
        share = left / best.schedule.size
        budget.report("branch and bound" + (f", gap {share:.2%}" if share < 1 else ""))

    flow_mw = best.schedule.solution.flow_mw.T
    flows.add_tangents(flow_mw, flow_mw != 0)
    flows.add_outage_limits(best.schedule.solution.rows.gates)
    for _ in range(3 if is_lossy or best.dispatcher.is_secure else 0):
        x = branch_and_bound(builder.program(), relaxed=True, seconds=budget.seconds_left).x
        if x is None:
            break
        flow_mw = values_of(x, flows.flow)
        if not add_tangents(x, flow_mw) | add_outage_limits(flow_mw):
            break

    rounds_left = _MOST_ROUNDS
    while rounds_left and not best.is_within(gap) and not budget.is_spent():
        # Part of the gap is left for the tangents' error.
        curved = is_lossy or problem is not best.dispatcher.problem
        outcome = branch_and_bound(
            builder.program(),
            absolute_gap=best.schedule.allowance(gap * (0.9 if curved else 0.999))
            / problem.period_h,
            seconds=budget.seconds_left,
            start=(switching.on, best.schedule.on.astype(np.float64)),
            heuristics=heuristics,
            watch=watch,
        )
        best.prove(min(outcome.bound * problem.period_h, ceiling))
        if outcome.x is None:
            break
        solution = best.propose(outcome.x[switching.on] > 0.5).solution
        flow_mw = values_of(outcome.x, flows.flow)
        add_tangents(outcome.x, solution.flow_mw.T)
        add_tangents(outcome.x, flow_mw)
        # There are only so many gates, so a round that finds one need not count.
        if not add_outage_limits(flow_mw) | flows.add_outage_limits(solution.rows.gates):
            rounds_left -= 1
    if not best.is_within(gap):
        budget.is_spent()
