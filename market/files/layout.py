"""Finding each of a table's columns in a grid, which may be long or wide."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain, compress, cycle, repeat
from typing import TypeVar

from market.errors import log, refuse, suggestion
from market.files.grid import Grid
from market.files.headers import folded, period_named, split_heading, vocabulary
from market.files.limits import MOST_ROWS, require_within
from market.files.measures import currencies_differ, currency_in, is_unit_of, unit_in_words
from market.files.page import Cell
from market.files.schema import Kind, TableSpec

TOTAL = re.compile(r"(grand |sub)?total(s|es| general)?:?|suma?", re.IGNORECASE)
REMARK = re.compile(r"(note|nota|comment|comentario|remark)s?|observaci[oó]n(es)?", re.IGNORECASE)
_CLOCK_TIME = re.compile(r"\d\d?:\d\d")
_MOST_WARNINGS = 30

T = TypeVar("T")
Headings = Mapping[str, str | list[str]]
"""What a file calls each column. Cells that came from several columns have a heading each."""


@dataclass(frozen=True)
class Layout:
    """A table with a row for each value, and its columns in the schema's order."""

    row_numbers: list[int]
    cells: dict[str, list[Cell]]
    headings: Headings
    currency: str
    """The one that the header names, if any."""


def lay_out(grid: Grid, spec: TableSpec) -> Layout:
    place, units = _place_columns(grid, spec)
    grid, units = _without_row_of_units(grid, spec, place, units)
    layout = Layout(
        grid.row_numbers,
        {name: grid.columns[index] for name, index in place.items()},
        {name: grid.header[index] for name, index in place.items()},
        _currency(grid, units),
    )
    others = sorted(set(range(len(grid.header))) - set(place.values()))
    axis, spread = _spread(grid, spec, layout, others)
    if spread:
        layout = _unfolded(grid, spec, layout, axis, spread)
    _warn_of_ignored(grid, spec, [index for index in others if index not in spread])
    needed = [column.name for column in spec.columns if column.required]
    fault = f"the column is missing. A table of {spec.name} needs {', '.join(needed)}."
    refuse(grid.error(name, fault) for name in needed if name not in layout.cells)
    return replace(layout, cells={n: layout.cells[n] for n in spec.known if n in layout.cells})


def _place_columns(grid: Grid, spec: TableSpec) -> tuple[dict[str, int], dict[str, str]]:
    known = vocabulary(spec)
    place: dict[str, int] = {}
    units: dict[str, str] = {}
    for index, heading in enumerate(grid.header):
        word, unit = split_heading(heading, known)
        if (name := known.get(word)) is None:
            continue
        if place.setdefault(name, index) != index:
            raise grid.error(heading, f"the column {name} appears twice. Keep one.")
        column = spec.known[name]
        if unit and column.kind is Kind.NUMBER:
            if not is_unit_of(unit, column):
                fault = f"{name} is in {unit_in_words(column)}. Convert the column, and its header."
                raise grid.error(heading, fault)
            units[name] = unit
    return place, units


def _without_row_of_units(
    grid: Grid, spec: TableSpec, place: dict[str, int], units: dict[str, str]
) -> tuple[Grid, dict[str, str]]:
    """A row such as `,MW,€/MWh` may stand below the header, if it agrees with the schema."""
    below = {name: str(cell) for name, i in place.items() for cell in grid.columns[i][:1]}
    given = {name: text for name, text in below.items() if text not in ("", "-")}
    measured = {column.name: column for column in spec.columns if column.kind is Kind.NUMBER}
    if not given or not all(n in measured and is_unit_of(given[n], measured[n]) for n in given):
        return grid, units
    rest = [column[1:] for column in grid.columns]
    return replace(grid, row_numbers=grid.row_numbers[1:], columns=rest), units | given


def _currency(grid: Grid, units: dict[str, str]) -> str:
    currency = ""
    for name, unit in units.items():
        if currencies_differ(unit, currency):
            raise grid.error(name, f"another column is in {currency}. Use one currency.")
        currency = currency or currency_in(unit)
    return currency


def _spread(
    grid: Grid, spec: TableSpec, layout: Layout, others: list[int]
) -> tuple[str, dict[int, Cell]]:
    """What a wide table has a column for each of, and which one each of those columns is for."""
    if sum(name not in layout.cells for name in spec.spreadable) != 1:
        return "", {}
    headed = {i: grid.header[i] for i in others if grid.header[i]}
    if "period" not in layout.cells:
        for heading in filter(_CLOCK_TIME.match, headed.values()):
            fault = "a time could be a period's start or its end. Number the periods from 1."
            raise grid.error(heading, fault)
        periods = {index: period_named(heading) for index, heading in headed.items()}
        return "period", {i: float(period) for i, period in periods.items() if period is not None}
    if spec.key in layout.cells:
        return "", {}
    for heading in filter(TOTAL.fullmatch, headed.values()):
        raise grid.error(heading, f"it looks like a sum, not a {spec.key}. Delete the column.")
    named = {i: heading for i, heading in headed.items() if not REMARK.fullmatch(heading)}
    return spec.key, {i: re.sub(r" ?[(\[]MW[)\]]$", "", heading) for i, heading in named.items()}


def _unfolded(
    grid: Grid, spec: TableSpec, layout: Layout, axis: str, spread: dict[int, Cell]
) -> Layout:
    """A row for each cell under the spread columns that is not blank."""
    first: dict[Cell, int] = {}
    for index, label in spread.items():
        if first.setdefault(label, index) != index:
            raise grid.error(grid.header[index], "the column appears twice. Keep one.")
    values = list(chain.from_iterable(zip(*(grid.columns[i] for i in spread), strict=True)))
    filled = [cell != "" for cell in values]
    require_within(sum(filled), MOST_ROWS, "values", grid.page.source)

    def repeated(column: list[T]) -> list[T]:
        return list(compress(chain.from_iterable(map(repeat, column, repeat(len(spread)))), filled))

    value = next(name for name in spec.spreadable if name not in layout.cells)
    cells = {name: repeated(column) for name, column in layout.cells.items()}
    cells[axis] = list(compress(cycle(spread.values()), filled))
    cells[value] = list(compress(values, filled))
    above = list(compress(cycle(grid.header[index] for index in spread), filled))
    headings = {**layout.headings, axis: above, value: above}
    return Layout(repeated(layout.row_numbers), cells, headings, layout.currency)


def _warn_of_ignored(grid: Grid, spec: TableSpec, ignored: list[int]) -> None:
    where = f"{grid.page.source}, row {grid.header_row}"
    ignored = [i for i in ignored if grid.header[i] or any(cell != "" for cell in grid.columns[i])]
    for index in ignored[:_MOST_WARNINGS]:
        if heading := grid.header[index]:
            advice = suggestion(folded(heading), vocabulary(spec))
            log.warning(f"{where}: the column {heading} is ignored. {advice}")
        else:
            log.warning(f"{where}: column {index + 1} has no header, and is ignored.")
    if rest := len(ignored[_MOST_WARNINGS:]):
        log.warning(f"{where}: {rest:,} more columns are ignored.")
