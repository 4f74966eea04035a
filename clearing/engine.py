"""Clearing a day under the design and the network asked for. No result leaves unaudited."""

from collections.abc import Callable

from clearing.arrays import Commitment
from clearing.audit import audit
from clearing.budget import Budget, Report
from clearing.designs.profit import clear_for_profit
from clearing.designs.redispatch import clear_and_redispatch
from clearing.errors import ClearingError
from clearing.nodal import clear_nodal
from clearing.options import REDISPATCHED, Design, NetworkModel, Options
from clearing.problem import DayProblem
from clearing.result import DayResult

Clearing = Callable[[DayProblem, Options, Commitment | None, Budget], DayResult]


def _clear_under_scenarios(
    problem: DayProblem, options: Options, commitment: Commitment | None, budget: Budget
) -> DayResult:
    # Imported late: no other design needs SciPy's geometry, which is slow to load.
    from clearing.uncertainty.designs import clear_under_scenarios

    return clear_under_scenarios(problem, options, commitment, budget)


_BY_DESIGN: dict[Design, Clearing] = {
    Design.NODAL: clear_nodal,
    Design.PROFIT: clear_for_profit,
    **dict.fromkeys(REDISPATCHED, clear_and_redispatch),
    Design.EXPECTED_WIND: _clear_under_scenarios,
    Design.STOCHASTIC: _clear_under_scenarios,
    Design.BILEVEL: _clear_under_scenarios,
}


def clear_day(
    problem: DayProblem,
    options: Options,
    commitment: Commitment | None = None,
    report: Report = lambda _: None,
) -> DayResult:
    """The audited result, for the best commitment found or for the one given."""
    clear = _BY_DESIGN[options.design]
    if options.network is NetworkModel.AC:
        # Imported late: casadi is an extra.
        from clearing.ac.day import clear_ac

        clear = clear_ac
    result = clear(problem, options, commitment, Budget(options.time_limit_s, report))
    if findings := audit(problem, result):
        raise ClearingError("The result failed its audit:\n" + "\n".join(findings))
    return result
