"""Checking a ledger: its chain, each result against its inputs, and the derived table."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy.exc import DBAPIError

from clearing.audit import audit
from clearing.errors import ClearingError
from db.chain import breaks
from db.models import EventRow
from db.reader import Reader
from db.upcasting import LATER_ADDITIONS
from db.writer import derive_days
from market.auction import Progress, run_auction
from market.contracts.verification import auction_faults
from market.errors import InputError
from market.events import DayCleared, from_row
from market.intraday.verification import trading_faults
from market.realtime.verification import balancing_faults
from market.register import Register
from market.replay import read_register, replay
from market.results.differences import differences, summary_differences
from market.results.margins import with_margins
from market.results.outcome import settle_day
from market.results.resolving import faults_of_resolving
from market.results.restore import as_cleared, restore_result, traded_commitment
from market.results.stages import STAGE_TABLES, with_stages
from market.settlement.cents import TooLargeError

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
        faults += balancing_faults(reader, register, resolve=resolve)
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
    options, is_first_version = event.options, row.version == 1
    try:
        gate = replay(reader, as_cleared(register, tables), event.day, as_of=row.sequence)
        horizon = gate.problem(options)
        day = horizon.without_lookahead()
        result = restore_result(day, event, tables)
        yield from audit(horizon, result)
        result = with_stages(day, with_margins(day, result), tables)
        seconds = event.summary["seconds"]
        due = settle_day(
            gate, options, horizon, result, seconds=seconds, searched=False, billed=billed
        )
    except TooLargeError as error:
        yield f"its money cannot be right: {error.fault}"
        return
    except (InputError, ValueError, LookupError) as error:
        yield f"the result does not fit its inputs ({error})."
        return
    may_lack = LATER_ADDITIONS if is_first_version else ()
    yield from differences(tables, due.tables, "settling again", may_lack)
    yield from summary_differences(event.summary, due.summary)

    # A search that the clock ended cannot be repeated. Its dispatch can, unless it looked ahead
    # or, at negative prices, is one of several local optima.
    is_unique = not horizon.lookahead_count and result.marginal_prices.lmp.min() >= 0
    if resolve and (is_unique or not event.cut_short):
        given = result.on if event.commitment_given or event.cut_short else None
        traded_on = None if given is None else traded_commitment(tables)
        try:
            again = run_auction(gate, options, given, billed=billed, traded_on=traded_on)[1]
        except (ClearingError, TooLargeError) as error:
            found = [f"clearing again failed. {error}"]
        else:
            if event.cut_short or is_first_version:
                # Another search finds other schedules on its way.
                again |= {name: due.tables[name] for name in STAGE_TABLES}
            found = [*differences(tables, again, "clearing again", may_lack)]
        yield from faults_of_resolving(row, found)
