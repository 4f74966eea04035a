"""What users should be told about negative demand that nothing could absorb."""

from collections.abc import Iterator

import numpy as np

from clearing.problem import DayProblem
from clearing.result import DayResult
from clearing.uncertainty.auction import scenarios_of
from market.errors import listed, spans


def injection_warnings(problem: DayProblem, result: DayResult) -> Iterator[str]:
    if (spilled_mw := result.spilled_injection_mw).any():
        periods = np.flatnonzero(spilled_mw.any(axis=0)) + 1
        loads = [problem.loads.names[load] for load in np.flatnonzero(spilled_mw.any(axis=1))]
        yield (
            f"period{'s' * (len(periods) > 1)} {listed(spans(periods.tolist()))}: "
            f"{spilled_mw.sum() * problem.period_h:,.6g} MWh of negative demand spilled, at "
            f"{listed(loads)}. No load or store that it could reach would take more."
        )
    if (recourse := result.recourse) is not None and recourse.spilled_injection_mw.any():
        scenarios = scenarios_of(problem)
        mwh = recourse.spilled_injection_mw.sum(axis=(1, 2)) * problem.period_h
        yield (
            "negative demand would be spilled in balancing with a probability of "
            f"{scenarios.probability @ (mwh > 0):.3g}: up to {mwh.max():,.6g} MWh, in scenario "
            f"{scenarios.names[mwh.argmax()]}."
        )
