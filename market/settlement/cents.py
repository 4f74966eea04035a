"""Money in whole cents."""

import numpy as np
from numpy.typing import ArrayLike

from clearing.arrays import Floats, Indices


def to_cents(amount: ArrayLike) -> Indices:
    return np.asarray(np.rint(np.multiply(amount, 100)), dtype=np.int64)


def apportion(cents: int, weight: Floats) -> Indices:
    """Split `cents` by `weight`, or evenly if all are 0. The largest remainders get the odd cents.

    >>> apportion(100, np.array([1.0, 1.0, 1.0])).tolist()
    [34, 33, 33]
    """
    # In whole watt-hours, so that the arithmetic is exact however large the sum.
    parts = [max(round(part * 1e6), 0) for part in weight.tolist()]
    parts = parts if any(parts) else [1] * len(parts)
    total = sum(parts)
    share, remainder = np.array([divmod(cents * part, total) for part in parts]).T
    share[np.argsort(-remainder, kind="stable")[: cents - share.sum()]] += 1
    return np.asarray(share, dtype=np.int64)
