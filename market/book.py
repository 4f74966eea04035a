"""A day's book: the demand, bids, offers and limits in force once its events are replayed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from market.calendar import period_slots
from market.events import Event, OfferWithdrawn, Submitted
from market.files.schema import SUBMITTED, column_of
from market.register import Register

Curve = Sequence[tuple[float, float]]
"""Steps, as width in MW and price."""


class Book:
    """Arrays are unit or load by period. A later event overwrites the cells that it speaks of."""

    def __init__(self, register: Register, day: date, events: Sequence[Event]) -> None:
        self.register, self.day = register, day
        self._slots = np.array(period_slots(register.settings, day, events), dtype=np.int64)
        self.period_count = len(self._slots)
        by_unit = len(register.units.names), self.period_count
        by_load = len(register.loads.names), self.period_count
        self.demand_mw = np.zeros(by_load)
        self.available_mw = np.full(by_unit, np.inf)
        self.fuel_factor = np.ones(by_unit)
        self.withdrawn = np.zeros(by_unit, dtype=bool)
        self.curves: list[Curve] = [()]
        self.bids = np.zeros(by_load, dtype=np.int64)
        self.offers = np.zeros(by_unit, dtype=np.int64)
        """Like `bids`, positions in `curves`. 0 is none, which leaves a unit its cost curve."""
        self.honest_offers = self.offers.copy()
        """As `offers`, leaving out those that a bidder made."""
        for event in events:
            if isinstance(event, Submitted):
                self._apply(event)
            elif isinstance(event, OfferWithdrawn):
                self.withdrawn[register.units.position[event.unit]] = True

    def _apply(self, event: Submitted) -> None:
        spec = SUBMITTED[event.table]
        position = self.register.subjects(spec).position
        numbers = self._slots if event.day is None else np.arange(1, self.period_count + 1)
        cells: dict[tuple[Any, Any], list[int]] = defaultdict(list)
        names, periods = column_of(event.rows, spec.key), column_of(event.rows, "period")
        for row, cell in enumerate(zip(names, periods, strict=True)):
            cells[cell].append(row)
        # The general rows go first, so that the particular ones overwrite them.
        for name, period in sorted(cells, key=lambda cell: [part is not None for part in cell]):
            when = np.full(self.period_count, True) if period is None else numbers == period
            rows = cells[name, period]
            if name is None:
                share = self.register.shares
                self.demand_mw[np.ix_(share > 0, when)] = (
                    share[share > 0, None] * event.rows["mw"][rows[0]]
                )
            else:
                self._write(event, rows, (position[name], when))

    def _write(self, event: Submitted, rows: list[int], where: tuple[int, Any]) -> None:
        match event.table:
            case "demand":
                self.demand_mw[where] = event.rows["mw"][rows[0]]
            case "availability":
                self.available_mw[where] = event.rows["mw"][rows[0]]
            case "fuel":
                self.fuel_factor[where] = event.rows["fuel_factor"][rows[0]]
            case "bids":
                steps = sorted(_curve(event, rows), key=lambda step: (-step[1], step[0]))
                self.bids[where] = self._keep(steps)
            case "offers":
                self.offers[where] = curve = self._keep(_curve(event, rows))
                self.withdrawn[where] = False
                if event.memory is None:
                    self.honest_offers[where] = curve

    def _keep(self, curve: Curve) -> int:
        self.curves.append(curve)
        return len(self.curves) - 1


def _curve(event: Submitted, rows: list[int]) -> Curve:
    return [(event.rows["mw"][row], event.rows["price"][row]) for row in rows]
