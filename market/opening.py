"""Opening a market: checking a case as a whole, and turning it into events."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path

from db.ledger import Ledger
from market.errors import InputError, suggestion
from market.events import Event, MarketOpened, Registered
from market.files.case import Case
from market.files.schema import ALWAYS_REGISTERED, REGISTERED, SUBMITTED
from market.files.sheet import Sheet
from market.register import OPERATOR, Register
from market.submission import submission_events

_DEFAULT_START = date(2026, 1, 1)
_ONLY_BUS = "1"
_SYSTEM_LOAD = "demand"
_SHUNTS = "shunts"


def open_market(case: Case, ledger: Path, start: date | None) -> None:
    events = _opening_events(case, start)
    with Ledger.creating(ledger) as writer:
        writer.append(event.draft() for event in events)


def _opening_events(case: Case, start: date | None) -> list[Event]:
    """Buses, loads and owners that the case leaves implicit are spelt out in the events."""
    sheets = dict(case.sheets)
    for name in REGISTERED:
        _require_unique(sheets[name])
    sheets["buses"] = sheets["buses"] or _implied_buses(sheets)
    buses = dict.fromkeys(sheets["buses"]["bus"])
    sheets["loads"] = _with_shares(sheets["loads"] or _implied_loads(sheets, buses))
    for name in ("units", "storage", "loads"):
        sheets[name] = _with_owner_and_bus(sheets[name], buses)
    sheets["loads"], shunt_demand = _with_shunts(sheets)
    _check_ends(sheets["lines"], buses)
    _check_ends(sheets["links"], buses)
    _check_reactances(sheets["lines"])
    _check_units(sheets["units"], case.settings.value_of_lost_load)
    _check_ramps(sheets["units"])
    _check_startups(sheets["startups"], sheets["units"])
    _check_storage(sheets["storage"])
    _require_apart(sheets["links"], sheets["lines"])
    _require_apart(sheets["storage"], sheets["units"])

    dated = [day for name in SUBMITTED for day in sheets[name]["day"] if day]
    start = start or (date.fromisoformat(min(dated)) if dated else _DEFAULT_START)
    events: list[Event] = [MarketOpened(start=start, settings=case.settings)]
    listed = [name for name in REGISTERED if sheets[name] or name in ALWAYS_REGISTERED]
    events += [Registered(table=name, rows=sheets[name].rows) for name in listed]
    submitted = [sheet for sheet in (*map(sheets.get, SUBMITTED), shunt_demand) if sheet]
    return events + submission_events(submitted, Register.replay(events), lambda _: [])


def _require_unique(sheet: Sheet) -> None:
    first: dict[tuple[object, ...], int] = {}
    columns = sheet.spec.key, *sheet.spec.qualifiers
    for index, key in enumerate(zip(*(sheet[name] for name in columns), strict=True)):
        if first.setdefault(key, index) != index:
            cure = "Keep one." if sheet.spec.qualifiers else "Rename one."
            fault = f"{key[-1]} is also in row {sheet.row_numbers[first[key]]}. {cure}"
            raise sheet.error(index, columns[-1], fault)


def _require_apart(sheet: Sheet, other: Sheet) -> None:
    """The two tables share a table of results, and so may not share a name."""
    taken = set(other[other.spec.key])
    for index, name in enumerate(sheet[sheet.spec.key]):
        if name in taken:
            fault = f"{name} is also in {other.spec.name}. Rename one."
            raise sheet.error(index, sheet.spec.key, fault)


def _listing(like: Sheet, names: Collection[str]) -> Sheet:
    return replace(like, row_numbers=[0] * len(names), rows={like.spec.key: list(names)})


def _implied_buses(sheets: dict[str, Sheet]) -> Sheet:
    branches, ends = (sheets["lines"], sheets["links"]), ("from_bus", "to_bus")
    named = [bus for sheet in branches for end in ends for bus in sheet[end]]
    named = named or sheets["units"]["bus"] + sheets["loads"]["bus"]
    return _listing(sheets["buses"], dict.fromkeys(filter(None, named)) or [_ONLY_BUS])


def _implied_loads(sheets: dict[str, Sheet], buses: Collection[str]) -> Sheet:
    if len(buses) > 1:
        raise InputError(
            f"{sheets['loads'].source} is missing or has no rows. With more than one bus, it has "
            "to say where demand is: give it the columns load, bus and share."
        )
    named = sheets["demand"]["load"] + sheets["bids"]["load"]
    loads = _listing(sheets["loads"], dict.fromkeys(name or _SYSTEM_LOAD for name in named))
    if None in named:
        loads.rows["share"] = [float(name == _SYSTEM_LOAD) for name in loads["load"]]
    return loads


def _with_shares(loads: Sheet) -> Sheet:
    """A lone load needs no share to take all of the system's demand."""
    return replace(loads, rows=loads.rows | {"share": [1.0]}) if loads["share"] == [None] else loads


def _with_shunts(sheets: dict[str, Sheet]) -> tuple[Sheet, Sheet]:
    """The loads with one more for each shunt, and the standing demand of those."""
    buses, loads = sheets["buses"], sheets["loads"]
    drawn_mw = {bus: mw for bus, mw in zip(buses["bus"], buses["shunt_mw"], strict=True) if mw}
    names = [f"shunt {bus}" for bus in drawn_mw]
    added = {"load": names, "participant": [_SHUNTS] * len(names), "bus": list(drawn_mw)}
    rows = {
        name: cells + added.get(name, [None] * len(names)) for name, cells in loads.rows.items()
    }
    loads = replace(loads, row_numbers=loads.row_numbers + [0] * len(names), rows=rows)
    _require_unique(loads)
    demand = _listing(replace(sheets["demand"], source=buses.source), names)
    demand.rows["mw"] = list(drawn_mw.values())
    return loads, demand


