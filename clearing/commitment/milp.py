"""Commitment by branch and bound on HiGHS: the cross-check, and the last resort for a gap."""

import numpy as np

from clearing.arrays import Floats
from clearing.budget import Budget
from clearing.commitment import formulation
from clearing.commitment.dual import Dual
from clearing.commitment.incumbent import Incumbent
from clearing.commitment.rules import Rules
from clearing.solvers.mixed_integer import Program

_MOST_ROUNDS = 6
_LOSS_SLACK_MW = 1e-4


def commit_by_milp(best: Incumbent, rules: Rules, gap: float, budget: Budget) -> None:
    """Improve `best` until it is within `gap` of the optimum."""
    _branch_and_bound(best, rules, gap, budget, np.inf, heuristics=True)


def close_gap(best: Incumbent, rules: Rules, dual: Dual, gap: float, budget: Budget) -> None:
    """The same, branching only on the unit-periods that the dual leaves undecided.

    Overturning a decided one costs more than the bound that is being sought, so the bound on the
    rest is a bound on the whole.
    """
    schedule = best.schedule
    sought = schedule.objective - schedule.allowance(gap * 0.99)
    decided = (dual.on == schedule.on) & (dual.bound + dual.regret >= sought)
    narrowed = rules._replace(
        must_on=rules.must_on | (decided & dual.on), must_off=rules.must_off | (decided & ~dual.on)
    )
    elsewhere = dual.bound + dual.regret[decided].min(initial=np.inf)
    # The search has done the heuristics' job, and they would take most of the time.
    _branch_and_bound(best, narrowed, gap, budget, elsewhere, heuristics=False)


def _branch_and_bound(
    best: Incumbent, rules: Rules, gap: float, budget: Budget, ceiling: float, *, heuristics: bool
) -> None:
    """With losses the programme is a relaxation, which each round tightens by more tangents."""
    problem, curves, grid = best.dispatcher.problem, best.dispatcher.curves, best.dispatcher.grid
    program = Program()
    switching = formulation.add_switching(program, rules)
    formulation.add_minimum_times(program, rules, switching)
    formulation.add_startup_costs(program, rules, switching)
    balance = formulation.add_curves(program, problem, curves, switching.on)
    flow = formulation.add_flows(program, grid, balance)
    lossy = formulation.add_losses(program, grid, balance, flow)

    def tighten(x: Floats, flow_mw: Floats) -> bool:
        loss_mw = grid.loss_per_mw2[lossy.lines, None] * flow_mw**2
        missed = np.abs(loss_mw - x[lossy.loss]) > _LOSS_SLACK_MW
        formulation.add_loss_tangents(program, grid, lossy, flow_mw, missed)
        return bool(missed.any())

    def watch(cost: float, bound: float) -> None:
        left = min(best.schedule.objective, cost * problem.period_h) - bound * problem.period_h
        share = left / best.schedule.size
        budget.report("branch and bound" + (f", gap {share:.2%}" if share < 1 else ""))

    flow_mw = best.schedule.flow_mw.T[lossy.lines]
    formulation.add_loss_tangents(program, grid, lossy, flow_mw, flow_mw != 0)
    for _ in range(3 if grid.is_lossy else 0):
        x = program.minimise(relaxed=True, seconds=budget.seconds_left).x
        if x is None or not tighten(x, x[lossy.flow]):
            break

    for _ in range(_MOST_ROUNDS):
        if best.is_within(gap) or budget.is_spent():
            return
        # Part of the gap is left for the tangents' error.
        allowance = best.schedule.allowance(gap * (0.9 if grid.is_lossy else 0.999))
        outcome = program.minimise(
            absolute_gap=allowance / problem.period_h,
            seconds=budget.seconds_left,
            start=(switching.on, best.schedule.on.astype(np.float64)),
            heuristics=heuristics,
            watch=watch,
        )
        best.prove(min(outcome.bound * problem.period_h, ceiling))
        if outcome.x is None:
            break
        candidate = best.propose(outcome.x[switching.on] > 0.5)
        tighten(outcome.x, candidate.flow_mw.T[lossy.lines])
        tighten(outcome.x, outcome.x[lossy.flow])
    if not best.is_within(gap):
        budget.is_spent()
