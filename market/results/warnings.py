"""What users should be told about a result."""

from collections.abc import Iterator, Sequence

import numpy as np

from clearing.arrays import RESIDUE_MW, Flags, Floats
from clearing.limits import least_output_mw, operating_limits
from clearing.options import Design
from clearing.problem import DayProblem
from clearing.result import DayResult
from clearing.topology import bridges, islands_by_period, topologies
from market.book import Book
from market.curves import has_cost_curve
from market.settings import ClearingOptions

_MOST_NAMES = 8


def imbalance_warnings(problem: DayProblem, result: DayResult) -> Iterator[str]:
    """For each period and island with load shed or output spilled: where, how much and why."""
    network, islands = problem.network, islands_by_period(problem)
    for what, mw, bus, cause in (
        ("load shed", result.shed_mw, problem.loads.bus, _shortage_cause),
        ("output spilled", result.spilled_mw, problem.units.bus, _surplus_cause),
    ):
        for period in np.flatnonzero(mw.any(axis=0)).tolist():
            island = islands[:, period]
            for part in np.unique(island[bus[mw[:, period] > 0]]):
                here = (island[bus] == part) & (mw[:, period] > 0)
                buses = [network.buses[index] for index in np.unique(bus[here])]
                yield (
                    f"period {period + 1}: {_mw(mw[here, period].sum())} of {what} at "
                    f"{'bus' if len(buses) == 1 else 'buses'} {_some(buses)}. "
                    f"{cause(problem, result, period, island == part)}"
                )


def limit_warnings(problem: DayProblem, result: DayResult) -> Iterator[str]:
    """For reserve that falls short, and for the limits on energy that had to give way."""
    reserves, units, storage = problem.reserves, problem.units, problem.storage
    for period, row in np.argwhere(result.reserve_short_mw.T).tolist():
        where = f" in zone {reserves.zones[row]}" if reserves.zones[row] else ""
        yield (
            f"period {period + 1}: reserve {reserves.products[reserves.product[row]]}{where} is "
            f"{_mw(result.reserve_short_mw[row, period])} short. No more could be had for its "
            f"shortage price of {reserves.shortage_price[row, period]:,g}."
        )
    over_mwh = result.output_mw.sum(axis=1) * problem.period_h - units.budget_mwh[:, 0]
    for unit in np.flatnonzero(over_mwh > 1e-3):
        yield f"{units.names[unit]} is {_mw(over_mwh[unit])}h over its budget at its least output."
    owed_mwh = storage.final_mwh - result.stored_mwh[:, -1]
    for store in np.flatnonzero(owed_mwh > 1e-3):
        yield f"{storage.names[store]} could not be refilled, and ends {_mw(owed_mwh[store])}h low."


def design_warnings(book: Book, problem: DayProblem, result: DayResult) -> Iterator[str]:
    if (traded := result.traded) is None:
        return
    buses = book.register.buses
    lone = [bus for bus, zone in zip(buses.names, buses["zone"], strict=True) if zone is None]
    if lone and result.design is not Design.REDISPATCH:
        yield f"each bus without a zone is a zone of its own: {_some(lone)}."
    served_mw = (traded.shed_mw - result.shed_mw).sum(axis=0)
    for period in np.flatnonzero(served_mw > 1e-3).tolist():
        yield (
            f"period {period + 1}: the market's limits left {_mw(served_mw[period])} unserved, "
            "which sets its price. The redispatch serves it."
        )


def search_warnings(options: ClearingOptions, result: DayResult) -> Iterator[str]:
    if result.cut_short:
        yield "the time limit cut the search short, so another run may give another result."
    elif result.ac is None and (result.gap is None or result.gap > options.gap + 1e-6):
        proved = "no bound" if result.gap is None else f"only a gap of {result.gap:.2%}"
        yield (
            f"{proved} could be proved. The schedule passed the audit. A large day with ramps or "
            "reserves on a network is searched further only under --time-limit, and bounds are "
            "loose with losses at negative prices."
        )


