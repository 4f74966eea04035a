"""From the text of one cell to its value. A `ValueError` here carries the cure."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date

from market.files.schema import Column, Kind

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""1,234 is a thousand and more in one country, and little over one in the next."""
_FLAGS = {"1": 1, "true": 1, "yes": 1, "on": 1, "0": 0, "false": 0, "no": 0, "off": 0}
_LONGEST_NAME = 200


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping} \u00a0\u202f']\d{{3}})+|\d*"
    return re.compile(rf"[+-]?(?=[{decimal}]?\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The mark that most of a file's numbers can only be read with. None if none of them tells."""
    votes = {".": 0, ",": 0}
    for cell in set(cells):
        readable = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        if len(readable) == 1:
            votes[readable[0]] += 1
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    return None if delimiter == ";" else ""


def parse_cell(text: str, column: Column, mark: str | None) -> str | float | int | None:
    """`mark` is the file's decimal mark; empty if a point may be presumed, None if not even so."""
    if not text:
        if column.required:
            raise ValueError("the cell is blank. Fill it in, or delete the row.")
        return None
    if column.kind is Kind.NAME:
        return parse_name(text)
    if column.kind is Kind.DATE:
        return parse_date(text).isoformat()
    if column.kind is Kind.FLAG:
        if (flag := _FLAGS.get(without_float_tail(text.casefold()))) is None:
            raise ValueError(f"{text!r} is neither 0 nor 1. Write one of those.")
        return flag

    value = _parse_number(text.replace("−", "-"), mark)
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


def parse_date(text: str) -> date:
    """ISO dates, with or without midnight; and day and month in either order if only one fits."""
    found = re.fullmatch(r"(\d+)[-/.](\d+)[-/.](\d+)(?:[T ]0?0:00(?::00)?Z?)?", text)
    orders = []
    if found and len(found[1]) == 4:
        orders = [(1, 2, 3)]
    elif found and len(found[3]) == 4:
        orders = [(3, 2, 1), (3, 1, 2)]
    readings = set()
    for order in orders:
        assert found is not None
        try:
            readings.add(date(*(int(found[group]) for group in order)))
        except (ValueError, OverflowError):
            continue
    if len(readings) > 1:
        raise ValueError(f"{text} could be {min(readings)} or {max(readings)}. Write it as one.")
    if not readings or not 1900 <= min(readings).year < 9000:
        raise ValueError(f"{text!r} is not a date. Write it as year-month-day, like 2026-01-31.")
    return readings.pop()


def _parse_number(text: str, mark: str | None) -> float:
    if not mark and _EITHER_WAY.fullmatch(text) and (mark is None or "," in text):
        raise ValueError(
            f"{text} can be read two ways, and no other number in the file tells which. "
            f"Write {re.sub('[.,]', '', text)} or {text.replace(',', '.')}0."
        )
    mark = mark or "."
    if not _NUMBER[mark].fullmatch(text):
        raise ValueError(
            f"{text!r} is not a number. Write digits alone, like 12{mark}5, or leave it blank."
        )
    return float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
