"""What physical contracts oblige the units to give."""

import numpy as np

from clearing.arrays import UnitByPeriod
from market.book import Book


def contracted_mw(book: Book) -> UnitByPeriod:
    total_mw = np.zeros(book.available_mw.shape)
    for periods in book.contracts.values():
        for period, terms in enumerate(periods):
            if terms is not None and terms["kind"].casefold() == "physical":
                total_mw[book.register.units.position[terms["unit"]], period] += terms["mw"]
    return total_mw
