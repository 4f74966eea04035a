"""Drawing a day's demand, weather, fuel prices and outages.

A draw depends on the seed and the date alone, never on earlier draws, so an interrupted run and a
fork meet the same days as an undisturbed run.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from enum import IntEnum
from typing import Any

import numpy as np

from clearing.arrays import Floats
from db.reader import Reader
from market.book import Book
from market.calendar import ONE_DAY
from market.curves import has_cost_curve
from market.events import Event, Submitted
from market.files.schema import SUBMITTED
from market.register import WEATHER_KINDS
from market.replay import Gate

# The case's demand is taken to be a working day at the height of winter or summer.
_SEASON_PEAK, _SEASON_DIP, _PEAK_DAY_OF_YEAR = 0.95, 0.15, 15
_WEEKDAY_FACTOR = (0.98, 1.0, 1.0, 1.0, 0.97, 0.88, 0.84)
_DAILY_NOISE, _HOURLY_NOISE, _HOURLY_MEMORY_H = 0.02, 0.01, 4.0
_FUEL_NOISE, _OWN_FUEL_NOISE = 0.12, 0.04
_FAILURES_A_DAY, _LONGEST_OUTAGE_DAYS = 0.01, 5


class _Stream(IntEnum):
    DEMAND = 0
    DEMAND_BY_HOUR = 1
    FUEL = 2
    OWN_FUEL = 3
    OUTAGE = 4
    WEATHER = 5


@dataclass(frozen=True)
class Variation:
    seed: int
    draws_tomorrow: bool
    """A look-ahead has to see the next day as it will be."""

    def __call__(self, reader: Reader, gate: Gate) -> list[Event]:
        """Events for the days in view that this seed has not drawn yet."""
        drawn = [event for event in gate.events if _seed_of(event) is not None]
        latest_seed = {event.day: _seed_of(event) for event in drawn}
        plain = replace(gate, events=[event for event in gate.events if _seed_of(event) is None])
        events: list[Event] = []
        for day in (gate.day, gate.day + ONE_DAY)[: 1 + self.draws_tomorrow]:
            book = plain.book(day)
            if latest_seed.get(day) != self.seed and book.period_count:
                own = {e.table for e in plain.events if isinstance(e, Submitted) and e.day == day}
                events += [] if "demand" in own else self._demand(book)
                events += [] if "fuel" in own else self._fuel(book)
                events += self._availability(book)
        return events

    def _demand(self, book: Book) -> list[Event]:
        day, register = book.day, book.register
        half_years = (day.timetuple().tm_yday - _PEAK_DAY_OF_YEAR) / (365.25 / 2)
        season = _SEASON_PEAK - _SEASON_DIP * math.sin(math.pi * half_years) ** 2
        noise = _DAILY_NOISE * self._drifting(_Stream.DEMAND, day, 1, memory_days=3)
        noise = noise + _HOURLY_NOISE * self._by_period(_Stream.DEMAND_BY_HOUR, book)
        demand_mw = book.demand_mw * season * _WEEKDAY_FACTOR[day.weekday()] * (1 + noise)

        total_mw = demand_mw.sum(axis=0)
        by_load: dict[str | None, Floats] = dict(zip(register.loads.names, demand_mw, strict=True))
        if register.shares.any() and np.allclose(demand_mw, np.outer(register.shares, total_mw)):
            by_load = {None: total_mw}
        rows = [
            {"load": load, "period": period, "mw": round(mw, 3)}
            for load, series in by_load.items()
            for period, mw in enumerate(series.tolist(), start=1)
        ]
        return self._events(book, "demand", rows)

    def _fuel(self, book: Book) -> list[Event]:
        """Units of a kind share one drifting price, and each strays a little from it."""
        units = book.register.units
        kinds, kind = np.unique(book.register.kinds, return_inverse=True)
        shared = self._drifting(_Stream.FUEL, book.day, len(kinds), memory_days=20)[kind]
        own = self._drifting(_Stream.OWN_FUEL, book.day, len(kind), memory_days=5)
        factor = book.fuel_factor[:, 0] * np.exp(_FUEL_NOISE * shared + _OWN_FUEL_NOISE * own)
        rows = [
            {"unit": units.names[unit], "fuel_factor": round(float(factor[unit]), 4)}
            for unit in np.flatnonzero(has_cost_curve(book) & ~book.register.follows_weather)
        ]
        return self._events(book, "fuel", rows)

    def _availability(self, book: Book) -> list[Event]:
        units, weather = book.register.units, book.register.follows_weather
        out = np.zeros(len(weather), dtype=bool)
        for age in range(_LONGEST_OUTAGE_DAYS):
            fails, length = self._random(_Stream.OUTAGE, book.day, age).random((2, len(out)))
            out |= (fails < _FAILURES_A_DAY) & (length * _LONGEST_OUTAGE_DAYS > age)
        rows: list[dict[str, Any]] = [
            {"unit": units.names[unit], "period": None, "mw": 0.0}
            for unit in np.flatnonzero(out & ~weather)
        ]

        strength = self._drifting(_Stream.WEATHER, book.day, len(WEATHER_KINDS), memory_days=2)
        rated_mw, kinds = units.numbers("p_max_mw"), book.register.kinds
        for unit in np.flatnonzero(weather & np.isfinite(rated_mw)):
            factor = math.exp(0.35 * strength[WEATHER_KINDS.index(kinds[unit])] - 0.35**2 / 2)
            usual_mw = np.minimum(book.available_mw[unit], rated_mw[unit])
            drawn_mw = np.minimum(usual_mw * factor, rated_mw[unit]).round(3)
            least_mw = np.minimum(book.least_mw[unit] * factor, drawn_mw).round(3).tolist()
            rows += [
                {"unit": units.names[unit], "period": period + 1, "mw": mw}
                | ({"min_mw": least_mw[period]} if any(least_mw) else {})
                for period, mw in enumerate(drawn_mw.tolist())
            ]
        return self._events(book, "availability", rows)

    def _events(self, book: Book, table: str, rows: list[dict[str, Any]]) -> list[Event]:
        spec, by_owner = SUBMITTED[table], defaultdict(list)
        owners = book.register.subjects(spec) or {}
        for row in rows:
            by_owner[owners.get(row[spec.key])].append(row)
        return [
            Submitted(
                day=book.day,
                participant=owner,
                table=table,
                rows={name: [row.get(name) for row in own] for name in max(own, key=len)},
                origin=f"vary {self.seed}",
                seed=self.seed,
            )
            for owner, own in by_owner.items()
        ]

    def _random(self, stream: _Stream, day: date, days_before: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream, day.toordinal() - days_before])

    def _drifting(self, stream: _Stream, day: date, count: int, memory_days: int) -> Floats:
        """Standard normal values that stay correlated for about `memory_days`."""
        weight = np.exp(-np.arange(4 * memory_days) / memory_days)
        shocks = [self._random(stream, day, age).normal(size=count) for age in range(len(weight))]
        return np.asarray(weight @ shocks / np.linalg.norm(weight))

    def _by_period(self, stream: _Stream, book: Book) -> Floats:
        kept = math.exp(-book.register.settings.period_h / _HOURLY_MEMORY_H)
        noise = self._random(stream, book.day).normal(size=book.period_count)
        for period in range(1, len(noise)):
            noise[period] = kept * noise[period - 1] + math.sqrt(1 - kept**2) * noise[period]
        return noise


def _seed_of(event: Event) -> int | None:
    return event.seed if isinstance(event, Submitted) else None
