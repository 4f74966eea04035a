"""Reading a file of intraday orders."""

from dataclasses import replace
from datetime import date, time
from pathlib import Path

from market.errors import log, refuse
from market.files.grid import Grid
from market.files.headers import is_hour_heading, split_heading, vocabulary
from market.files.page import Cell
from market.files.schema.orders import ORDERS
from market.files.sheet import Sheet
from market.files.typed import read_grid, typed


def read_orders(path: Path, period_minutes: int) -> Sheet:
    sheet, faults = typed(_with_times_as_text(read_grid(path, ORDERS)), ORDERS)
    refuse(faults)
    if sheet and period_minutes < 60 and is_hour_heading(str(sheet.headings["period"])):
        log.warning(
            f"{sheet.place(0, 'period')}: an order is for one period of {period_minutes} minutes, "
            "so the numbers are taken as periods. If they are, head the column period."
        )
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
