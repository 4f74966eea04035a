"""A page as a header and the columns below it, whatever stands above or between its rows."""

from array import array
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, islice, zip_longest
from pathlib import Path

from market.errors import InputError, listed, log
from market.files.delimited import delimited_page
from market.files.headers import MOST_TITLE_ROWS, find_header, heading_of
from market.files.limits import MOST_CELLS, require_within
from market.files.page import Cell, Page, Row, text_of
from market.files.text import decode, read_bytes
from market.files.workbook import is_workbook, workbook_pages

_BATCH_ROWS = 100
"""Too few to wake the garbage collector, which would walk the growing columns again and again."""
_MOST_SHARED = 200_000
"""Past so many different cells, remembering them takes more room than it saves."""


@dataclass(frozen=True)
class Grid:
    page: Page
    header_row: int
    header: list[str]
    row_numbers: Sequence[int]
    columns: list[list[Cell]]
    titles: str = ""
    """What stands above the header, comments included."""

    def error(self, heading: str, fault: str) -> InputError:
        return InputError(f"{self.page.source}, row {self.header_row}, {heading}: {fault}")

    def without(self, places: Collection[int]) -> "Grid":
        """Less some of its columns."""
        kept = [place not in places for place in range(len(self.header))]
        header, columns = list(compress(self.header, kept)), list(compress(self.columns, kept))
        return replace(self, header=header, columns=columns)

    def keeping(self, rows: Sequence[bool]) -> "Grid":
        columns = [list(compress(column, rows)) for column in self.columns]
        return replace(
            self, row_numbers=array("q", compress(self.row_numbers, rows)), columns=columns
        )


def read_pages(path: Path, known: Collection[str]) -> list[Page]:
    """A workbook's sheets, or a text file's one page. The content decides, not the suffix."""
    raw = read_bytes(path)
    if is_workbook(raw):
        return workbook_pages(raw, str(path))
    return [delimited_page(decode(raw, str(path)), str(path), path.stem, known)]


def required_grid(page: Page, known: Collection[str]) -> Grid:
    early = list(islice(page.rows, MOST_TITLE_ROWS))
    if grid := grid_of(replace(page, rows=chain(early, page.rows)), known):
        return grid
    number, cells = max(early, key=lambda row: sum(c != "" for c in row[1]), default=(1, ()))
    found = listed(filter(None, map(heading_of, cells)))
    raise InputError(
        f"{page.source}, row {number}: "
        + (f"none of {found} is the name of a column. " if found else "it is empty. ")
        + f"Begin with a header of column names, such as {','.join(list(known)[:4])}."
    )


def grid_of(page: Page, known: Collection[str]) -> Grid | None:
    """None if no early row has any of the `known` names."""
    early = list(islice(page.rows, MOST_TITLE_ROWS))
    if (found := find_header(early, known)) is None:
        return None
    header_row, header = found[0], list(map(heading_of, found[1]))
    while not header[-1] and header[1:]:
        header.pop()
    row_numbers = array("q")
    above = (" ".join(map(heading_of, cells)) for number, cells in early if number < header_row)
    titles = "\n".join([page.comments.replace('""', '"'), *above])
    grid = Grid(page, header_row, header, row_numbers, [[] for _ in header], titles)
    body = chain((row for row in early if row[0] > header_row), page.rows)
    rows, shared = _within_header(grid, body, len(found[1])), dict[Cell, Cell]()
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers, cells = zip(*batch, strict=True)
        row_numbers.extend(numbers)
        require_within(len(grid.row_numbers) * len(header), MOST_CELLS, "cells", page.source)
        # The header leads, so that short rows are filled to its width.
        across = zip_longest(header, *cells, fillvalue="")
        for column, more in zip(grid.columns, across, strict=True):
            # A workbook's cells come trimmed. The repeats of a cell share one object.
            trimmed = list(map(str.strip, more[1:])) if page.delimiter else more[1:]
            column.extend(map(shared.setdefault, trimmed, trimmed))
        if len(shared) > _MOST_SHARED:
            shared.clear()
    return grid


def _within_header(grid: Grid, rows: Iterator[Row], saved_width: int) -> Iterator[Row]:
    """Notes beside the table are left out. A row that a stray delimiter shifted is refused."""
    width, page, warned = len(grid.header), grid.page, False
    for number, cells in rows:
        if len(cells) <= width:
            yield number, cells
            continue
        if (beside := _last_filled(cells)) >= width:
            where = f"{page.source}, row {number}, column {beside + 1}"
            split_number = page.delimiter == "," and text_of(cells[width])[:1].isdigit()
            if page.delimiter and (beside >= saved_width or split_number):
                raise InputError(
                    f"{where}: the row has more cells than the header. "
                    f"Put in quotes any cell that holds {page.delimiter!r}."
                )
            if not warned:
                log.warning(f"{where}: cells that have no header are ignored.")
            warned = True
            if _last_filled(cells[:width]) < 0:
                continue
        yield number, cells[:width]


def _last_filled(cells: Sequence[Cell]) -> int:
    return next((place for place in reversed(range(len(cells))) if text_of(cells[place])), -1)
