"""Checking each balancing run against its inputs."""

from collections.abc import Iterator

from clearing.audit import audit
from clearing.audit.real_time import audit_balancing
from clearing.errors import ClearingError
from clearing.result import DayResult
from db.models import EventRow
from db.reader import Reader
from db.real_time import BALANCED_KIND
from db.upcasting import LATER_ADDITIONS
from market.errors import InputError
from market.events import DayBalanced, DayCleared, from_row
from market.realtime.balancing import run_balancing
from market.realtime.delivery import Delivery, replay_delivery
from market.realtime.outcome import as_day_ahead, settle_balancing
from market.register import Register
from market.results.differences import Tables, differences, summary_differences
from market.results.margins import with_margins
from market.results.resolving import faults_of_resolving
from market.results.restore import restore_result
from market.settlement.cents import TooLargeError


def balancing_faults(reader: Reader, register: Register, *, resolve: bool) -> Iterator[str]:
    for row in reader.sequels():
        if row.kind == BALANCED_KIND:
            for fault in _faults(reader, register, row, resolve):
                yield f"Event {row.sequence} ({row.kind}, {row.day}): {fault}"


def _faults(reader: Reader, register: Register, row: EventRow, resolve: bool) -> Iterator[str]:
    event, tables = from_row(row), reader.tables(row.sequence)
    assert isinstance(event, DayBalanced)
    assert event.day is not None
    try:
        delivery = replay_delivery(reader, register, event.day, event.options, as_of=row.sequence)
        result = _restored(delivery, event, tables)
        yield from audit(delivery.balancing.problem, result)
        yield from audit_balancing(delivery.balancing, result)
        due = settle_balancing(delivery, with_margins(delivery.balancing.problem, result))
    except TooLargeError as error:
        yield f"its money cannot be right: {error.fault}"
        return
    except (InputError, ValueError, LookupError) as error:
        yield f"the result does not fit its inputs ({error})."
        return
    yield from differences(tables, due.tables, "settling again", LATER_ADDITIONS)
    yield from summary_differences(event.summary, due.summary)
    if resolve:
        try:
            again = run_balancing(delivery)[1]
        except (ClearingError, TooLargeError) as error:
            found = [f"balancing again failed. {error}"]
        else:
            found = [*differences(tables, again, "balancing again", LATER_ADDITIONS)]
        yield from faults_of_resolving(row, found)


def _restored(delivery: Delivery, event: DayBalanced, tables: Tables) -> DayResult:
    """As a day that was cleared with a given commitment, and so has no bound."""
    options = delivery.clearing.model_copy(update={"secure": event.is_secure})
    unrecorded = dict.fromkeys(("cost", "losses_mwh", "unserved_mwh", "bound", "gap"))
    cleared = DayCleared(
        options=options, commitment_given=True, cut_short=False, summary=unrecorded, warnings=[]
    )
    return restore_result(delivery.balancing.problem, cleared, as_day_ahead(tables))
