"""Reading a file of intraday orders."""

from dataclasses import replace
from datetime import date, time
from pathlib import Path

from market.errors import refuse
from market.files.grid import Grid
from market.files.headers import split_heading, vocabulary
from market.files.page import Cell
from market.files.schema.orders import ORDERS
from market.files.sheet import Sheet
from market.files.typed import read_grid, typed


def read_orders(path: Path) -> Sheet:
    sheet, faults = typed(_with_times_as_text(read_grid(path, ORDERS)), ORDERS)
    refuse(faults)
    return sheet


def _with_times_as_text(grid: Grid) -> Grid:
    """Only the market can say which moment a workbook's time is."""
    names = vocabulary(ORDERS)
    columns: list[list[Cell]] = [
        [str(cell) if isinstance(cell, date | time) else cell for cell in cells]
        if names.get(split_heading(heading, names)[0]) == "time"
        else cells
        for heading, cells in zip(grid.header, grid.columns, strict=True)
    ]
    return replace(grid, columns=columns)
