"""Small, strictly convex quadratic programmes, by the primal active-set method.

Prices hang on which steps are exactly full or exactly empty, so the answer must land on its
bounds rather than near them, and must not be regularised.
"""

import numpy as np

from clearing.arrays import Flags, Floats
from clearing.solvers.linear import Polytope

_PARALLEL = 1e-9
"""A constraint that a step changes by less than this share of its length cannot block it."""


def minimise_quadratic(
    hessian: Floats, gradient: Floats, region: Polytope, start: Floats, *, free: Flags
) -> Floats:
    """Minimise `gradient·d + d·hessian·d / 2` over `d = x - start`, from a feasible `start`.

    `free` marks the variables not held at a bound to begin with. Constraints join the working
    set only when they block a step, which keeps it independent however redundant the rows are.
    """
    count = len(start)
    normals = region.matrix
    lower = np.concatenate([region.lower, region.row_lower])
    upper = np.concatenate([region.upper, region.row_upper])
    # For each variable, then each row: +1 if held at its lower bound, -1 at its upper, else 0.
    side = np.zeros(len(lower))
    side[:count] = np.where(free, 0, np.where(start - region.lower <= region.upper - start, 1, -1))
    tolerance = 1e-12 * max(1.0, np.abs(gradient).max(initial=0.0))
    x = start.copy()
    for _ in range(20 * len(lower)):
        slope = gradient + hessian @ (x - start)
        rows = side[count:] != 0
        step, dual = _newton_step(hessian, slope, normals[rows], side[:count] == 0)
        change = np.concatenate([step, normals @ step])
        blocker, length = _first_block(np.concatenate([x, normals @ x]), change, lower, upper, side)
        x += length * step
        if blocker is not None:
            side[blocker] = -np.sign(change[blocker])
            if blocker < count:
                x[blocker] = (lower if side[blocker] > 0 else upper)[blocker]
            continue
        multiplier = np.zeros(len(side))
        multiplier[:count] = slope + hessian @ step - dual @ normals[rows]
        multiplier[count:][rows] = dual
        pull = np.where(lower < upper, side * multiplier, 0.0)
        if pull.min() >= -tolerance:
            break
        side[pull.argmin()] = 0
    return np.clip(x, region.lower, region.upper)


def _newton_step(
    hessian: Floats, slope: Floats, normals: Floats, free: Flags
) -> tuple[Floats, Floats]:
    """The step to the minimum on the working set, and the multipliers of its rows."""
    columns = np.flatnonzero(free)
    size, active = len(columns), normals[:, columns]
    system = np.zeros((size + len(active),) * 2)
    system[:size, :size] = hessian[columns[:, None], columns]
    system[size:, :size], system[:size, size:] = active, active.T
    right = np.zeros(len(system))
    right[:size] = -slope[columns]
    solution = np.asarray(np.linalg.solve(system, right), dtype=np.float64)
    step = np.zeros(len(slope))
    if size > len(active):
        step[columns] = solution[:size]
    return step, -solution[size:]


def _first_block(
    value: Floats, change: Floats, lower: Floats, upper: Floats, side: Floats
) -> tuple[int | None, float]:
    """The constraint that the step meets first, if any, and the share of the step taken."""
    speed = np.abs(change)
    moving = np.flatnonzero((side == 0) & (speed > _PARALLEL * max(speed.max(), 1e-2)))
    if len(moving) == 0:
        return None, 1.0
    room = np.maximum(np.where(change > 0, upper - value, value - lower)[moving], 0.0)
    reach = room / speed[moving]
    if reach.min() >= 1.0:
        return None, 1.0
    # Of those met at once, the one met most squarely keeps the system well conditioned.
    at_once = reach <= ((room + 1e-10) / speed[moving]).min()
    choice = np.argmax(at_once * speed[moving])
    return int(moving[choice]), float(min(reach[choice], 1.0))
