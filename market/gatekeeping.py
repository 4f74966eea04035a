"""Every write to an open market: what may be recorded, and when."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from db.columns import Table
from db.ledger import Ledger
from db.reader import Reader
from market.auction import Progress, run_auction
from market.errors import InputError, log, require_known
from market.events import DayCleared, Event, OfferWithdrawn, from_row
from market.files.commitment import read_commitment
from market.files.sheet import read_submission
from market.register import Register
from market.replay import Gate, next_open_day, replay
from market.settings import ClearingOptions
from market.submission import Recorded, for_day, require_open, submission_events

Preparation = Callable[[Reader, Gate], list[Event]]
"""Makes last submissions as a gate closes. They are recorded with the day's result."""


def submit(ledger: Ledger, register: Register, files: Sequence[Path], day: date | None) -> None:
    """All of the files, or none of them."""
    try:
        sheets = [for_day(read_submission(path), day) for path in files]
        with ledger.writing() as writer:
            next_day = next_open_day(writer, register)
            if day is not None:
                _require_open(day, next_day)
            for sheet in sheets:
                require_open(sheet, next_day)
            events = submission_events(sheets, register, _recorded_in(writer))
            writer.append(event.draft() for event in events)
    except InputError as error:
        raise InputError(f"{error} Nothing was submitted.") from None
    for sheet in sheets:
        log.info(f"{sheet.source}: {len(sheet):,} rows of {sheet.spec.name} recorded.")


def withdraw(ledger: Ledger, register: Register, unit: str, day: date) -> None:
    require_known("unit", unit, register.units.names)
    owner = register.units.owner[unit]
    with ledger.writing() as writer:
        _require_open(day, next_open_day(writer, register))
        writer.append([OfferWithdrawn(day=day, participant=owner, unit=unit).draft()])


def clear_next_day(
    ledger: Ledger,
    register: Register,
    options: ClearingOptions,
    *,
    commitment: str | Path | None = None,
    preparations: Sequence[Preparation] = (),
    until: date = date.max,
    progress: Progress = lambda _: None,
) -> DayCleared | None:
    """Clear the next open day, unless it lies past `until`.

    The engine runs with the ledger unlocked. If anything was recorded meanwhile, the work is
    done again under the lock, so no submission is passed over and no day is cleared twice.
    """

    def close_gate(reader: Reader) -> tuple[Gate, list[Event]] | None:
        if (day := next_open_day(reader, register)) > until:
            return None
        gate, made = replay(reader, register, day), list[Event]()
        for prepare in preparations:
            events = prepare(reader, gate)
            gate, made = replace(gate, events=[*gate.events, *events]), made + events
        return gate, made

    def solve(gate: Gate) -> tuple[DayCleared, dict[str, Table]]:
        given = None
        if commitment is not None:
            given = read_commitment(Path(commitment), gate.problem(options).without_lookahead())
        return run_auction(gate, options, given, lambda step: progress(f"{gate.day}, {step}"))

    with ledger.reading() as reader:
        head, closed = reader.head(), close_gate(reader)
    if closed is None:
        return None
    cleared, tables = solve(closed[0])
    with ledger.writing() as writer:
        if writer.head() != head:
            if (closed := close_gate(writer)) is None:
                return None
            cleared, tables = solve(closed[0])
        writer.append([*(event.draft() for event in closed[1]), cleared.draft(tables)])
    announce_warnings(cleared)
    return cleared


def announce_warnings(cleared: DayCleared) -> None:
    for warning in cleared.warnings:
        log.warning(f"{cleared.day}, {warning}")


def _recorded_in(reader: Reader) -> Recorded:
    return lambda day: [from_row(row) for row in reader.events_bearing_on(*filter(None, [day]))]


def _require_open(day: date, next_day: date) -> None:
    if day < next_day:
        raise InputError(f"The gate for {day} is closed. The next open day is {next_day}.")
