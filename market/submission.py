"""Checking submitted tables against the market, and turning them into events."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from market.checks.grouping import Groups, first_alike
from market.checks.periods import Recorded, period_faults
from market.checks.submitted import submitted_faults
from market.errors import InputError, refuse
from market.events import Event, Submitted
from market.files.schema import CONTRACTS
from market.files.sheet import Sheet
from market.files.text import legible
from market.register import Register


def for_day(sheet: Sheet, day: date | None) -> Sheet:
    """Give `day` to the rows that have none."""
    if not sheet:
        raise InputError(f"{sheet.source} has no rows below its header. Add some.")
    if day is None:
        return sheet
    text = day.isoformat()
    for index, own in enumerate(sheet["day"]):
        if own not in (None, text):
            fault = f"the row is for {own}, not {day}. Change it, or leave the day to the file."
            raise sheet.error(index, "day", fault)
    return replace(sheet, rows=sheet.rows | {"day": [text] * len(sheet)})


def submission_events(
    sheets: Sequence[Sheet], register: Register, recorded: Recorded
) -> list[Event]:
    """An event for each table, day and participant. Within a file, standing rows come first."""
    events, faults = draft_submission(sheets, register, recorded)
    refuse(faults)
    return events


def draft_submission(
    sheets: Sequence[Sheet], register: Register, recorded: Recorded
) -> tuple[list[Event], list[InputError]]:
    """The events, and all that stands in the way of recording them."""
    events: list[Event] = []
    faults: list[InputError] = []
    for given in filter(None, sheets):
        sheet = given.with_headings_spelt_as(register.subjects(given.spec) or ())
        groups = Groups.of(sheet)
        faults += submitted_faults(sheet, groups, register)
        events += _events(sheet, groups, register)
    return events, [*faults, *period_faults(sheets, register.settings, recorded, events)]


def check_offers(sheet: Sheet, register: Register) -> None:
    if sheet:
        refuse(submitted_faults(sheet, Groups.of(sheet), register))


def _owners(sheet: Sheet, register: Register) -> Mapping[str, str | None]:
    """By subject. A contract is its seller's or its holder's, and keeps its rows together."""
    if sheet.spec != CONTRACTS:
        return register.subjects(sheet.spec) or {}
    rows = zip(sheet["contract"], sheet["holder"], sheet["unit"], strict=True)
    parties = ((name, holder or register.sellers.get(unit)) for name, holder, unit in rows)
    return {name: party for name, party in parties if party}


def _events(sheet: Sheet, groups: Groups, register: Register) -> list[Event]:
    owner = _owners(sheet, register)
    days, owners = sheet["day"], list(map(owner.get, sheet[sheet.spec.key]))
    event_of = first_alike(days, owners)
    order = groups.order[np.argsort(event_of[groups.order], kind="stable")]
    parts = np.split(order, np.flatnonzero(np.diff(event_of[order])) + 1)
    parts.sort(key=lambda rows: (days[rows[0]] or "", owners[rows[0]] or ""))
    kept = {n: np.array(c, dtype=object) for n, c in sheet.rows.items() if n not in ("day", "step")}
    origin = legible(Path(sheet.source).name)
    return [
        Submitted(
            day=days[rows[0]] and date.fromisoformat(days[rows[0]]),
            participant=owners[rows[0]],
            table=sheet.spec.name,
            rows={name: cells[rows].tolist() for name, cells in kept.items()},
            origin=origin,
        )
        for rows in parts
    ]
