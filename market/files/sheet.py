"""One input table, typed by the schema, that remembers where each of its rows came from."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any

from market.errors import Faults, InputError, capped, log, refuse
from market.files.cells import CellReader
from market.files.grid import Grid, grid_of, no_header, read_pages
from market.files.headers import likeness, split_heading, table_named, vocabulary
from market.files.layout import TOTAL, Headings, lay_out
from market.files.page import text_of
from market.files.recognition import SUBMITTED_NAMES, Subjects, recognise
from market.files.schema import Kind, Rows, TableSpec, column_of

_RULE = re.compile(r"[-=_*`.]{3,}")


@dataclass(frozen=True)
class Sheet:
    spec: TableSpec
    source: str
    row_numbers: list[int]
    rows: Rows
    headings: Headings = field(default_factory=dict)
    currency: str = ""
    """The one that its cells or its header name, if any."""
    is_partial: bool = False
    """Some or all of its rows could not be read, and are left out."""

    def __getitem__(self, column: str) -> list[Any]:
        return column_of(self.rows, column)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def with_headings_spelt_as(self, known: Collection[str]) -> "Sheet":
        """Names that stood in a header may, like any header, be in another letter case."""
        key = self.spec.key
        if not isinstance(self.headings.get(key), list):
            return self
        folds = Counter(name.casefold() for name in known)
        spelling = {name.casefold(): name for name in known if folds[name.casefold()] == 1}
        meant = {name: spelling.get(name.casefold(), name) for name in set(self[key])}
        return replace(self, rows=self.rows | {key: list(map(meant.get, self[key]))})

    def place(self, index: int, column: str) -> str:
        heading = self.headings.get(column, column)
        heading = heading if isinstance(heading, str) else heading[index]
        return f"{self.source}, row {self.row_numbers[index]}, {heading}"

    def error(self, index: int, column: str, fault: str) -> InputError:
        return InputError(f"{self.place(index, column)}: {fault}")


def read_submissions(path: Path, subjects: Subjects) -> list[Sheet]:
    """The tables of a file, each known by its columns. Only a workbook can have several."""
    grids = read_grids(path, SUBMITTED_NAMES)
    read = [typed(grid, recognise(grid, subjects)) for grid in grids]
    refuse(fault for _, faults in read for fault in faults)
    # A template's unused sheets have a header and nothing else.
    return [sheet for sheet, _ in read if sheet] or [read[0][0]]


def read_grid(path: Path, spec: TableSpec) -> Grid:
    """The one table of a file that should hold a table of this kind."""
    grids = read_grids(path, vocabulary(spec))
    first, *others = [grid for grid in grids if table_named(grid.page.name) == spec] or grids
    if others:
        raise InputError(f"{path} has several tables. Keep only the sheet of {spec.name}.")
    return first


def read_grids(path: Path, known: Collection[str]) -> list[Grid]:
    """Those of a file's pages that are tables. A workbook may also have drafts and notes."""
    pages, grids = read_pages(path, known), []
    for page in pages:
        if page.hidden:
            log.warning(f"{page.source} is hidden, and is ignored.")
        elif (grid := grid_of(page, known)) and (len(pages) == 1 or _is_table(grid, known)):
            grids.append(grid)
        elif len(pages) > 1:
            log.warning(f"{page.source} is ignored: it has no header row of a table.")
    if not grids:
        raise no_header(str(path), known)
    return grids


def _is_table(grid: Grid, known: Collection[str]) -> bool:
    """One familiar word does not make a table of a page of notes, unless numbers follow it."""
    if likeness(grid.header, known)[0] > 1 or table_named(grid.page.name):
        return True
    return any(isinstance(cell, float) for column in grid.columns for cell in column[:1])


def typed(grid: Grid, spec: TableSpec) -> tuple[Sheet, list[InputError]]:
    """The table and its faulty cells. What is left of a table with faults can still be checked.

    A faulty number becomes NaN, which breaks no rule. A row with any other faulty cell is left out.
    """
    layout = lay_out(grid, spec)
    reader = CellReader(grid.page, spec, layout)
    sheet = Sheet(spec, grid.page.source, layout.row_numbers, {}, layout.headings)
    faults = list(_footer(grid, sheet))
    body = bisect_left(sheet.row_numbers, sheet.row_numbers[-1]) if faults else len(sheet)
    sound = [True] * body + [False] * (len(sheet) - body)
    for name, cells in layout.cells.items():
        column = spec.known[name]
        sheet.rows[name], reasons = reader.read(cells, column)
        if reasons:
            bad = [index for index in range(body) if cells[index] in reasons]
            faults += capped((sheet.error(i, name, reasons[cells[i]]) for i in bad), sheet.source)
            for index in bad if column.kind is not Kind.NUMBER else ():
                sound[index] = False
    sheet = replace(sheet, currency=reader.currency)
    return sheet if all(sound) else _only(sheet, sound), faults


def _footer(grid: Grid, sheet: Sheet) -> Faults:
    """A closing row of sums would pass for one more unit or load."""
    if len(grid.row_numbers) < 2 or sheet.row_numbers[-1:] != grid.row_numbers[-1:]:
        return
    names = vocabulary(sheet.spec)
    for place, (heading, column) in enumerate(zip(grid.header, grid.columns, strict=True)):
        name, text = names.get(split_heading(heading, names)[0]), text_of(column[-1])
        is_label = name == sheet.spec.key or (place == 0 and name != "participant")
        if is_label and (TOTAL.fullmatch(text) or _RULE.fullmatch(text)):
            fault = f"{text} looks like a footer. Delete the row, or rename it."
            yield sheet.error(len(sheet) - 1, name or heading, fault)
            return


def _only(sheet: Sheet, kept: list[bool]) -> Sheet:
    headings = {
        name: heading if isinstance(heading, str) else list(compress(heading, kept))
        for name, heading in sheet.headings.items()
    }
    rows = {name: list(compress(cells, kept)) for name, cells in sheet.rows.items()}
    numbers = list(compress(sheet.row_numbers, kept))
    return replace(sheet, row_numbers=numbers, rows=rows, headings=headings, is_partial=True)
