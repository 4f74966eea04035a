"""Writing the result tables, as CSV files or as a workbook."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import TextIO

import pandas as pd

from db.layouts import TIME_COLUMNS
from db.models import DayRow
from db.queries.frames import as_frame, summary_frame
from db.reader import Reader
from market.files.formulas import guarded
from market.files.workbook.writing import Table, new_workbook
from market.results.published import ALWAYS_EXPORTED, RESULT_COLUMNS, published


def export_csv(reader: Reader, days: Sequence[DayRow], folder: Path) -> list[Path]:
    """A table that an earlier export left in the folder is emptied, so that none is stale."""
    folder.mkdir(parents=True, exist_ok=True)
    paths: dict[str, Path] = {}

    def begin(name: str) -> Path:
        if name not in paths:
            paths[name] = folder / f"{name}.csv"
            header = ",".join(RESULT_COLUMNS[name]) + "\n"
            paths[name].write_text(header, encoding="utf-8", newline="")
        return paths[name]

    for name in RESULT_COLUMNS:
        if name in ALWAYS_EXPORTED or _was_exported(folder / f"{name}.csv", name):
            begin(name)
    for name, table in _day_by_day(reader, days):
        with begin(name).open("a", encoding="utf-8", newline="") as file:
            write_csv(table, file, header=False)
    return list(paths.values())


def export_workbook(reader: Reader, days: Sequence[DayRow], path: Path) -> Path:
    with new_workbook(path) as book:
        sheets = {name: Table(book, name, RESULT_COLUMNS[name]) for name in ALWAYS_EXPORTED}
        for name, table in _day_by_day(reader, days):
            if name not in sheets:
                sheets[name] = Table(book, name, RESULT_COLUMNS[name])
            sheets[name].add(rows_of(table))
    return path


def _was_exported(path: Path, name: str) -> bool:
    """By its header, since a user's own file may have the same name."""
    # Older releases wrote the columns that come before the time.
    columns = takewhile(lambda column: column != TIME_COLUMNS.get(name), RESULT_COLUMNS[name])
    header = ",".join(columns).encode()
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(header)) == header


def _day_by_day(reader: Reader, days: Sequence[DayRow]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each day's tables that have rows, so that a year takes no more memory than a day."""
    for day in days:
        yield "summary", published("summary", summary_frame([day]))
        for name, columns in reader.day_tables(day, RESULT_COLUMNS).items():
            if any(map(len, columns.values())):
                yield name, published(name, as_frame(reader.clock(day.day), name, columns))


def rows_of(table: pd.DataFrame) -> Iterator[tuple[object, ...]]:
    """With Python's own numbers in place of NumPy's."""
    return zip(*(column.tolist() for _, column in table.items()), strict=True)


def write_csv(table: pd.DataFrame, file: TextIO, *, header: bool = True) -> None:
    """A name that a spreadsheet would run as a formula gets an apostrophe, and stays text."""
    table = table.copy()
    for name, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            texts = (text for text in column.unique() if isinstance(text, str))
            risky = {text: guarded(text) for text in texts if guarded(text) != text}
            table[name] = column.replace(risky) if risky else column
    if "amount" in table:
        table["amount"] = table["amount"].map("{:.2f}".format, na_action="ignore")
    table.to_csv(file, index=False, header=header, lineterminator="\n")
