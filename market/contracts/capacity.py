"""The network that an auction of rights sells: its outages, and the rights already held on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from clearing.arrays import Flags, Floats
from clearing.problem import Links
from clearing.rights.problem import PathBids, RightsProblem
from db.reader import Reader
from market.book import Book
from market.calendar import DAY_SHAPING_TABLES, ONE_DAY
from market.contracts.terms import terms_of
from market.events import Event, Submitted, from_row
from market.files.schema import Rows
from market.files.schema.contracts import ContractKind
from market.register import Register

_KINDS = [f"{table}_submitted" for table in (*DAY_SHAPING_TABLES, "outages", "contracts")]


@dataclass(frozen=True, kw_only=True)
class Capacity:
    """Each different state that the periods of some days are in."""

    register: Register
    moments: list[tuple[str, int]]
    """By state: the first day and period that are in it."""
    in_service: Flags
    """The lines, then the links, by state."""
    held_mw: Floats
    taken: set[str]
    """The names of the contracts in force."""

    def problem(self, bids: Rows, *, secure: bool) -> RightsProblem:
        register, links, count = self.register, self.register.links, len(self.register.lines.names)
        return RightsProblem(
            network=register.network,
            in_service=self.in_service[:count],
            links=Links(
                names=links.names,
                **vars(register.branches(links)),
                in_service=self.in_service[count:],
            ),
            held_mw=self.held_mw,
            bids=PathBids(
                names=tuple(bids["bid"]),
                source_bus=register.buses.positions_of(bids["source_bus"]),
                sink_bus=register.buses.positions_of(bids["sink_bus"]),
                mw=np.array(bids["mw"], dtype=np.float64),
                price=np.array(bids["price"], dtype=np.float64),
            ),
            secure=secure,
        )


def days_from(first: date, last: date) -> list[date]:
    return [first + ONE_DAY * number for number in range((last - first).days + 1)]


def read_capacity(reader: Reader, register: Register, days: Sequence[date], as_of: int) -> Capacity:
    """As the events before `as_of` have it."""
    rows = reader.events_bearing_on(*days, kinds=_KINDS)
    events = [from_row(row) for row in rows if row.sequence < as_of]
    states: dict[tuple[bytes, bytes], tuple[tuple[str, int], Flags, Floats]] = {}
    taken: set[str] = set()
    for day in days:
        book = _book(register, day, [event for event in events if event.day in (None, day)])
        taken |= {n for n, own in book.contracts.items() if any(row and row["mw"] for row in own)}
        for period, (running, held_mw) in enumerate(_periods(book), start=1):
            key = running.tobytes(), held_mw.tobytes()
            states.setdefault(key, ((day.isoformat(), period), running, held_mw))
    moments, in_service, held = zip(*states.values(), strict=True)
    return Capacity(
        register=register,
        moments=list(moments),
        in_service=np.column_stack(in_service),
        held_mw=np.column_stack(held),
        taken=taken,
    )


def _book(register: Register, day: date, events: Sequence[Event]) -> Book:
    """Rights are sold before demand is known. A day that has none yet is taken as 24 hours."""
    if (book := Book(register, day, events)).period_count:
        return book
    count = round(24 / register.settings.period_h)
    rows: Rows = {"period": list(range(1, count + 1)), "mw": [0.0] * count}
    return Book(register, day, [Submitted(table="demand", rows=rows, origin=""), *events])


def _periods(book: Book) -> Iterator[tuple[Flags, Floats]]:
    register, held = book.register, terms_of(book, ContractKind.FTR)
    branches = register.lines.names + register.links.names
    running = np.ones((book.period_count, len(branches)), dtype=bool)
    for name, is_out in book.out_of_service.items():
        running[:, branches.index(name)] = ~is_out
    held_mw = np.zeros((book.period_count, len(register.buses.names)))
    np.add.at(held_mw, (held.period, held.source_bus), held.mw)
    np.add.at(held_mw, (held.period, held.sink_bus), -held.mw)
    return zip(running, held_mw, strict=True)
