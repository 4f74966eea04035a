"""Checking submitted tables against the market, and turning them into events."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from market.calendar import period_slots
from market.errors import InputError, suggestion
from market.events import Event, Submitted
from market.files.schema import AVAILABILITY, BIDS, DEMAND, OFFERS, RESERVE_OFFERS, RESERVES
from market.files.sheet import Sheet
from market.register import Register

Recorded = Callable[[date | None], list[Event]]
"""Gives the ledger's standing events and those of a day."""
Cell = tuple[Any, ...]
"""A day, a subject, a period and the table's qualifiers. None stands for all."""


def for_day(sheet: Sheet, day: date | None) -> Sheet:
    """Give `day` to the rows that have none."""
    if not sheet:
        raise InputError(f"{sheet.source} has no rows below its header. Add some.")
    if day is None:
        return sheet
    for index, own in enumerate(sheet["day"]):
        if own not in (None, day.isoformat()):
            fault = f"the row is for {own}, not {day}. Change it, or leave the day to the file."
            raise sheet.error(index, "day", fault)
    return replace(sheet, rows=sheet.rows | {"day": [day.isoformat()] * len(sheet)})


def require_open(sheet: Sheet, next_day: date) -> None:
    for index, day in enumerate(sheet["day"]):
        if day is not None and day < next_day.isoformat():
            fault = f"the gate for {day} is closed. The next open day is {next_day}."
            raise sheet.error(index, "day", fault)


def submission_events(
    sheets: Sequence[Sheet], register: Register, recorded: Recorded
) -> list[Event]:
    """An event for each table, day and participant. Within a file, standing rows come first."""
    events: list[Event] = []
    for sheet in sheets:
        _check_subjects(sheet, register)
        if sheet.spec not in (OFFERS, BIDS):
            _require_one_row_each(sheet)
        if check := _CHECKS.get(sheet.spec.name):
            check(sheet, register)
        events += _events(sheet, register)
    _check_periods(sheets, register, recorded, events)
    return events


def _cells(sheet: Sheet) -> dict[Cell, list[int]]:
    """The rows of each cell, in the order of their steps."""
    cells: dict[Cell, list[int]] = defaultdict(list)
    columns = "day", sheet.spec.key, "period", *sheet.spec.qualifiers
    for index, cell in enumerate(zip(*(sheet[name] for name in columns), strict=True)):
        cells[cell].append(index)
    step = sheet["step"]
    for rows in cells.values():
        if any(step[row] is not None for row in rows):
            seen = {None}
            for row in rows:
                if step[row] in seen:
                    raise sheet.error(row, "step", "give each step of an offer its own number.")
                seen.add(step[row])
            rows.sort(key=step.__getitem__)
    return cells


def _check_subjects(sheet: Sheet, register: Register) -> None:
    key, known = sheet.spec.key, register.subjects(sheet.spec)
    if known is None:
        return
    for index, name in enumerate(sheet[key]):
        if name is None and not register.shares.any():
            fault = "no load has a share of the system's demand. Name a load, or give loads shares."
            raise sheet.error(index, key, fault)
        if name is not None and name not in known:
            raise sheet.error(index, key, f"there is no {key} {name}. {suggestion(name, known)}")


def _require_one_row_each(sheet: Sheet) -> None:
    for rows in _cells(sheet).values():
        if len(rows) > 1:
            raise sheet.error(
                rows[1],
                "period" if "period" in sheet.rows else sheet.spec.key,
                f"row {sheet.row_numbers[rows[0]]} is for the same {sheet.spec.key} and time. "
                "Keep one of them.",
            )


def _check_prices(sheet: Sheet, register: Register) -> None:
    cap = register.settings.value_of_lost_load
    for column in ("price", "price_end", "shortage_price"):
        for index, price in enumerate(sheet.rows.get(column, ())):
            if price is not None and abs(price) > cap:
                fault = f"{price:g} is beyond the value of lost load. Keep prices within ±{cap:g}."
                raise sheet.error(index, column, fault)


def _end_prices(sheet: Sheet) -> list[float]:
    pairs = zip(sheet["price"], sheet["price_end"], strict=True)
    return [price if end is None else end for price, end in pairs]


def _check_bids(sheet: Sheet, register: Register) -> None:
    _check_prices(sheet, register)
    price, end = sheet["price"], _end_prices(sheet)
    for index in range(len(sheet)):
        if end[index] > price[index]:
            fault = f"it is above price ({_price(price[index])}). A bid may only slope down."
            raise sheet.error(index, "price_end", fault)
    for rows in _cells(sheet).values():
        for before, row in pairwise(sorted(rows, key=lambda row: (-price[row], -end[row]))):
            if price[row] > end[before]:
                raise sheet.error(
                    row,
                    "price",
                    f"{_price(price[row])} lies within the slope of row "
                    f"{sheet.row_numbers[before]}. Split that row there, or use another load.",
                )


