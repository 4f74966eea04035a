"""What users should be told when negative demand or a link's least flow had to give way."""

from collections.abc import Iterator, Sequence

import numpy as np

from clearing.arrays import Floats, without_residue
from clearing.problem import DayProblem
from clearing.result import DayResult
from clearing.uncertainty.auction import scenarios_of
from market.errors import listed, numbered
from market.register import Register


def firm_power_warnings(
    register: Register, problem: DayProblem, result: DayResult
) -> Iterator[str]:
    links, period_h = problem.links, problem.period_h
    missed_mw = without_residue(links.missed_mw(result.link_mw))
    over_limit_mw = np.abs(register.links.numbers("min_mw")[:, None] - links.min_mw)
    for mw, names, what, cause in (
        (
            result.spilled_injection_mw,
            problem.loads.names,
            "of negative demand spilled, at",
            "No load or store that it could reach would take more.",
        ),
        (
            over_limit_mw * links.in_service,
            links.names,
            "of min_mw given up, on",
            "It is more than the limit allows.",
        ),
        (
            missed_mw,
            links.names,
            "of min_mw not carried, on",
            "One end could not give it, or the other take it.",
        ),
    ):
        if mw.any():
            yield f"{_when(mw)}: {mw.sum() * period_h:,.6g} MWh {what} {_who(mw, names)}. {cause}"

    if (recourse := result.recourse) is None:
        return
    scenarios = scenarios_of(problem)
    for mw, what in (
        (recourse.spilled_injection_mw, "negative demand would be spilled"),
        (links.missed_mw(recourse.link_mw) - missed_mw, "a link would fall short of its min_mw"),
    ):
        if (mwh := without_residue(mw).sum(axis=(1, 2)) * period_h).any():
            yield (
                f"{what} in balancing with a probability of {scenarios.probability @ (mwh > 0):.3g}"
                f": up to {mwh.max():,.6g} MWh, in scenario {scenarios.names[mwh.argmax()]}."
            )


def _when(mw: Floats) -> str:
    return numbered("period", (np.flatnonzero(mw.any(axis=0)) + 1).tolist())


def _who(mw: Floats, names: Sequence[str]) -> str:
    return listed(names[row] for row in np.flatnonzero(mw.any(axis=1)).tolist())
