"""From the dual's fractional schedule to a good feasible one, by iterated local search."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clearing.arrays import Commitment, Floats, UnitByPeriod
from clearing.budget import Budget
from clearing.commitment.coupling import Coupling
from clearing.commitment.curves import Curves
from clearing.commitment.descent import Trial
from clearing.commitment.dual import Dual
from clearing.commitment.kicks import kick_and_descend
from clearing.commitment.rounding import nearest_allowed
from clearing.rules import Rules

_ROUNDING_THRESHOLDS = np.linspace(0.05, 0.6, 6)
_PATIENCE = 40
"""Kicks in a row that gain nothing of note, after which a starting point is left."""
_SPLICES = 15
_CONSENSUS, _SAME_COST = 3, 2e-5
"""The search ends when this many starting points have led to the best cost."""


class Found(NamedTuple):
    cost: float
    """In the search's own model of the network."""
    on: Commitment


class Kick(NamedTuple):
    unit: int
    periods: slice
    turns_on: bool


class Search:
    """Begins from `start` and from several roundings of the fractional schedule."""

    def __init__(
        self,
        curves: Curves,
        period_h: float,
        rules: Rules,
        coupling: Coupling,
        dual: Dual,
        start: Commitment,
        random: np.random.Generator,
    ) -> None:
        self._curves, self._period_h = curves, period_h
        self._rules, self._coupling, self._dual, self._random = rules, coupling, dual, random
        self._trial = Trial.all_on(rules, coupling, random)
        rounded = [nearest_allowed(rules, dual.share_on - cut) for cut in _ROUNDING_THRESHOLDS]
        self._starts = sorted(map(self._descend, [start, *rounded]), key=lambda found: found.cost)
        self.best = self._starts[0]

    def explore(self, effort: float, budget: Budget) -> None:
        """Improve the starting points apart, and splice the best hours of each into the best.

        Several short searches end in a deep local optimum less often than one long one does.
        `effort` is the share of the starting points to use, the cheapest first.
        """
        ends: list[float] = []
        for start in self._starts[: math.ceil(effort * len(self._starts))]:
            other = self._kick_until_idle(start, budget)
            ends.append(other.cost)
            if other.cost < self.best.cost:
                self.best, other = other, self.best
            self._splice(other.on, budget)
            same = self.best.cost + _SAME_COST * abs(self.best.cost)
            if sum(end <= same for end in ends) >= _CONSENSUS:
                return

    @property
    def _gap(self) -> float:
        return max(self.best.cost - self._dual.value, 1e-9)

    def _kick_until_idle(self, current: Found, budget: Budget) -> Found:
        promise, idle = self._promise(current.on), 0
        for _ in range(5 * _PATIENCE):
            if idle >= _PATIENCE or not promise.any() or budget.is_spent():
                break
            found = self._descend(current.on, self._draw_kicks(current.on, promise))
            idle = 0 if found.cost < current.cost - 0.01 * self._gap else idle + 1
            if found.cost <= current.cost and (found.on != current.on).any():
                current, promise = found, self._promise(found.on)
        return current

    def _splice(self, other: Commitment, budget: Budget) -> None:
        for _ in range(_SPLICES):
            differing = np.flatnonzero((other != self.best.on).any(axis=0))
            if len(differing) == 0 or budget.is_spent():
                return
            first, last = np.sort(self._random.choice(differing, 2))
            hours = slice(first, last + 1)
            # Where minimum times clash at a seam, one side or the other gives way.
            insistence = self._random.choice([1 / 3, 3])
            preference = np.where(self.best.on, 1.0, -1.0)
            preference[:, hours] = np.where(other[:, hours], insistence, -insistence)
            found = self._descend(nearest_allowed(self._rules, preference))
            if found.cost < self.best.cost:
                self.best = found

    def _promise(self, on: Commitment) -> UnitByPeriod:
        """How much each state deserves a kick: the dual disagrees with it, or barely agrees."""
        dual, gap = self._dual, self._gap
        regret = np.where(on == dual.on, np.maximum(dual.regret, 0.0), 0.0)
        doubt = np.abs(on - dual.share_on) + 0.5 * np.exp(-regret / (0.1 * gap))
        return np.where(regret < gap, doubt, 0.0)

    def _draw_kicks(self, on: Commitment, promise: UnitByPeriod) -> list[Kick]:
        """Switch a unit for some periods, and usually another the opposite way."""
        period_count = on.shape[1]
        unit, period = divmod(self._draw(promise), period_count)
        if self._random.random() < 0.4:
            others = np.flatnonzero(on[unit] != on[unit, period])
            first = others[others < period].max(initial=-1) + 1
            periods = slice(first, others[others > period].min(initial=period_count))
        else:
            length = 1 + int(self._random.random() ** 2 * period_count * 0.5)
            first = max(period - self._random.integers(length), 0)
            periods = slice(first, first + length)
        kicks = [Kick(unit, periods, not on[unit, period])]
        opposite = promise[:, period] * (on[:, period] != on[unit, period])
        if self._random.random() < 0.75 and opposite.any():
            kicks.append(Kick(self._draw(opposite), periods, on[unit, period]))
        # Starting the replacement first spares the simplex a passing shortage.
        return sorted(kicks, key=lambda kick: not kick.turns_on)

    def _draw(self, weight: Floats) -> int:
        running = weight.cumsum()
        return int(running.searchsorted(self._random.random() * running[-1], side="right"))

    def _descend(self, start: Commitment, kicks: Sequence[Kick] = ()) -> Found:
        rules, on = self._rules, start.copy()
        kicked = rules._replace(must_on=rules.must_on.copy(), must_off=rules.must_off.copy())
        turn = self._random.random(len(on))
        for place, (unit, periods, turns_on) in enumerate(kicks):
            forced = kicked.must_on if turns_on else kicked.must_off
            forced[unit, periods] |= ~(rules.must_off if turns_on else rules.must_on)[unit, periods]
            turn[unit] = place - len(kicks)
        cost = kick_and_descend(
            self._curves, rules, kicked, self._coupling, self._trial, turn.argsort(), len(kicks), on
        )
        return Found(cost * self._period_h, on)
