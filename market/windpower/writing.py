"""Writing a table of scenarios."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from market.errors import InputError
from market.files.export import rows_of, write_csv
from market.files.schema import SCENARIOS
from market.files.workbook.writing import Table, new_workbook


def require_free(path: Path, inputs: Iterable[Path], *, overwrite: bool) -> None:
    if not path.exists():
        return
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'scenarios.csv'}.")
    if any(file.exists() and file.samefile(path) for file in inputs):
        raise InputError(f"{path} is one of the files to read. Name another to write.")
    if not overwrite:
        raise InputError(f"{path} exists. Name a new file, or replace it with --overwrite.")


def write_scenarios(table: pd.DataFrame, path: Path) -> None:
    """As a workbook if it is named like one, and otherwise as CSV."""
    if path.suffix.casefold() == ".xlsx":
        with new_workbook(path) as book:
            Table(book, SCENARIOS.name, list(table.columns)).add(rows_of(table))
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(table, file)
