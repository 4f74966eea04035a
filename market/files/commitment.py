"""Reading a given commitment: a row for each unit, and a column of 0 or 1 for each period."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from clearing.arrays import Commitment
from clearing.audit.units import switching_rules
from clearing.problem import DayProblem
from market.errors import InputError, suggestion
from market.files.cells import without_float_tail
from market.files.schema import Column, Kind, TableSpec
from market.files.sheet import typed
from market.files.text import read_grid


def read_commitment(path: Path, problem: DayProblem) -> Commitment:
    names, periods = problem.units.names, [str(p + 1) for p in range(problem.period_count)]
    flags = (Column(period, "", Kind.FLAG, required=True) for period in periods)
    spec = TableSpec("commitments", "", (Column("unit", "", Kind.NAME, required=True), *flags))
    grid = read_grid(path, spec.known)
    grid = replace(grid, header=[without_float_tail(name) for name in grid.header])
    if extra := [name for name in grid.header if name.isdecimal() and name not in periods]:
        raise InputError(
            f"{path}, row {grid.header_row}, {extra[0]}: the day has periods 1 to {len(periods)}. "
            "Delete the column."
        )
    sheet = typed(grid, spec)

    row_of: dict[str, int] = {}
    for index, unit in enumerate(sheet["unit"]):
        if unit not in names:
            raise sheet.error(index, "unit", f"there is no unit {unit}. {suggestion(unit, names)}")
        if row_of.setdefault(unit, index) != index:
            raise sheet.error(index, "unit", f"{unit} has a row already. Keep one.")
    if missing := [name for name in names if name not in row_of]:
        raise InputError(f"{path}, unit: there is no row for {missing[0]}. Give every unit a row.")

    on = np.array([[sheet[period][row_of[name]] for period in periods] for name in names]) > 0
    for holds, fault in switching_rules(problem, on):
        for unit, period in np.argwhere(~holds)[:1]:
            fault = f"{names[unit]} {fault}. Change its row, or the unit's data."
            raise sheet.error(row_of[names[unit]], periods[period], fault)
    return on
