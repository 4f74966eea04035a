"""Checking a ledger: its chain, each result against its inputs, and the derived table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy.exc import DBAPIError

from clearing.audit import audit
from clearing.errors import ClearingError
from db.chain import breaks
from db.columns import Table
from db.layouts import DESIGN_TABLES, SCENARIO_TABLES
from db.models import EventRow
from db.reader import Reader
from db.writer import derive_days
from market.auction import Progress, run_auction
from market.contracts.verification import auction_faults
from market.errors import InputError
from market.events import DayCleared, from_row
from market.intraday.verification import trading_faults
from market.realtime.verification import balancing_faults
from market.register import Register
from market.replay import read_register, replay
from market.results.outcome import settle_day
from market.results.restore import as_cleared, restore_result, traded_commitment

_SETTLED = (
    *("settlement", "accounts", "states", "offers", "opportunity", "contracts"),
    *("ac_states", "ac_prices", *DESIGN_TABLES, *SCENARIO_TABLES),
)
_SOLVED = (
    *("schedule", "consumption", "prices", "flows", "storage", "reserves", "reserve_awards"),
    *("redispatch", "voltages", *SCENARIO_TABLES),
)
_NEWER = ("surplus",)
"""Every result has rows of these, unless it is older than they are."""
_SHORTEST_HASH = 8


@dataclass(frozen=True, kw_only=True)
class Verification:
    events: int
    days: int
    head: str
    """The last event's hash. Note it elsewhere to be able to detect a cut-off tail."""
    faults: list[str]

    @property
    def ok(self) -> bool:
        return not self.faults


def verify(
    reader: Reader, *, resolve: bool, noted_head: str | None, progress: Progress
) -> Verification:
    faults = list(breaks(reader.every_event()))
    if noted_head is not None:
        faults += _find_head(reader, noted_head.strip().lower())
    # What a broken chain says cannot be trusted, or even be expected to parse.
    results = [] if faults else reader.results()
    if not faults:
        register = read_register(reader)
        for row in results:
            progress(f"{'clearing' if resolve else 'auditing'} {row.day} again")
            found = _check_result(reader, register, row, resolve)
            faults += [f"Event {row.sequence} ({row.kind}, {row.day}): {fault}" for fault in found]
        faults += trading_faults(reader, register, progress)
        faults += auction_faults(reader, register, resolve=resolve)
        faults += balancing_faults(reader, register, _differences, resolve=resolve)
        faults += _check_derived(reader)
    head = reader.head()
    days = len({row.day for row in results})
    return Verification(events=head.sequence, days=days, head=head.hash, faults=faults)


def _find_head(reader: Reader, noted: str) -> list[str]:
    if len(noted) < _SHORTEST_HASH:
        raise InputError(f"Give at least the first {_SHORTEST_HASH} characters of the head hash.")
    if any(str(event.hash).startswith(noted) for event in reader.every_event()):
        return []
    return [f"No event has the hash {noted}: the ledger was cut short or rewritten, or is another."]


def _check_derived(reader: Reader) -> list[str]:
    expected = sorted(derive_days(reader.every_event()), key=lambda row: row.day)
    try:
        matches = [row.model_dump() for row in reader.days()] == [r.model_dump() for r in expected]
    except (DBAPIError, ValueError):
        matches = False
    return (
        [] if matches else ["The table of days disagrees with the events. Run `gridclear rebuild`."]
    )


def _check_result(
    reader: Reader, register: Register, row: EventRow, resolve: bool
) -> Iterator[str]:
    event, tables = from_row(row), reader.tables(row.sequence)
    assert isinstance(event, DayCleared)
    assert event.day is not None
    earlier = [other for other in reader.results(event.day) if other.sequence < row.sequence]
    billed = reader.tables(earlier[-1].sequence, ["settlement"])["settlement"] if earlier else None
    try:
        gate = replay(reader, as_cleared(register, tables), event.day, as_of=row.sequence)
        horizon = gate.problem(event.options)
        result = restore_result(horizon.without_lookahead(), event, tables)
        yield from audit(horizon, result)
    except (InputError, ValueError, KeyError) as error:
        yield f"the result does not fit its inputs ({error})."
        return

    seconds = event.summary["seconds"]
    due = settle_day(
        gate, event.options, horizon, result, seconds=seconds, searched=False, billed=billed
    )
    yield from _differences(tables, due.tables, _SETTLED, "settling again")
    for name, value in event.summary.items():
        if not _same(np.array([value]), np.array([due.summary[name]])):
            yield f"the summary's {name} does not follow from the result."
    # A search that the clock ended cannot be repeated. Its dispatch can, unless it looked ahead.
    if resolve and not (event.cut_short and horizon.lookahead_count):
        given = result.on if event.commitment_given or event.cut_short else None
        traded_on = None if given is None else traded_commitment(tables)
        try:
            again = run_auction(gate, event.options, given, traded_on=traded_on)[1]
        except ClearingError as error:
            yield f"clearing again failed. {error}"
        else:
            yield from _differences(tables, again, _SOLVED, "clearing again")


def _differences(
    recorded: Mapping[str, Table], fresh: Mapping[str, Table], names: tuple[str, ...], doing: str
) -> Iterator[str]:
    for name in filter(fresh.__contains__, names):
        if name in _NEWER and not len(next(iter(recorded[name].values()))):
            continue
        columns = [c for c, values in recorded[name].items() if not _same(values, fresh[name][c])]
        if columns:
            yield f"{doing} gives other {name} ({', '.join(columns)})."


def _same(recorded: Any, fresh: Any) -> bool:
    if recorded.shape != fresh.shape:
        return False
    if recorded.dtype.kind == fresh.dtype.kind == "f":
        return bool(np.allclose(recorded, fresh, rtol=1e-9, atol=1e-4, equal_nan=True))
    return bool(np.array_equal(recorded, fresh))
