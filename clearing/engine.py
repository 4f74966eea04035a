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
        stages = _commit_in_stages(problem, dispatchers, options, budget)
    else:
        stages = [Incumbent(dispatcher, commitment) for dispatcher in dispatchers.values()]

    report("pricing")
    day, best = problem.without_lookahead(), stages[-1]
    final, margin = _own_periods(best), _margin(best)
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
        prices=price_schedule(day, final, options),
        stages=tuple(map(_stage, models, stages)),
        bound=None if margin is None else final.cost - margin,
        gap=None if margin is None else margin / best.schedule.size,
        cut_short=budget.cut_short,
    )
    if findings := audit(day, result):
        raise ClearingError("The result failed its audit:\n" + "\n".join(findings))
    return result


def _commit_in_stages(
    problem: DayProblem,
    dispatchers: dict[NetworkModel, Dispatcher],
    options: Options,
    budget: Budget,
) -> list[Incumbent]:
    rules = commitment_rules(problem)
    lagrangian = Lagrangian(rules, budget)
    on = nearest_allowed(rules, np.ones(rules.must_on.shape))
    stages: list[Incumbent] = []
    for model, dispatcher in dispatchers.items():
        budget.stage = model
        best, adds_nothing = Incumbent(dispatcher, on), False
        if stages and not dispatcher.grid.is_lossy:
            best.prove(stages[-1].bound)
            adds_nothing = not any(len(period.lines) for period in best.schedule.periods)
        if options.method is Method.MILP:
            # A stage that only leads to another is not worth a tight gap.
            gap = options.gap if model is options.network else max(options.gap, Options.gap)
            commit_by_milp(best, rules, gap, budget)
        elif model is options.network:
            lagrangian.commit(best, options.gap)
        elif not adds_nothing:
            lagrangian.estimate(best)
        stages.append(best)
        on = best.schedule.on
    # A later stage may find a commitment that is better for the one before it too.
    for later, earlier in pairwise(reversed(stages)):
        earlier.propose(later.schedule.on)
    return stages


def _own_periods(best: Incumbent) -> Schedule:
    dispatcher = best.dispatcher.without_lookahead()
    return dispatcher.dispatch(best.schedule.on[:, : dispatcher.problem.period_count])


def _margin(best: Incumbent) -> float | None:
    """The most that another commitment could save. Only rounding is forgiven a wrong sign."""
    if not np.isfinite(best.bound):
        return None
    margin = float(best.schedule.objective - best.bound)
    is_rounding = -best.schedule.allowance(1e-7) <= margin <= best.schedule.allowance(0.0)
    return 0.0 if is_rounding else margin


def _stage(model: NetworkModel, best: Incumbent) -> Stage:
    schedule, period_h = _own_periods(best), best.dispatcher.problem.period_h
    return Stage(
        network=model,
        cost=schedule.cost,
        losses_mwh=float(best.dispatcher.grid.losses_mw(schedule.flow_mw).sum()) * period_h,
        unserved_mwh=float(schedule.shed_mw.sum()) * period_h,
        flow_mw=schedule.flow_mw.T,
        history=np.array(best.history),
    )
