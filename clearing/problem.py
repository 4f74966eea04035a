"""What the engine is asked to clear.

Power is in MW and prices are per MWh, whatever the length of a period. Buses are referred to
by their position in `Network.buses`.
"""

from dataclasses import dataclass, replace

import numpy as np

from clearing.arrays import ByLine, ByUnit, Flags, Floats, Indices, LoadByPeriod, UnitByPeriod


@dataclass(frozen=True, kw_only=True)
class Network:
    """Buses and lines. A line without a limit has an infinite one."""

    buses: tuple[str, ...]
    lines: tuple[str, ...]
    from_bus: Indices
    to_bus: Indices
    resistance_pu: ByLine
    reactance_pu: ByLine
    limit_mw: ByLine
    reverse_limit_mw: ByLine
    base_mva: float


@dataclass(frozen=True)
class Steps:
    """Stepped curves, resource by period by step, stacked from 0 MW and padded with 0 widths."""

    width_mw: Floats
    price: Floats

    def value_per_h(self, mw: Floats) -> Floats:
        """Area under each curve up to `mw`, which is resource by period."""
        start_mw = self.width_mw.cumsum(axis=-1) - self.width_mw
        taken_mw = np.clip(mw[..., None] - start_mw, 0.0, self.width_mw)
        return np.asarray((taken_mw * self.price).sum(axis=-1))

    def first(self, period_count: int) -> "Steps":
        return Steps(self.width_mw[:, :period_count], self.price[:, :period_count])


@dataclass(frozen=True, kw_only=True)
class Units:
    """Generating units and their offers, whose prices never fall from step to step."""

    names: tuple[str, ...]
    bus: Indices
    offers: Steps
    p_min_mw: ByUnit
    p_max_mw: UnitByPeriod
    """The least of capacity, availability and the width offered. 0 is an outage."""
    fixed_cost_per_h: UnitByPeriod
    startup_cost: ByUnit
    startup_cold_cost: ByUnit
    cooling_h: ByUnit
    min_up_h: ByUnit
    min_down_h: ByUnit
    initial_h: ByUnit
    """Hours on (+) or off (-) before the first period. Infinity is on, and free to stop."""
    must_run: Flags

    @property
    def available(self) -> Flags:
        """Unit by period: where the unit could run."""
        return (self.p_max_mw > 0) & (self.p_max_mw >= self.p_min_mw[:, None])

    def startup_cost_after(self, off_h: Floats) -> Floats:
        """Cost of a start after `off_h` hours off, which has a row for each unit."""
        cooling_h = np.maximum(self.cooling_h, 1e-12)[:, None]
        cooled = -np.expm1(-off_h / cooling_h)
        return self.startup_cost[:, None] + self.startup_cold_cost[:, None] * cooled


@dataclass(frozen=True, kw_only=True)
class Loads:
    """Consumers: firm demand, and on top of it bids, whose prices never rise."""

    names: tuple[str, ...]
    bus: Indices
    demand_mw: LoadByPeriod
    bids: Steps


@dataclass(frozen=True, kw_only=True)
class DayProblem:
    """One market day. Every offer and bid lies within plus and minus the value of lost load."""

    network: Network
    units: Units
    loads: Loads
    period_h: float
    value_of_lost_load: float
    lookahead_count: int = 0
    """How many of the last periods belong to the next day. They bear on the commitment alone."""

    @property
    def period_count(self) -> int:
        return int(self.loads.demand_mw.shape[1])

    def without_lookahead(self) -> "DayProblem":
        """The periods that the result covers."""
        units, loads, count = self.units, self.loads, self.period_count - self.lookahead_count
        return replace(
            self,
            units=replace(
                units,
                offers=units.offers.first(count),
                p_max_mw=units.p_max_mw[:, :count],
                fixed_cost_per_h=units.fixed_cost_per_h[:, :count],
            ),
            loads=replace(
                loads, demand_mw=loads.demand_mw[:, :count], bids=loads.bids.first(count)
            ),
            lookahead_count=0,
        )
