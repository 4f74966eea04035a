"""The rows that tie the units together in each period: balances and line limits."""

from typing import NamedTuple

import numpy as np

from clearing.arrays import Floats, Indices
from clearing.curves import Curves
from clearing.dispatch.day import Schedule
from clearing.network.grid import Grid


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


def couple(curves: Curves, grid: Grid, schedule: Schedule, lines: Indices) -> Coupling:
    """The network linearised at `schedule`, with a row for each of `lines`."""
    by_bus, lower_mw, upper_mw = zip(*(p.point.rows(lines) for p in schedule.periods), strict=True)
    curvature = np.zeros((0, 0))
    if grid.is_lossy:
        response = grid.unloaded.flow_response(curves.bus)
        curvature = response.T @ (grid.loss_per_mw2[:, None] * response)
    return Coupling(
        coefficient=np.ascontiguousarray(np.array(by_bus)[:, :, curves.bus]),
        lower_mw=np.array(lower_mw),
        upper_mw=np.array(upper_mw),
        island_count=int(grid.island_count),
        island=grid.island[curves.bus],
        tangent_mw=schedule.injection_mw,
        curvature=np.ascontiguousarray(curvature),
    )