def _check_availability(sheet: Sheet, register: Register) -> None:
    for index, (least_mw, most_mw) in enumerate(zip(sheet["min_mw"], sheet["mw"], strict=True)):
        if least_mw is not None and least_mw > most_mw:
            fault = f"{least_mw:g} is above mw ({most_mw:g}). Lower it, or raise mw."
            raise sheet.error(index, "min_mw", fault)


def _check_reserves(sheet: Sheet, register: Register) -> None:
    _check_prices(sheet, register)
    zones = dict.fromkeys(filter(None, register.buses["zone"]))
    terms = {"direction": [text.casefold() for text in sheet["direction"]]}
    terms["response_minutes"] = sheet["response_minutes"]
    first: dict[str, int] = {}
    for index, (product, zone) in enumerate(zip(sheet["product"], sheet["zone"], strict=True)):
        if terms["direction"][index] not in ("up", "down"):
            raise sheet.error(index, "direction", "write up or down.")
        if zone is not None and zone not in zones:
            cure = suggestion(zone, zones) if zones else "Give buses a zone, or leave it blank."
            raise sheet.error(index, "zone", f"no bus is in a zone {zone}. {cure}")
        earlier = first.setdefault(product, index)
        for column, values in terms.items():
            if values[index] != values[earlier]:
                fault = (
                    f"row {sheet.row_numbers[earlier]} gives {product} another. Make them agree."
                )
                raise sheet.error(index, column, fault)


def check_offers(sheet: Sheet, register: Register) -> None:
    _check_prices(sheet, register)
    price, end, mw = sheet["price"], _end_prices(sheet), sheet["mw"]
    for index in range(len(sheet)):
        if end[index] < price[index]:
            fault = f"it is below price ({_price(price[index])}). An offer may only slope up."
            raise sheet.error(index, "price_end", fault)
    p_min_mw = dict(zip(register.units.names, register.units.numbers("p_min_mw"), strict=True))
    for (_, unit, _), rows in _cells(sheet).items():
        for step, (before, row) in enumerate(pairwise(rows), start=2):
            if price[row] < end[before]:
                raise sheet.error(
                    row,
                    "price",
                    f"{unit}'s step {step} ({_price(price[row])}) is cheaper than step {step - 1} "
                    f"({_price(end[before])}). Prices may not fall as output rises.",
                )
        total_mw, least_mw = sum(mw[row] for row in rows), p_min_mw[str(unit)]
        if 0 < total_mw < least_mw - 1e-9:
            raise sheet.error(
                rows[-1],
                "mw",
                f"{unit}'s steps add up to {total_mw:g} MW, below its p_min_mw of {least_mw:g}. "
                "Steps stack from 0 MW: offer at least the minimum, or 0 to stay off.",
            )


_CHECKS = {
    OFFERS.name: check_offers,
    BIDS.name: _check_bids,
    AVAILABILITY.name: _check_availability,
    RESERVES.name: _check_reserves,
    RESERVE_OFFERS.name: _check_prices,
}


def _price(price: float) -> str:
    return f"{price:.2f}" if round(price, 2) == price else repr(price)


def _events(sheet: Sheet, register: Register) -> list[Event]:
    owner = register.subjects(sheet.spec) or {}
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for (day, name, *_), rows in _cells(sheet).items():
        groups[day or "", owner.get(name) or ""] += rows
    kept = [name for name in sheet.rows if name not in ("day", "step")]
    return [
        Submitted(
            day=date.fromisoformat(day) if day else None,
            participant=participant or None,
            table=sheet.spec.name,
            rows={name: [sheet.rows[name][row] for row in rows] for name in kept},
            origin=Path(sheet.source).name,
        )
        for (day, participant), rows in sorted(groups.items())
    ]


def _check_periods(
    sheets: Sequence[Sheet], register: Register, recorded: Recorded, new: list[Event]
) -> None:
    """Every row must fall in a period that has demand or bids, and those may leave no gap."""
    by_day: dict[date | None, list[Event]] = defaultdict(list)
    for event in new:
        by_day[event.day].append(event)
    counts: dict[str | None, int] = {}
    for sheet in sheets:
        for index, (text, period) in enumerate(zip(sheet["day"], sheet["period"], strict=True)):
            if period is not None and text not in counts:
                day = date.fromisoformat(text) if text else None
                events = recorded(day) + by_day[None] + (by_day[day] if day else [])
                counts[text] = len(period_slots(register.settings, day, events))
            if period is None or period <= (count := counts[text]):
                continue
            if sheet.spec in (DEMAND, BIDS):
                fault = (
                    f"no row gives demand for period {count + 1}. Add one, with 0 MW if need be."
                )
                raise sheet.error(index, "period", fault)
            if count:
                fault = f"the day has {count} periods. Use a period from 1 to {count}."
                raise sheet.error(index, "period", fault)
