"""Likely slips in a case: what is allowed, but is seldom what was meant."""

import heapq
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from market.book import Book
from market.checks.grouping import numbers, rows_where
from market.curves import capacity_mw
from market.events import Event, Submitted
from market.files.schema import SUBMITTED, column_of
from market.files.sheet import Sheet
from market.register import Register

_MOST_PLAUSIBLE = {
    ("lines", "r_pu"): 1.0,
    ("lines", "x_pu"): 2.0,
    ("lines", "b_pu"): 20.0,
    ("lines", "tap"): 5.0,
    ("buses", "v_min_pu"): 5.0,
    ("buses", "v_max_pu"): 5.0,
    ("fuel", "fuel_factor"): 20.0,
}
"""Impedances on a base of 100 MVA."""
_BUSIEST_DAYS = 7
_MOST_NAMED = 5


def likely_slips(
    sheets: Mapping[str, Sheet],
    register: Register,
    events: Sequence[Event],
    partial: Collection[str],
) -> Iterator[str]:
    """What is lacking says little while tables that it rests on are `partial`."""
    yield from _percentages(sheets, register.settings.base_mva)
    yield from _fractions_for_mw(sheets["availability"], register)
    if {"buses", "lines", "links", "units"}.isdisjoint(partial):
        yield from _cut_off_buses(sheets, register)
    if {"units", "storage", "offers"}.isdisjoint(partial):
        yield from _too_little_capacity(sheets, register, events)


def _percentages(sheets: Mapping[str, Sheet], base_mva: float) -> Iterator[str]:
    for (table, column), most in _MOST_PLAUSIBLE.items():
        sheet, scale = sheets[table], max(base_mva / 100, 1) if column in ("r_pu", "x_pu") else 1
        values = numbers(sheet, column)
        if rows := rows_where(np.abs(values) > most * scale):
            others = f" So do {len(rows) - 1:,} more rows." if rows[1:] else ""
            yield (
                f"{sheet.place(rows[0], column)}: {values[rows[0]]:g} looks like percent, not per "
                f"unit.{others} If it is, write {values[rows[0]] / 100:g}."
            )


def _fractions_for_mw(availability: Sheet, register: Register) -> Iterator[str]:
    rated_mw = dict(zip(register.units.names, register.units.numbers("p_max_mw"), strict=True))
    mw = numbers(availability, "mw")
    if 0 < mw.max(initial=0) <= 1 and rated_mw.get(availability["unit"][mw.argmax()], 0) > 10:
        yield (
            f"{availability.place(int(mw.argmax()), 'mw')}: no cap is above 1 MW. "
            "If they are fractions of capacity, multiply them by p_max_mw."
        )


def _cut_off_buses(sheets: Mapping[str, Sheet], register: Register) -> Iterator[str]:
    names, position = register.buses.names, register.buses.position
    joined = [
        (position[start], position[end])
        for branches in (register.lines, register.links)
        for start, end in zip(branches["from_bus"], branches["to_bus"], strict=True)
        if start in position and end in position
    ]
    ends = np.array(joined, dtype=np.int64).reshape(-1, 2).T
    graph = sparse.coo_array((np.ones(len(joined)), tuple(ends)), shape=(len(names),) * 2)
    labels = connected_components(graph, directed=False)[1]
    island = {name: labels[place] for name, place in position.items()}
    size = Counter(island.values())
    if len(size) == 1:
        return
    if alone := [name for name in island if size[island[name]] == 1]:
        yield (
            f"{sheets['lines'].source}: {_listed('bus', 'buses', alone)} connected to nothing. "
            "Add a line, or check the name."
        )
    supplied = {island.get(bus) for bus in register.units["bus"]}
    loaded = dict.fromkeys(bus for bus in register.loads["bus"] if bus in island)
    if dark := [bus for bus in loaded if island[bus] not in supplied and size[island[bus]] > 1]:
        yield (
            f"{sheets['lines'].source}: {_listed('bus', 'buses', dark)} cut off from every unit, "
            "so demand there would be shed. Add a line."
        )


def _listed(one: str, many: str, names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    shown = ", ".join(names[:_MOST_NAMED]) + more
    return f"{many} {shown} are" if names[1:] else f"{one} {shown} is"


def _too_little_capacity(
    sheets: Mapping[str, Sheet], register: Register, events: Sequence[Event]
) -> Iterator[str]:
    """On the first day and the busiest ones, with availability and the size of offers counted."""
    days = list(dict.fromkeys([register.start, *_busiest_days(sheets["demand"])]))
    usable = [e for e in events if e.day in (None, *days) and _has_known_subjects(e, register)]
    for day in days:
        book = Book(register, day, [event for event in usable if event.day in (None, day)])
        offered_mw = np.array([np.inf, *(sum(step[0] for step in c) for c in book.curves[1:])])
        supply_mw = np.minimum(capacity_mw(book), offered_mw[book.offers]).sum(axis=0)
        supply_mw += register.storage.numbers("power_mw").sum()
        demand_mw = book.demand_mw.sum(axis=0)
        if short := rows_where(demand_mw > supply_mw + 1e-6):
            worst = max(short, key=lambda period: demand_mw[period] - supply_mw[period])
            yield (
                f"{sheets['units'].source}: capacity is below peak demand. In period {worst + 1} "
                f"of {day} there are {supply_mw[worst]:,.1f} MW for {demand_mw[worst]:,.1f} MW of "
                "demand, so load would be shed. Check p_max_mw, offers and availability."
            )
            return


def _busiest_days(demand: Sheet) -> list[date]:
    total_mw: dict[tuple[str, int | None], float] = {}
    for day, period, mw in zip(demand["day"], demand["period"], demand["mw"], strict=True):
        if day is not None:
            total_mw[day, period] = total_mw.get((day, period), 0.0) + mw
    peak_mw: dict[str, float] = {}
    for (day, _), mw in total_mw.items():
        peak_mw[day] = max(peak_mw.get(day, 0.0), mw)
    return [*map(date.fromisoformat, heapq.nlargest(_BUSIEST_DAYS, peak_mw, peak_mw.__getitem__))]


def _has_known_subjects(event: Event, register: Register) -> bool:
    if not isinstance(event, Submitted):
        return False
    spec = SUBMITTED[event.table]
    known = {"unit": register.units, "load": register.loads}.get(spec.key)
    names = column_of(event.rows, spec.key)
    return known is not None and all(name is None or name in known.position for name in names)
