"""What physical contracts oblige the units to give."""

import numpy as np

from clearing.arrays import Commitment, Flags, UnitByPeriod
from market.book import Book
from market.contracts.terms import in_force
from market.files.schema.contracts import ContractKind


def contracted_mw(book: Book) -> UnitByPeriod:
    total_mw = np.zeros(book.available_mw.shape)
    for period, row in in_force(book, ContractKind.PHYSICAL):
        total_mw[book.register.units.position[row["unit"]], period] += row["mw"]
    return total_mw


def self_committed(on: Commitment, sold_mw: UnitByPeriod) -> Flags:
    """Unit by period: the runs, from a start to a stop, that serve a physical contract.

    >>> on = np.array([[1, 1, 0, 1, 1]], dtype=bool)
    >>> self_committed(on, np.array([[0, 5, 5, 0, 0]])).astype(int).tolist()
    [[1, 1, 0, 0, 0]]
    """
    starts = on & np.diff(on, prepend=False)
    run = starts.cumsum().reshape(on.shape)
    return on & np.isin(run, run[on & (sold_mw > 0)])
