"""The units' offers to move away from a schedule."""

from dataclasses import replace

import numpy as np

from clearing.arrays import ByUnit, UnitByPeriod
from clearing.problem import Steps, Units


def offering_balance(units: Units, scheduled_mw: UnitByPeriod) -> Units:
    """The units within reach of their schedules, with curves that price the move from there.

    A move costs the difference between the areas under the new curve. The cap wins over the reach.
    """
    offers, top_mw = units.offers, units.offers.width_mw.sum(axis=-1)
    below = _repriced(offers.between(0 * scheduled_mw, scheduled_mw), units.down_price)
    above = _repriced(offers.between(scheduled_mw, top_mw), units.up_price)
    # Where only one side has a price of its own, it may not cross the other side's curve.
    dearest = np.where(below.width_mw > 0, below.price + below.slope * below.width_mw, -np.inf)
    above = replace(above, price=np.maximum(above.price, dearest.max(axis=-1, keepdims=True)))
    p_max_mw = np.minimum(
        units.p_max_mw, np.maximum(scheduled_mw + units.up_mw[:, None], units.p_min_mw)
    )
    lowest_mw = np.minimum(scheduled_mw - units.down_mw[:, None], p_max_mw)
    sides = zip(vars(below).values(), vars(above).values(), strict=True)
    return replace(
        units,
        offers=Steps(*(np.concatenate(pair, axis=-1) for pair in sides)),
        p_min_mw=np.maximum(units.p_min_mw, lowest_mw),
        p_max_mw=p_max_mw,
    )


def _repriced(steps: Steps, price: ByUnit) -> Steps:
    flat = price[:, None, None]
    keeps = np.isnan(flat)
    return Steps(steps.width_mw, np.where(keeps, steps.price, flat), steps.slope * keeps)
