"""The rule that picks one dispatch from several of equal cost."""

from dataclasses import replace

import numpy as np

from clearing.arrays import Floats
from clearing.dispatch.stack import Stack
from clearing.network.grid import Linearisation
from clearing.solvers.linear import Polytope, Vertex
from clearing.solvers.quadratic import minimise_quadratic


def price_tolerance(price: Floats) -> Floats:
    """Two prices closer than this are the same price."""
    return 1e-8 + 1e-9 * np.abs(price)


def share_ties(
    stack: Stack, point: Linearisation, region: Polytope, optimum: Vertex, fill_mw: Floats
) -> Floats:
    """Among the optimal fills, the one with the least `Σ (MW refused)² / width`.

    Steps that the network treats alike then share in proportion to their size, the others come
    as close to that as the lines allow, and a bid that meets an offer at its own price trades.
    """
    tied = np.abs(optimum.reduced_cost) <= price_tolerance(stack.price)
    priced = np.abs(optimum.dual) > 1e-9
    if tied.sum() <= priced.sum():
        return fill_mw

    face = region.holding(fill_mw, tied)
    start_mw, width_mw = fill_mw[tied], stack.width_mw[tied]
    activity = face.matrix @ start_mw
    # Moving power over a line with resistance would change the losses, and so is no tie.
    lossy = stack.grid.loss_per_mw2 > 0
    keep = np.zeros((0, len(start_mw)))
    if point.flow_mw[lossy].any():
        keep = point.flow_response(stack.bus[tied])[lossy]
    face = replace(
        face,
        matrix=np.vstack([face.matrix, keep]),
        row_lower=np.append(np.where(priced, activity, face.row_lower), keep @ start_mw),
        row_upper=np.append(np.where(priced, activity, face.row_upper), keep @ start_mw),
    )
    wish_mw = np.where(stack.is_load[tied], 0.0, width_mw)
    shared_mw = fill_mw.copy()
    shared_mw[tied] = minimise_quadratic(
        np.diag(1 / width_mw),
        (start_mw - wish_mw) / width_mw,
        face,
        start_mw,
        free=np.ones(len(start_mw), dtype=bool),
    )
    return shared_mw
