"""Writing the result tables as CSV."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import pandas as pd

from db.models import DayRow
from db.queries.frames import day_frames, summary_frame
from db.reader import Reader
from market.results.published import RESULT_COLUMNS, published

_FORMULA = re.compile(r"^(?![+-]?\d+(\.\d+)?$)(?=[=+\-@\t\r])")


def export(reader: Reader, days: Sequence[DayRow], folder: Path) -> list[Path]:
    """A day at a time, so that a year takes no more memory than a day."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{name}.csv" for name in RESULT_COLUMNS}
    for day in days:
        tables = {"summary": summary_frame([day]), **day_frames(reader, day, *RESULT_COLUMNS)}
        for name, path in paths.items():
            with path.open("w" if day is days[0] else "a", encoding="utf-8", newline="") as file:
                write_csv(published(name, tables[name]), file, header=day is days[0])
    return list(paths.values())


def write_csv(table: pd.DataFrame, file: TextIO, *, header: bool = True) -> None:
    """A name that a spreadsheet would run as a formula gets an apostrophe, and stays text."""
    table = table.copy()
    for name, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            risky = [
                text for text in column.unique() if isinstance(text, str) and _FORMULA.match(text)
            ]
            table[name] = column.replace({text: f"'{text}" for text in risky}) if risky else column
    if "amount" in table:
        table["amount"] = table["amount"].map("{:.2f}".format)
    table.to_csv(file, index=False, header=header, lineterminator="\n")
