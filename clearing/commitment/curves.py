"""Units and loads in one form: a convex cost of injecting power at a bus.

A running unit injects from 0 MW up: its first segment, to its minimum output, is priced at minus
the value of lost load, because falling short of it means spilling. A load injects from minus all
that it wants up to 0 MW: first by giving up bids, then by shedding at the value of lost load.
A link injects at its end what it takes at its start, at no cost.
Injecting nothing anywhere is always allowed, so every commitment has a dispatch, and shortage and
surplus need no code of their own in the search.
"""

from typing import NamedTuple

import numpy as np

from clearing.arrays import Floats, Indices
from clearing.problem import DayProblem


class Curves(NamedTuple):
    """Period by resource by segment. Resources are the units, the loads, then the links."""

    edge_mw: Floats
    """Ends of the segments: one more than there are segments."""
    cost_per_h: Floats
    """At each edge: offered cost and penalties, less the value of the bids served."""
    price: Floats
    segment_count: Indices
    """Period by resource. Segments past this count are padding."""


def injection_curves(problem: DayProblem) -> Curves:
    """The curves of every unit, were it on, and of every load and link. Steps must be flat."""
    units, loads, penalty = problem.units, problem.loads, problem.value_of_lost_load
    p_min_mw = np.where(units.available, units.p_min_mw, 0.0)
    p_max_mw = np.where(units.available, units.p_max_mw, 0.0)
    end_mw = np.clip(units.offers.width_mw.cumsum(axis=-1), p_min_mw[..., None], None)
    flexible_mw = np.diff(np.minimum(end_mw, p_max_mw[..., None]), prepend=p_min_mw[..., None])
    bid_mw, links = loads.bids.width_mw.sum(axis=-1), problem.links
    back_mw, forth_mw = (
        mw[:, None] * links.in_service for mw in (links.reverse_limit_mw, links.limit_mw)
    )

    width_mw = _stack(
        np.dstack([p_min_mw, flexible_mw]),
        np.dstack([loads.bids.width_mw[..., ::-1], loads.demand_mw]),
        np.dstack([back_mw, forth_mw]),
    )
    price = _stack(
        np.dstack([np.full_like(p_min_mw, -penalty), units.offers.price]),
        np.dstack([loads.bids.price[..., ::-1], np.full_like(bid_mw, penalty)]),
        np.zeros((*back_mw.shape, 2)),
    )
    cost_at_minimum = units.fixed_cost_per_h + units.offers.value_per_h(p_min_mw)
    first_mw = np.vstack([np.zeros_like(p_min_mw), -loads.demand_mw - bid_mw, -back_mw]).T
    first_cost = np.vstack(
        [cost_at_minimum + penalty * p_min_mw, -loads.bids.value_per_h(bid_mw), 0 * back_mw]
    ).T

    # Clipping leaves slivers where an edge and a limit differ by rounding alone.
    width_mw[width_mw < 1e-10] = 0.0
    empty_last = np.argsort(width_mw == 0, axis=-1, kind="stable")
    width_mw = np.take_along_axis(width_mw, empty_last, axis=-1)
    price = np.take_along_axis(price, empty_last, axis=-1)
    return Curves(
        edge_mw=np.ascontiguousarray(np.dstack([first_mw, width_mw]).cumsum(axis=-1)),
        cost_per_h=np.ascontiguousarray(np.dstack([first_cost, width_mw * price]).cumsum(axis=-1)),
        price=np.ascontiguousarray(price),
        segment_count=np.ascontiguousarray((width_mw > 0).sum(axis=-1)),
    )


def _stack(*parts: Floats) -> Floats:
    """Join resource-by-period-by-segment arrays into one that is period first."""
    depth = max(part.shape[-1] for part in parts)
    padded = [np.pad(part, [(0, 0), (0, 0), (0, depth - part.shape[-1])]) for part in parts]
    return np.concatenate(padded).transpose(1, 0, 2)
