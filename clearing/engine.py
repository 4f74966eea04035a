"""Clearing a day: commit stage by stage, dispatch, price and audit."""

from itertools import pairwise

import numpy as np

from clearing.arrays import Commitment
from clearing.audit import audit
from clearing.budget import Budget, Report
from clearing.commitment.incumbent import Incumbent
from clearing.commitment.lagrangian import Lagrangian
from clearing.commitment.milp import commit_by_milp
from clearing.commitment.rules import commitment_rules
from clearing.commitment.search import nearest_allowed
from clearing.curves import injection_curves
from clearing.dispatch.day import Dispatcher, Schedule
from clearing.errors import ClearingError
from clearing.network.grid import Grid
from clearing.options import Method, NetworkModel, Options
from clearing.pricing.nodal import price_schedule
from clearing.problem import DayProblem
from clearing.result import DayResult, Stage


def clear_day(
    problem: DayProblem,
    options: Options,
    commitment: Commitment | None = None,
    report: Report = lambda _: None,
) -> DayResult:
    """The audited result, for the best commitment found or for the one given."""
    models = list(NetworkModel)[: list(NetworkModel).index(options.network) + 1]
    curves = injection_curves(problem)
    dispatchers = {m: Dispatcher(problem, curves, Grid(problem.network, m)) for m in models}
    budget = Budget(options.time_limit_s, report)
    if commitment is None:
        schedules, bound = _commit_in_stages(problem, dispatchers, options, budget)
    else:
        schedules, bound = [d.dispatch(commitment) for d in dispatchers.values()], -np.inf

    report("pricing")
    final = schedules[-1]
    consumption_mw = -final.injection_mw.T[len(final.on) :]
    result = DayResult(
        on=final.on,
        output_mw=final.output_mw,
        spilled_mw=final.spilled_mw,
        running_cost=final.running_cost,
        startup_cost=final.startup_cost,
        consumption_mw=consumption_mw,
        shed_mw=final.shed_mw,
        flow_mw=final.flow_mw.T,
        loss_mw=dispatchers[options.network].grid.losses_mw(final.flow_mw).T,
        prices=price_schedule(problem, final, options),
        penalty=final.penalty,
        stages=tuple(
            _stage(model, dispatchers[model], schedule)
            for model, schedule in zip(models, schedules, strict=True)
        ),
        bound=_bound_on_cost(final, bound),
        cut_short=budget.cut_short,
    )
    if findings := audit(problem, result):
        raise ClearingError("The result failed its audit:\n" + "\n".join(findings))
    return result


def _commit_in_stages(
    problem: DayProblem,
    dispatchers: dict[NetworkModel, Dispatcher],
    options: Options,
    budget: Budget,
) -> tuple[list[Schedule], float]:
    """Each stage's schedule, and the bound on the last one's objective."""
    rules = commitment_rules(problem)
    lagrangian = Lagrangian(rules, budget)
    on = nearest_allowed(rules, np.ones(rules.must_on.shape))
    stages: list[Incumbent] = []
    for model, dispatcher in dispatchers.items():
        budget.stage = model
        best = Incumbent(dispatcher, on)
        if stages and not dispatcher.grid.is_lossy:
            best.prove(stages[-1].bound)
        if options.method is Method.MILP:
            commit_by_milp(best, rules, options.gap, budget)
        elif model is options.network:
            lagrangian.commit(best, options.gap)
        else:
            lagrangian.estimate(best)
        stages.append(best)
        on = best.schedule.on
    # A later stage may find a commitment that is better for the one before it too.
    for later, earlier in pairwise(reversed(stages)):
        earlier.propose(later.schedule.on)
    return [best.schedule for best in stages], stages[-1].bound


def _bound_on_cost(schedule: Schedule, bound: float) -> float | None:
    """The objective's bound less this schedule's penalties. Only rounding is forgiven."""
    if not np.isfinite(bound):
        return None
    margin = schedule.objective - bound
    return schedule.cost - (0.0 if abs(margin) <= schedule.allowance(1e-7) else margin)


def _stage(model: NetworkModel, dispatcher: Dispatcher, schedule: Schedule) -> Stage:
    problem = dispatcher.problem
    return Stage(
        network=model,
        cost=schedule.cost,
        losses_mwh=float(dispatcher.grid.losses_mw(schedule.flow_mw).sum()) * problem.period_h,
        unserved_mwh=float(schedule.shed_mw.sum()) * problem.period_h,
        flow_mw=schedule.flow_mw.T,
    )
