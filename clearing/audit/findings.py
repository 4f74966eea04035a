"""Tolerances, and the wording of a finding."""

from collections.abc import Iterator, Sequence

import numpy as np

from clearing.arrays import Flags, Floats

TOLERANCE_MW = 1e-4


def require(holds: Flags, names: Sequence[str], fault: str) -> Iterator[str]:
    """A finding unless `holds`, which is name by period. Written so that NaN fails it."""
    if len(places := np.argwhere(~holds)):
        row, period = places[0]
        more = f" (and {len(places) - 1} more)" if len(places) > 1 else ""
        yield f"{names[row]}, period {period + 1}: {fault}{more}."


def same_mw(left: Floats, right: Floats) -> Flags:
    return np.abs(left - right) <= TOLERANCE_MW


def within_mw(low: Floats | float, mw: Floats, high: Floats | float) -> Flags:
    return (mw >= low - TOLERANCE_MW) & (mw <= high + TOLERANCE_MW)
