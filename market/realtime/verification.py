"""Checking each balancing run against its inputs."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from clearing.audit import audit
from clearing.audit.real_time import audit_balancing
from clearing.errors import ClearingError
from clearing.result import DayResult
from db.columns import Table
from db.models import EventRow
from db.reader import Reader
from db.real_time import BALANCED_KIND, REAL_TIME
from market.errors import InputError
from market.events import DayBalanced, DayCleared, from_row
from market.realtime.balancing import run_balancing
from market.realtime.delivery import Delivery, replay_delivery
from market.realtime.outcome import as_day_ahead, settle_balancing
from market.register import Register
from market.results.restore import restore_result

Tables = Mapping[str, Table]
Differences = Callable[[Tables, Tables, tuple[str, ...], str], Iterator[str]]
"""Names the columns, of some tables, in which fresh ones differ from those recorded."""

_SETTLED = (
    *("settlement", "accounts", "balancing", "deviations", "reserve_energy", "summary"),
    *(REAL_TIME + name for name in ("states", "prices")),
)
_SOLVED = tuple(REAL_TIME + n for n in ("schedule", "consumption", "prices", "flows", "storage"))


def balancing_faults(
    reader: Reader, register: Register, differences: Differences, *, resolve: bool
) -> Iterator[str]:
    for row in reader.sequels():
        if row.kind == BALANCED_KIND:
            for fault in _faults(reader, register, row, differences, resolve):
                yield f"Event {row.sequence} ({row.kind}, {row.day}): {fault}"


def _faults(
    reader: Reader, register: Register, row: EventRow, differences: Differences, resolve: bool
) -> Iterator[str]:
    event, tables = from_row(row), reader.tables(row.sequence)
    assert isinstance(event, DayBalanced)
    assert event.day is not None
    try:
        delivery = replay_delivery(reader, register, event.day, event.options, as_of=row.sequence)
        result = _restored(delivery, event, tables)
        yield from audit(delivery.balancing.problem, result)
        yield from audit_balancing(delivery.balancing, result)
        due = settle_balancing(delivery, result)
    except (InputError, ValueError, LookupError) as error:
        yield f"the result does not fit its inputs ({error})."
        return
    recorded, fresh = _with_summary(tables, event.summary), _with_summary(due.tables, due.summary)
    yield from differences(recorded, fresh, _SETTLED, "settling again")
    if resolve:
        try:
            again = run_balancing(delivery)[1]
        except ClearingError as error:
            yield f"balancing again failed. {error}"
        else:
            yield from differences(tables, again, _SOLVED, "balancing again")


def _restored(delivery: Delivery, event: DayBalanced, tables: Tables) -> DayResult:
    """As a day that was cleared with a given commitment, and so has no bound."""
    options = delivery.clearing.model_copy(update={"secure": event.is_secure})
    unrecorded = dict.fromkeys(("cost", "losses_mwh", "unserved_mwh", "bound", "gap"))
    cleared = DayCleared(
        options=options, commitment_given=True, cut_short=False, summary=unrecorded, warnings=[]
    )
    return restore_result(delivery.balancing.problem, cleared, as_day_ahead(tables))


def _with_summary(tables: Tables, summary: Mapping[str, Any]) -> Tables:
    return {**tables, "summary": {name: np.array([value]) for name, value in summary.items()}}
