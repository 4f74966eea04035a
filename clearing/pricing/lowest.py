"""The rule that picks one set of prices where a range of them clears the market."""

import numpy as np

from clearing.arrays import RESIDUE_MW, ByBus, Floats, Indices
from clearing.dispatch.period import PeriodDispatch
from clearing.solvers.mixed_integer import Program


def lowest_duals(solved: PeriodDispatch, anchor: ByBus) -> tuple[Indices, Floats]:
    """The lines at their limits, and the duals of the islands' balances and of those lines.

    Of all the prices that support the dispatch, take those nearest `anchor`. It lies at or below
    any range that has a lower end, and stands in for the end where there is none.
    """
    stack, grid = solved.stack, solved.stack.grid
    at_upper = solved.flow_mw >= grid.upper_mw - RESIDUE_MW
    at_lower = solved.flow_mw <= grid.lower_mw + RESIDUE_MW
    lines = np.flatnonzero(at_upper | at_lower)
    line_dual = np.zeros(grid.line_count)
    line_dual[solved.lines] = solved.dual[grid.island_count :]
    dual = np.concatenate([solved.dual[: grid.island_count], line_dual[lines]])
    by_bus = solved.point.rows(lines)[0]

    accepted, has_room = solved.accepted, solved.has_room
    at_margin = by_bus[:, stack.bus[accepted & has_room]]
    if at_margin.size and np.linalg.matrix_rank(at_margin, tol=1e-7) == len(dual):
        return lines, dual

    floor, ceiling = np.full(grid.bus_count, -np.inf), np.full(grid.bus_count, np.inf)
    np.maximum.at(floor, stack.bus[accepted], stack.price[accepted])
    np.minimum.at(ceiling, stack.bus[has_room], stack.price[has_room])
    # Widened to hold the solver's own prices, which may miss by its tolerance.
    floor, ceiling = np.minimum(floor, dual @ by_bus), np.maximum(ceiling, dual @ by_bus)

    program, balances = Program(), np.ones(grid.island_count, dtype=bool)
    duals = program.columns(
        np.where(np.append(balances, at_upper[lines]), -np.inf, 0.0),
        np.where(np.append(balances, at_lower[lines]), np.inf, 0.0),
    )
    program.add(program.rows(floor, ceiling), duals[:, None], by_bus)
    distance = program.rows(anchor, anchor)
    program.add(distance, duals[:, None], by_bus)
    for sign in (1.0, -1.0):
        program.add(distance, program.columns(np.zeros(grid.bus_count), np.inf, 1.0), sign)
    chosen = program.minimise().x
    return lines, dual if chosen is None else chosen[duals]
