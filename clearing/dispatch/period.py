"""Dispatch of one period: an LP over the steps, repeated until lines and losses agree with it."""

from dataclasses import dataclass

import numpy as np

from clearing.arrays import RESIDUE_MW, ByLine, Flags, Floats, Indices
from clearing.dispatch.losses import curved_step, is_settled
from clearing.dispatch.stack import Stack
from clearing.dispatch.ties import share_ties
from clearing.errors import ClearingError
from clearing.network.grid import Linearisation
from clearing.solvers.linear import LinearSolver

_MOST_ROUNDS = 300
_LINES_ADDED_AT_ONCE = 20


@dataclass(frozen=True)
class PeriodDispatch:
    stack: Stack
    fill_mw: Floats
    flow_mw: ByLine
    point: Linearisation
    lines: Indices
    """The lines that had to be given a row."""
    dual: Floats
    """For each island's balance, then for each of `lines`."""

    @property
    def accepted(self) -> Flags:
        return self.fill_mw > RESIDUE_MW

    @property
    def has_room(self) -> Flags:
        return self.fill_mw < self.stack.width_mw - RESIDUE_MW


def dispatch_period(stack: Stack, solver: LinearSolver, period: int) -> PeriodDispatch:
    """Start without losses or line rows, and bring in each as the flows call for it."""
    grid = stack.grid
    point, lines = grid.unloaded, np.zeros(0, dtype=np.int64)
    last_mw: Floats | None = None
    for round_number in range(_MOST_ROUNDS):
        region = stack.region(point, lines)
        optimum = solver.minimise(stack.price, region, warm=round_number > 0)
        if optimum is None:
            # Tangents taken far from the answer can exclude it. At zero flow they never do.
            point = grid.linearise(point.flow_mw / 2)
            continue
        if last_mw is None:
            settled = not grid.is_lossy
            fill_mw = share_ties(stack, point, region, optimum, optimum.x)
        elif settled := is_settled(stack, region, optimum, last_mw):
            fill_mw = share_ties(stack, point, region, optimum, last_mw)
        else:
            bus_price = optimum.dual @ point.rows(lines)[0]
            fill_mw = curved_step(stack, point, region, optimum, bus_price, last_mw)

        flow_mw = point.flows_mw(stack.bus_injection_mw(fill_mw))
        if len(overloaded := _worst_overloads(point, flow_mw, lines)):
            lines = np.concatenate([lines, overloaded])
        elif settled and _is_tangent(point, flow_mw):
            return PeriodDispatch(stack, fill_mw, flow_mw, point, lines, optimum.dual)
        else:
            point, last_mw = grid.linearise(flow_mw), fill_mw
    raise ClearingError(
        f"The dispatch of period {period + 1} does not settle. Check that r_pu and x_pu are per "
        "unit on the case's base_mva, not percent or ohms."
    )


def _worst_overloads(point: Linearisation, flow_mw: ByLine, watched: Indices) -> Indices:
    grid = point.grid
    overloaded = grid.overloaded(flow_mw)
    overloaded[watched] = False
    lines = np.flatnonzero(overloaded)
    excess_mw = np.maximum(flow_mw - grid.upper_mw, grid.lower_mw - flow_mw)[lines]
    return lines[np.argsort(-excess_mw, kind="stable")[:_LINES_ADDED_AT_ONCE]]


def _is_tangent(point: Linearisation, flow_mw: ByLine) -> bool:
    """Whether the marginal losses at `flow_mw` are those that `point` assumed."""
    return bool(np.all(point.grid.loss_per_mw2 * np.abs(flow_mw - point.flow_mw) < 1e-9))
