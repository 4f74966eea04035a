"""Checking submitted tables against the market, and turning them into events."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path

from market.calendar import period_slots
from market.errors import InputError, suggestion
from market.events import Event, Submitted
from market.files.schema import BIDS, DEMAND, OFFERS
from market.files.sheet import Sheet
from market.register import Register

Recorded = Callable[[date | None], list[Event]]
"""Gives the ledger's standing events and those of a day."""
Cell = tuple[str | None, str | None, int | None]
"""A day, a unit or load, and a period. None stands for all."""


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
        if sheet.spec == OFFERS:
            check_offers(sheet, register)
        elif sheet.spec == BIDS:
            _check_prices(sheet, register.settings.value_of_lost_load)
        else:
            _require_one_row_each(sheet)
        events += _events(sheet, register)
    _check_periods(sheets, register, recorded, events)
    return events


def _cells(sheet: Sheet) -> dict[Cell, list[int]]:
    """The rows of each cell, in the order of their steps."""
    cells: dict[Cell, list[int]] = defaultdict(list)
    keys = zip(sheet["day"], sheet[sheet.spec.key], sheet["period"], strict=True)
    for index, cell in enumerate(keys):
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
    key, known = sheet.spec.key, register.subjects(sheet.spec).position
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


def _check_prices(sheet: Sheet, cap: float) -> None:
    for index, price in enumerate(sheet["price"]):
        if abs(price) > cap:
            fault = f"{price:g} is beyond the value of lost load. Keep prices within ±{cap:g}."
            raise sheet.error(index, "price", fault)


def check_offers(sheet: Sheet, register: Register) -> None:
    _check_prices(sheet, register.settings.value_of_lost_load)
    price, mw = sheet["price"], sheet["mw"]
    p_min_mw = dict(zip(register.units.names, register.units.numbers("p_min_mw"), strict=True))
    for (_, unit, _), rows in _cells(sheet).items():
        for step, (before, row) in enumerate(pairwise(rows), start=2):
            if price[row] < price[before]:
                raise sheet.error(
                    row,
                    "price",
                    f"{unit}'s step {step} ({_price(price[row])}) is cheaper than step {step - 1} "
                    f"({_price(price[before])}). Prices may not fall as output rises.",
                )
        total_mw, least_mw = sum(mw[row] for row in rows), p_min_mw[str(unit)]
        if 0 < total_mw < least_mw - 1e-9:
            raise sheet.error(
                rows[-1],
                "mw",
                f"{unit}'s steps add up to {total_mw:g} MW, below its p_min_mw of {least_mw:g}. "
                "Steps stack from 0 MW: offer at least the minimum, or 0 to stay off.",
            )


def _price(price: float) -> str:
    return f"{price:.2f}" if round(price, 2) == price else repr(price)


def _events(sheet: Sheet, register: Register) -> list[Event]:
    owner = register.subjects(sheet.spec).owner
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for (day, name, _), rows in _cells(sheet).items():
        groups[day or "", owner[name] if name else ""] += rows
    kept = [name for name in sheet.rows if name not in ("day", "step", *sheet.spec.unsupported)]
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
