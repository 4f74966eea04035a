"""What users should be told about a result."""

from collections.abc import Iterator, Sequence

import numpy as np

from clearing.arrays import RESIDUE_MW, Flags, Floats
from clearing.problem import DayProblem
from clearing.result import DayResult
from market.book import Book
from market.problem import has_cost_curve
from market.results.tables import islands
from market.settings import ClearingOptions

_MOST_NAMES = 8


def imbalance_warnings(problem: DayProblem, result: DayResult) -> Iterator[str]:
    """For each period and island with load shed or output spilled: where, how much and why."""
    network, island = problem.network, islands(problem.network)
    for what, mw, bus, cause in (
        ("load shed", result.shed_mw, problem.loads.bus, _shortage_cause),
        ("output spilled", result.spilled_mw, problem.units.bus, _surplus_cause),
    ):
        for period in np.flatnonzero(mw.any(axis=0)).tolist():
            for part in np.unique(island[bus[mw[:, period] > 0]]):
                here = (island[bus] == part) & (mw[:, period] > 0)
                buses = [network.buses[index] for index in np.unique(bus[here])]
                yield (
                    f"period {period + 1}: {_mw(mw[here, period].sum())} of {what} at "
                    f"{'bus' if len(buses) == 1 else 'buses'} {_some(buses)}. "
                    f"{cause(problem, result, period, island == part)}"
                )


def search_warnings(options: ClearingOptions, result: DayResult) -> Iterator[str]:
    if result.cut_short:
        yield "the time limit cut the search short, so another run may give another result."
    elif result.gap is None or result.gap > options.gap + 1e-6:
        proved = "no bound" if result.gap is None else f"only a gap of {result.gap:.2%}"
        yield (
            f"{proved} could be proved. With losses, bounds are loose where prices can be "
            "negative. The schedule itself passed the audit."
        )


def input_warnings(book: Book, problem: DayProblem, options: ClearingOptions) -> Iterator[str]:
    seen_h = problem.lookahead_count * problem.period_h
    if seen_h < options.lookahead:
        yield f"the look-ahead is {seen_h:g} h, not {options.lookahead:g}: the data ends there."
    patchy = (book.offers > 0).any(axis=1) & ((book.offers == 0) & ~book.withdrawn).any(axis=1)
    if len(units := np.flatnonzero(patchy & ~has_cost_curve(book))):
        yield (
            f"{_some([problem.units.names[unit] for unit in units])}: with no cost curve, periods "
            "without an offer are offered at a price of 0. Offer 0 MW to stay off in them."
        )


def _shortage_cause(problem: DayProblem, result: DayResult, period: int, buses: Flags) -> str:
    units, mine = problem.units, buses[problem.units.bus]
    offered_mw = (units.p_max_mw * units.available)[mine, period]
    demand_mw = problem.loads.demand_mw[buses[problem.loads.bus], period].sum()
    if offered_mw.sum() < demand_mw - RESIDUE_MW:
        return f"Only {_mw(offered_mw.sum())} is on offer, for {_mw(demand_mw)} of demand."
    running = result.on[mine, period]
    if (offered_mw * running - result.output_mw[mine, period]).sum() > 1e-3:
        return _line_cause(problem, result, period, buses) or "Losses make the rest too dear."
    if idle := np.array(units.names)[mine][~running & (offered_mw > 0)].tolist():
        return (
            f"Every running unit is full, and {_some(idle)} stayed off: by minimum times or "
            "outputs, by the given commitment, or because starting costs more than shedding."
        )
    return "What is on offer does not cover demand and losses together."


def _surplus_cause(problem: DayProblem, result: DayResult, period: int, buses: Flags) -> str:
    least_mw = (problem.units.p_min_mw * result.on[:, period])[buses[problem.units.bus]].sum()
    used_mw = result.consumption_mw[buses[problem.loads.bus], period].sum()
    lines = _line_cause(problem, result, period, buses) if least_mw <= used_mw else None
    return lines or (
        f"The units that stay on give at least {_mw(least_mw)}, for {_mw(used_mw)} of demand."
    )


def _line_cause(problem: DayProblem, result: DayResult, period: int, buses: Flags) -> str | None:
    shadow_price: Floats = result.prices.shadow_price[:, period] * buses[problem.network.from_bus]
    dearest = np.argsort(-shadow_price, kind="stable")[: np.count_nonzero(shadow_price)]
    names = [problem.network.lines[line] for line in dearest]
    return f"Lines are at their limits: {_some(names)}." if names else None


def _mw(mw: float) -> str:
    return f"{mw:.1g} MW" if 0 < mw < 1e-3 else f"{mw:,.3f}".rstrip("0").rstrip(".") + " MW"


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