def _with_owner_and_bus(sheet: Sheet, buses: Collection[str]) -> Sheet:
    names, only_bus = sheet[sheet.spec.key], next(iter(buses)) if len(buses) == 1 else None
    owners = [owner or name for owner, name in zip(sheet["participant"], names, strict=True)]
    if OPERATOR in owners:
        fault = f"{OPERATOR} is the name of the market's own accounts. Choose another."
        raise sheet.error(owners.index(OPERATOR), "participant", fault)
    placed = [bus or only_bus for bus in sheet["bus"]]
    sheet = replace(sheet, rows=sheet.rows | {"participant": owners, "bus": placed})
    _require_buses(sheet, "bus", buses)
    return sheet


def _require_buses(sheet: Sheet, column: str, buses: Collection[str]) -> None:
    for index, bus in enumerate(sheet[column]):
        if bus is None:
            raise sheet.error(index, column, "the case has several buses. Name one of them.")
        if bus not in buses:
            raise sheet.error(index, column, f"there is no bus {bus}. {suggestion(bus, buses)}")


def _check_ends(branches: Sheet, buses: Collection[str]) -> None:
    _require_buses(branches, "from_bus", buses)
    _require_buses(branches, "to_bus", buses)
    for index, (start, end) in enumerate(
        zip(branches["from_bus"], branches["to_bus"], strict=True)
    ):
        if start == end:
            fault = f"both ends are at bus {end}. Change one of them."
            raise branches.error(index, "to_bus", fault)


def _check_reactances(lines: Sheet) -> None:
    for index, reactance in enumerate(lines["x_pu"]):
        if abs(reactance) < 1e-7:
            fault = (
                "a line needs a reactance. Give it a small one, like 0.0001, or merge its buses."
            )
            raise lines.error(index, "x_pu", fault)


def _check_units(units: Sheet, value_of_lost_load: float) -> None:
    columns = "p_min_mw", "p_max_mw", "cost_linear", "cost_quadratic", "initial_h"
    for index, row in enumerate(zip(*(units[name] for name in columns), strict=True)):
        p_min_mw, p_max_mw, linear, quadratic, initial_h = row
        if p_max_mw is not None and (p_min_mw or 0.0) > p_max_mw:
            fault = f"{p_min_mw:g} is above p_max_mw ({p_max_mw:g}). Lower it, or raise p_max_mw."
            raise units.error(index, "p_min_mw", fault)
        if quadratic and p_max_mw is None:
            fault = "a quadratic cost is cut into steps up to p_max_mw. Fill it in."
            raise units.error(index, "p_max_mw", fault)
        if initial_h == 0:
            fault = (
                "0 is neither on nor off. Write hours on as 5, hours off as -5, or leave it blank."
            )
            raise units.error(index, "initial_h", fault)
        dearest = (linear or 0.0) + 2 * (quadratic or 0.0) * (p_max_mw or 0.0)
        for column, price in (("cost_linear", linear or 0.0), ("cost_quadratic", dearest)):
            if abs(price) > value_of_lost_load:
                raise units.error(
                    index,
                    column,
                    f"the marginal cost reaches {price:g}, beyond the value of lost load "
                    f"({value_of_lost_load:g}). Raise value_of_lost_load in case.toml.",
                )


def _check_ramps(units: Sheet) -> None:
    for column in ("startup_ramp_mw", "shutdown_ramp_mw"):
        for index, (mw, p_min_mw) in enumerate(zip(units[column], units["p_min_mw"], strict=True)):
            if mw is not None and mw < (p_min_mw or 0.0):
                raise units.error(
                    index,
                    column,
                    f"{mw:g} is below p_min_mw ({p_min_mw:g}), so the unit could never "
                    f"{'start' if column == 'startup_ramp_mw' else 'stop'}. "
                    f"Raise {column}, or lower p_min_mw.",
                )
    for index, (mw, hours) in enumerate(zip(units["initial_mw"], units["initial_h"], strict=True)):
        if mw and (hours or 0.0) < 0:
            fault = f"initial_h says that the unit is off, so it cannot give {mw:g} MW. Write 0."
            raise units.error(index, "initial_mw", fault)


def _check_startups(tiers: Sheet, units: Sheet) -> None:
    names, off_h, cost = tiers["unit"], tiers["off_h"], tiers["cost"]
    known = dict.fromkeys(units["unit"])
    for index, name in enumerate(names):
        if name not in known:
            raise tiers.error(index, "unit", f"there is no unit {name}. {suggestion(name, known)}")
    for hotter, row in pairwise(sorted(range(len(tiers)), key=lambda r: (names[r], off_h[r]))):
        if names[hotter] == names[row] and cost[row] < cost[hotter]:
            fault = f"it is below the {cost[hotter]:g} of a shorter time off. Costs may not fall."
            raise tiers.error(row, "cost", fault)


def _check_storage(storage: Sheet) -> None:
    levels = zip(storage["initial_mwh"], storage["energy_mwh"], strict=True)
    for index, (initial_mwh, most_mwh) in enumerate(levels):
        if (initial_mwh or 0.0) > most_mwh:
            fault = f"{initial_mwh:g} is above energy_mwh ({most_mwh:g}). Lower it."
            raise storage.error(index, "initial_mwh", fault)
