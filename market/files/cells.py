"""From the text of one cell to its value. A `ValueError` here carries the cure."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date

from market.files.schema import Column, Kind

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""1,234 is a thousand and more in one country, and little over one in the next."""
_FLAGS = {"1": 1, "true": 1, "yes": 1, "on": 1, "0": 0, "false": 0, "no": 0, "off": 0}
_DATE_ORDERS = ("ymd", "dmy", "mdy")
_LONGEST_NAME = 200


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping} \u202f']\d{{3}})+|\d*"
    return re.compile(rf"[+-]?(?=[{decimal}]?\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


@dataclass(frozen=True)
class Notation:
    """How a file writes numbers and dates, as far as its own cells show."""

    decimal_mark: str
    undecided_marks: str
    """Those that could be decimal marks or thousands separators, for want of any evidence."""
    date_orders: tuple[str, ...]

    @classmethod
    def of(cls, numbers: Iterable[str], dates: Iterable[str], delimiter: str) -> "Notation":
        marks = _sole_readings(numbers, _NUMBER, lambda cell, mark: _NUMBER[mark].fullmatch(cell))
        orders = _sole_readings(dates, _DATE_ORDERS, _read_date).keys() - {"ymd"}
        # Spreadsheets separate cells by semicolons where the comma is the decimal mark.
        undecided = ".," if delimiter == ";" else ","
        return cls(
            decimal_mark="," if marks[","] > marks["."] else ".",
            undecided_marks="" if marks else undecided,
            date_orders=("ymd", *orders) if len(orders) == 1 else _DATE_ORDERS,
        )


def _sole_readings(
    cells: Iterable[str], ways: Collection[str], read: Callable[[str, str], object]
) -> Counter[str]:
    """For each way of reading, how many different cells can be read in that way alone."""
    fitting = ([way for way in ways if read(cell, way)] for cell in set(cells))
    return Counter(fits[0] for fits in fitting if len(fits) == 1)


def parse_cell(text: str, column: Column, notation: Notation) -> str | float | int | None:
    if not text:
        if column.required:
            raise ValueError("the cell is blank. Fill it in, or delete the row.")
        return None
    if column.kind is Kind.NAME:
        return parse_name(text)
    if column.kind is Kind.DATE:
        return parse_date(text, notation.date_orders).isoformat()
    if column.kind is Kind.FLAG:
        if (flag := _FLAGS.get(without_float_tail(text.casefold()))) is None:
            raise ValueError(f"{text!r} is neither 0 nor 1. Write one of those.")
        return flag

    value = _parse_number(text.replace("−", "-"), notation)
    if column.least is not None and value < column.least:
        raise ValueError(f"{text} is too small. Write {column.least:g} or more.")
    if abs(value) > column.most:
        raise ValueError(f"{text} is out of range. Keep it within {column.most:g}.")
    if column.kind is Kind.WHOLE:
        if not value.is_integer():
            raise ValueError(f"{text} is not a whole number. Write one.")
        return int(value)
    return value


def parse_name(text: str) -> str:
    if any(unicodedata.category(character) == "Cc" for character in text):
        raise ValueError(f"{text!r} holds a control character. Take it out.")
    if len(text) > _LONGEST_NAME:
        raise ValueError(f"the name is too long. Keep it within {_LONGEST_NAME} characters.")
    return without_float_tail(unicodedata.normalize("NFC", text))


def without_float_tail(text: str) -> str:
    """A spreadsheet turns bus 7 into 7.0."""
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text)


def parse_date(text: str, orders: Collection[str] = _DATE_ORDERS) -> date:
    """ISO dates, with or without midnight; and day and month in either order if only one fits."""
    readings = {day for order in orders if (day := _read_date(text, order))}
    if len(readings) > 1:
        raise ValueError(f"{text} could be {min(readings)} or {max(readings)}. Write it as one.")
    if not readings:
        raise ValueError(f"{text!r} is not a date. Write it as year-month-day, like 2026-01-31.")
    return readings.pop()


def _read_date(text: str, order: str) -> date | None:
    found = re.fullmatch(r"(\d+)[-/.](\d+)[-/.](\d+)(?:[T ]0?0:00(?::00)?Z?)?", text)
    try:
        day = found and date(*(int(found[1 + order.index(part)]) for part in "ymd"))
    except (ValueError, OverflowError):
        return None
    return day if day and 1900 <= day.year < 9000 else None


def _parse_number(text: str, notation: Notation) -> float:
    if _EITHER_WAY.fullmatch(text) and text[-4] in notation.undecided_marks:
        raise ValueError(
            f"{text} can be read two ways, and no other number in the file tells which. "
            f"Write {re.sub('[.,]', '', text)} or {text.replace(',', '.')}0."
        )
    mark = notation.decimal_mark
    if not _NUMBER[mark].fullmatch(text):
        raise ValueError(f"{text!r} is not a number. Write digits alone, like 12{mark}5.")
    return float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
