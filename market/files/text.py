"""From a file's bytes to rows of text cells, however a spreadsheet or an editor saved it."""

import codecs
import csv
import io
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from market.errors import InputError, log

_MOST_TITLE_ROWS = 20
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Grid:
    """Rows are numbered as a spreadsheet shows them, from 1 at the top of the file."""

    source: str
    delimiter: str
    header_row: int
    header: list[str]
    rows: list[tuple[int, list[str]]]


def read_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    try:
        text, guessed = raw.decode(_encoding(raw)), False
    except UnicodeDecodeError:
        text, guessed = raw.decode("cp1252", errors="replace"), True
    if "\0" in text or raw.startswith(b"PK\x03\x04"):
        raise InputError(f"{path} is not a text file. Save it as CSV, in UTF-8.")
    if guessed:
        log.warning(f"{path} is read as Windows-1252. If names look wrong, save it as UTF-8.")
    text = text.replace("\u00a0", " ")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(raw[:2].find(0), "utf-8")


def header_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().casefold())


def read_grid(path: Path, known: Collection[str]) -> Grid:
    """The header is the early row, under whichever delimiter, that has the most `known` names."""
    text, source = read_text(path), str(path)
    first_lines = "\n".join(text.split("\n", _MOST_TITLE_ROWS)[:_MOST_TITLE_ROWS])
    matches, header_row, delimiter = 0, 0, ","
    for candidate in _DELIMITERS:
        for number, cells in _split(source, first_lines, candidate, strict=False):
            if (count := len({header_name(cell) for cell in cells} & set(known))) > matches:
                matches, header_row, delimiter = count, number, candidate
    if not matches:
        raise InputError(
            f"{source}, row 1: there is no header row. "
            f"Begin with a row of column names, such as {','.join(list(known)[:4])}."
        )
    rows = [row for row in _split(source, text, delimiter, strict=True) if row[0] >= header_row]
    header = [header_name(cell) for cell in rows[0][1]]
    return Grid(source, delimiter, header_row, header, rows[1:])


def _split(source: str, text: str, delimiter: str, *, strict: bool) -> list[tuple[int, list[str]]]:
    """The rows that are not empty. An unclosed quote must not swallow the rest in silence."""
    rows, number = [], 0
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, start=1):
            if any(stripped := [cell.strip() for cell in cells]):
                rows.append((number, stripped))
            if strict and reader.line_num != number:
                raise InputError(
                    f"{source}, row {number}: a quoted cell runs past the end of its line. "
                    "Close the quotation mark, or take the line break out."
                )
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: {error}. Save it again as CSV.") from error
    return rows
