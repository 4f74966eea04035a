"""From a time as it was typed or shown to the moment. A `ValueError` here carries the cure."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time
from functools import cache

from market.files.dates import date_orders, parse_date

_TIME = re.compile(
    r"(?:(?P<date>.+?)(?:T|,? ))?(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" ?(?:(?P<half>[AP])\.? ?M\.?)? ?(?P<offset>Z|[+-]\d\d(?::?\d\d)?)?"
)


class TimeReader:
    """Reads a table's times, by the order of day and month that they show.

    >>> reader = TimeReader(date(2026, 1, 1), ["9:30 pm", "31/12/2025 18:00:05+01:00"])
    >>> str(reader.read("9:30 pm")), str(reader.read("31/12/2025 18:00:05+01:00"))
    ('2026-01-01 21:30:00', '2025-12-31 18:00:05+01:00')
    """

    def __init__(self, day: date, texts: Iterable[str]) -> None:
        """`day` is that of a time without a date."""
        self._parts = {text: _TIME.fullmatch(" ".join(text.upper().split())) for text in texts}
        dates = {parts["date"] for parts in self._parts.values() if parts and parts["date"]}
        orders = date_orders(dates)
        self._date = cache(lambda text: day if text is None else parse_date(text, orders))

    def read(self, text: str) -> datetime:
        """Naive, unless the text has an offset from UTC."""
        parts = self._parts[text]
        if parts is None or (clock := _clock(parts)) is None:
            raise ValueError(f"{text!r} is not a time. Write it like 09:30, or 2026-01-31 09:30.")
        return datetime.combine(self._date(parts["date"]), clock)


def _clock(parts: re.Match[str]) -> time | None:
    hour = int(parts["hour"])
    if parts["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (parts["half"] == "P")
    try:
        return time.fromisoformat(f"{hour:02}{parts['rest']}{parts['offset'] or ''}")
    except ValueError:
        return None
