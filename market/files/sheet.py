"""One input table, typed by the schema, that remembers where each of its rows came from."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from market.errors import InputError, log, suggestion
from market.files.cells import Notation, parse_cell
from market.files.schema import (
    AVAILABILITY,
    BIDS,
    BUDGETS,
    DEMAND,
    FUEL,
    OFFERS,
    OUTAGES,
    RESERVE_OFFERS,
    RESERVES,
    SUBMITTED,
    Column,
    Kind,
    Rows,
    TableSpec,
    column_of,
)
from market.files.text import Grid, read_grid

_FOOTER = re.compile(r"(grand |sub)?totals?:?|sum|\W+", re.IGNORECASE)
_TELLTALES = {
    "fuel_factor": FUEL,
    "energy_mwh": BUDGETS,
    "direction": RESERVES,
    "product": RESERVE_OFFERS,
    "line": OUTAGES,
}
"""Columns that settle which table a submission is, tried in order."""


@dataclass(frozen=True)
class Sheet:
    spec: TableSpec
    source: str
    row_numbers: list[int]
    rows: Rows

    def __getitem__(self, column: str) -> list[Any]:
        return column_of(self.rows, column)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def error(self, index: int, column: str, fault: str) -> InputError:
        return InputError(f"{self.source}, row {self.row_numbers[index]}, {column}: {fault}")


def read_sheet(path: Path, spec: TableSpec) -> Sheet:
    return typed(read_grid(path, spec.known), spec)


def read_submission(path: Path) -> Sheet:
    """A table that is known by its columns."""
    names = {name: None for spec in (OFFERS, *SUBMITTED.values()) for name in spec.known}
    grid = read_grid(path, names)
    return typed(grid, _recognise(grid))


def _recognise(grid: Grid) -> TableSpec:
    header = set(grid.header)
    for telltale, table in _TELLTALES.items():
        if telltale in header:
            return table
    spec = DEMAND
    if "price" in header:
        spec = BIDS if "load" in header and "unit" not in header else OFFERS
    elif "unit" in header:
        spec = AVAILABILITY
    # Offers with a misspelt header would otherwise pass for availability or for demand.
    strangers = [name for name in grid.header if name and name not in spec.known]
    if strangers and spec in (DEMAND, AVAILABILITY):
        raise InputError(
            f"{grid.source}, row {grid.header_row}, {strangers[0]}: with this column, the table is "
            "none of offers (unit, mw, price), bids (load, mw, price), demand (period, load, mw) "
            "or availability (unit, mw). Rename the column or delete it."
        )
    return spec


def typed(grid: Grid, spec: TableSpec) -> Sheet:
    place = _place_columns(grid, spec)
    for number, cells in grid.rows:
        if any(cells[len(grid.header) :]):
            raise InputError(
                f"{grid.source}, row {number}, column {len(grid.header) + 1}: the row has more "
                f"cells than the header. Put in quotes any cell that holds {grid.delimiter!r}."
            )
    text = {
        name: [cells[index] if index < len(cells) else "" for _, cells in grid.rows]
        for name, index in place.items()
    }
    columns = spec.known
    numeric = (text[name] for name in text if columns[name].kind is Kind.NUMBER)
    notation = Notation.of(chain(*numeric), text.get("day", ()), grid.delimiter)
    sheet = Sheet(spec, grid.source, [number for number, _ in grid.rows], {})
    for name, cells in text.items():
        parse = cache(partial(parse_cell, column=columns[name], notation=notation))
        sheet.rows[name] = _parse_column(sheet, columns[name], cells, parse)
    for name in sheet[spec.key][-1:]:
        if name and len(sheet) > 1 and _FOOTER.fullmatch(name):
            fault = f"{name} looks like a footer, not a {spec.key}. Delete the row, or rename it."
            raise sheet.error(len(sheet) - 1, spec.key, fault)
    return sheet


def _parse_column(
    sheet: Sheet, column: Column, cells: list[str], parse: Callable[[str], Any]
) -> list[Any]:
    values: list[Any] = []
    try:
        values.extend(map(parse, cells))
    except ValueError as fault:
        raise sheet.error(len(values), column.name, str(fault)) from None
    return values


def _place_columns(grid: Grid, spec: TableSpec) -> dict[str, int]:
    """Each known column's position, in the schema's order."""
    where, known = f"{grid.source}, row {grid.header_row}", spec.known
    for index, name in enumerate(grid.header):
        if name in known and name in grid.header[:index]:
            raise InputError(f"{where}, {name}: the column appears twice. Keep one.")
        if name and name not in known:
            log.warning(f"{where}: the column {name} is ignored. {suggestion(name, known)}")
    for column in spec.columns:
        if column.required and column.name not in grid.header:
            needed = ", ".join(column.name for column in spec.columns if column.required)
            raise InputError(
                f"{where}, {column.name}: the column is missing. "
                f"A table of {spec.name} needs {needed}."
            )
    return {name: grid.header.index(name) for name in known if name in grid.header}