def input_warnings(book: Book, problem: DayProblem, options: ClearingOptions) -> Iterator[str]:
    seen_h = problem.lookahead_count * problem.period_h
    if seen_h < options.lookahead:
        yield f"the look-ahead is {seen_h:g} h, not {options.lookahead:g}: the data ends there."
    if options.secure and problem.ac is None:
        yield from _islanding_warnings(problem.without_lookahead())
    if strays := sorted({product for _, product in book.reserve_offers} - book.products.keys()):
        yield f"reserve is offered as {_some(strays)}, which the day does not require."
    patchy = (book.offers > 0).any(axis=1) & ((book.offers == 0) & ~book.withdrawn).any(axis=1)
    if len(units := np.flatnonzero(patchy & ~has_cost_curve(book))):
        yield (
            f"{_some([problem.units.names[unit] for unit in units])}: with no cost curve, periods "
            "without an offer are offered at a price of 0. Offer 0 MW to stay off in them."
        )


def _islanding_warnings(day: DayProblem) -> Iterator[str]:
    network = day.network
    for in_service, periods in topologies(day):
        splits = bridges(network, in_service) & network.may_fail
        if lines := [network.lines[line] for line in np.flatnonzero(splits)]:
            when = (
                ""
                if len(periods) == day.period_count
                else f" in period {_some([str(p + 1) for p in periods])}"
            )
            subject = "That outage is" if len(lines) == 1 else "Those outages are"
            yield (
                f"islanding{when}: losing {_some(lines)} would cut off a bus, which no schedule "
                f"can survive. {subject} left out."
            )


def _shortage_cause(problem: DayProblem, result: DayResult, period: int, buses: Flags) -> str:
    units, mine = problem.units, buses[problem.units.bus]
    offered_mw = (units.p_max_mw * units.available)[mine, period]
    demand_mw = problem.loads.demand_mw[buses[problem.loads.bus], period].sum()
    if offered_mw.sum() < demand_mw - RESIDUE_MW:
        return f"Only {_mw(offered_mw.sum())} is on offer, for {_mw(demand_mw)} of demand."
    running = result.on[mine, period]
    if (offered_mw * running - result.output_mw[mine, period]).sum() > 1e-3:
        return (
            _line_cause(problem, result, period, buses)
            or _unit_cause(problem, result, period, mine)
            or (result.ac and "Voltage or reactive limits, or losses, hold the rest back.")
            or "Losses make the rest too dear."
        )
    if idle := np.array(units.names)[mine][~running & (offered_mw > 0)].tolist():
        return (
            f"Every running unit is full, and {_some(idle)} stayed off: by minimum times or "
            "outputs, by the given commitment, or because starting costs more than shedding."
        )
    return "What is on offer does not cover demand and losses together."


def _surplus_cause(problem: DayProblem, result: DayResult, period: int, buses: Flags) -> str:
    least_mw = least_output_mw(operating_limits(problem), result.on)[
        buses[problem.units.bus], period
    ].sum()
    used_mw = result.consumption_mw[buses[problem.loads.bus], period].sum()
    lines = _line_cause(problem, result, period, buses) if least_mw <= used_mw else None
    return lines or (
        f"The units that stay on give at least {_mw(least_mw)}, for {_mw(used_mw)} of demand."
    )


def _unit_cause(problem: DayProblem, result: DayResult, period: int, mine: Flags) -> str | None:
    units, limits = problem.units, operating_limits(problem)
    has_room = mine & (limits.most_mw * result.on - result.output_mw > 1e-3)[:, period]
    for is_held, reason in (
        (limits.is_ramped | limits.is_tapered, "ramps"),
        (np.isfinite(units.budget_mwh[:, 0]), "energy budgets"),
        (result.reserve_mw[: len(mine), :, period].any(axis=1), "the reserve that they hold"),
    ):
        if held := [units.names[unit] for unit in np.flatnonzero(has_room & is_held)]:
            return f"The units with room are held back by {reason}: {_some(held)}."
    return None


def _line_cause(problem: DayProblem, result: DayResult, period: int, buses: Flags) -> str | None:
    shadow_price: Floats = (
        result.marginal_prices.shadow_price[:, period] * buses[problem.network.from_bus]
    )
    dearest = np.argsort(-shadow_price, kind="stable")[: np.count_nonzero(shadow_price)]
    names = [problem.network.lines[line] for line in dearest]
    full = result.marginal_prices.spreads(problem.links)[:, period] != 0
    touching = buses[problem.links.from_bus] | buses[problem.links.to_bus]
    names += [problem.links.names[link] for link in np.flatnonzero(full & touching)]
    return f"Lines are at their limits: {_some(names)}." if names else None


def _mw(mw: float) -> str:
    return f"{mw:.1g} MW" if 0 < mw < 1e-3 else f"{mw:,.3f}".rstrip("0").rstrip(".") + " MW"


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
