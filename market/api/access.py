"""What every method of `Market` builds on."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from db.ledger import Ledger
from db.models import DayRow
from db.reader import Reader
from db.scratch import remove_abandoned
from market.calendar import as_date
from market.errors import InputError
from market.register import Register
from market.replay import next_open_day, read_register
from market.settings import ClearingOptions, resolve_options

Day: TypeAlias = date | str
"""A date, or one written like 2026-01-31."""


class Access:
    def __init__(self, ledger: str | Path = "market.db") -> None:
        self._ledger = Ledger.open(Path(ledger))
        remove_abandoned(self._ledger.path.parent)

    @property
    def next_day(self) -> date:
        """The day that `clear` would clear."""
        with self._ledger.reading() as reader:
            return next_open_day(reader, self._register)

    @cached_property
    def _register(self) -> Register:
        with self._ledger.reading() as reader:
            return read_register(reader)

    def _options(self, given: Mapping[str, Any]) -> ClearingOptions:
        """The case's defaults, overridden by those given."""
        defaults = dict(self._register.settings.defaults)
        if given.get("reference") is not None:
            defaults.pop("reference_bus", None)
        return resolve_options(defaults | {k: v for k, v in given.items() if v is not None})


def cleared_days(reader: Reader, day: Day | None) -> list[DayRow]:
    """That day, or every cleared day."""
    row = None if day is None else reader.day(as_date(day))
    if row is not None:
        return [row]
    if not (days := reader.days()):
        raise InputError("No day has been cleared yet. Run `gridclear clear`.")
    if day is not None:
        raise InputError(
            f"{day} has not been cleared. Choose from {days[0].day} to {days[-1].day}."
        )
    return days


def require_period(reader: Reader, day: DayRow, period: int) -> None:
    count = reader.tables(day.gate_sequence, ["consumption"])["consumption"]["period"].max()
    if not 1 <= period <= count:
        raise InputError(f"{day.day} has no period {period}. Choose from 1 to {count}.")
