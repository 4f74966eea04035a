"""The rows that tie the units together in each period: balances and line limits."""

from typing import NamedTuple

import numpy as np

from clearing.arrays import Floats, Indices
from clearing.dispatch.day import Dispatcher, Schedule
from clearing.network.rows import NetworkRows
from clearing.problem import DayProblem

MOST_LINKED_ISLANDS = 12
"""Links join the islands' rows in the simplex, whose dense factors suit only a few."""


class Coupling(NamedTuple):
    """`lower ≤ coefficient·injection ≤ upper`: each island's balance, then each watched line."""

    coefficient: Floats
    """Period by row by resource."""
    lower_mw: Floats
    upper_mw: Floats
    island_count: int
    island: Indices
    """By resource."""
    tangent_mw: Floats
    """Period by resource: the injections at which the losses were linearised."""
    curvature: Floats
    """Resource by resource: leaving the tangent by d loses `d·curvature·d` MW more than the
    balance allows for. Empty without losses."""


def couple(problem: DayProblem, rows: NetworkRows, schedule: Schedule) -> Coupling:
    """`rows` are linearised at `schedule`, and have the same islands and gates in each period."""
    by_bus, lower_mw, upper_mw = zip(*rows.dense, strict=True)
    grid, allocation, curvature = rows.points[0].grid, schedule.allocation, np.zeros((0, 0))
    bus = np.concatenate([problem.units.bus, problem.loads.bus, problem.links.to_bus])
    coefficient = np.array(by_bus)[:, :, bus]
    coefficient[..., len(bus) - len(allocation.link_mw) :] -= np.array(by_bus)[
        :, :, problem.links.from_bus
    ]
    if grid.is_lossy:
        response = grid.unloaded.flow_response(bus)
        curvature = response.T @ (grid.loss_per_mw2[:, None] * response)
    injection_mw = [allocation.output_mw - allocation.spilled_mw, -allocation.consumption_mw]
    return Coupling(
        coefficient=np.ascontiguousarray(coefficient),
        lower_mw=np.array(lower_mw),
        upper_mw=np.array(upper_mw),
        island_count=int(grid.island_count),
        island=grid.island[bus],
        tangent_mw=np.ascontiguousarray(np.vstack([*injection_mw, allocation.link_mw]).T),
        curvature=np.ascontiguousarray(curvature),
    )


def is_separable(dispatcher: Dispatcher) -> bool:
    """Whether the search can cost each period alone, from the curves and these rows."""
    problem, limits, grids = dispatcher.problem, dispatcher.limits, dispatcher.grids
    return not (
        (limits.is_ramped | limits.is_tapered).any()
        or np.isfinite(problem.units.budget_mwh).any()
        or problem.reserves.required_mw.any()
        or problem.storage.names
        or (problem.links.names and dispatcher.is_lossy)
        or (problem.links.names and grids[0].island_count > MOST_LINKED_ISLANDS)
        or any((grid.island != grids[0].island).any() for grid in grids)
    )
