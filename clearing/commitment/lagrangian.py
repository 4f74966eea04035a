"""Commitment by Lagrangian relaxation: raise the dual, round it, search, confirm by dispatch."""

from collections.abc import Sequence

import numpy as np

from clearing.arrays import Floats, Indices
from clearing.budget import Budget
from clearing.commitment.coupling import Coupling, couple
from clearing.commitment.dual import Dual, raise_dual, starting_prices
from clearing.commitment.incumbent import Incumbent
from clearing.commitment.milp import close_gap
from clearing.commitment.rules import Rules
from clearing.commitment.search import Search
from clearing.dispatch.day import Schedule

_WATCHED_LOADING = 0.85
_ITERATIONS = 300
_BRIEF_ROUNDS = [0.1] * 4
"""The effort of each: a tenth of a full search."""
_HARD_GAP = 0.006
_WORTH_FULL_EFFORT = 1e-3
"""Below this gap, the search's effort shrinks with what is left to gain."""
_NOTHING_LEFT = 2e-5
"""A gap this small is not worth searching, whatever gap was asked for."""


class Lagrangian:
    """Carries the multipliers and the watched lines from each stage to the next."""

    def __init__(self, rules: Rules, budget: Budget) -> None:
        self._rules, self._budget = rules, budget
        self._random = np.random.default_rng(0)
        self._lines: Indices = np.zeros(0, np.int64)
        self._multiplier: Floats | None = None

    def estimate(self, best: Incumbent) -> None:
        """A brief search, for a stage that only leads to another."""
        self._improve(best, _NOTHING_LEFT, _BRIEF_ROUNDS)

    def commit(self, best: Incumbent, gap: float) -> None:
        """A full search, and then whatever it takes to certify `gap`."""
        self._improve(best, min(gap, _NOTHING_LEFT), [0.0, 1.0, *_BRIEF_ROUNDS])
        if best.is_within(gap) or self._budget.is_spent():
            return
        # A wide gap marks a hard system, where searching again costs less than branching will.
        if not best.is_within(max(gap, _HARD_GAP)):
            self._improve(best, gap, [1.0])
        dual = self._raise_dual(best, 8 * _ITERATIONS)[1]
        # Branching cannot close the part of a gap that comes from losses at negative prices.
        convex = dual.value - dual.bound <= best.schedule.allowance(gap / 2)
        if convex and not best.is_within(gap):
            close_gap(best, self._rules, dual, gap, self._budget)

    def _improve(self, best: Incumbent, gap: float, efforts: Sequence[float]) -> None:
        """The search sees only the watched lines and a model of the losses about `best`.

        So a round of no effort only rounds the dual, to bring that model near the optimum; and
        rounds go on until a dispatch confirms the cost that the search believed.
        """
        self._watch(best, best.schedule)
        for round_number, effort in enumerate(efforts):
            if best.is_within(gap) or (round_number > 0 and self._budget.is_spent()):
                return
            coupling, dual = self._raise_dual(best, _ITERATIONS)
            if best.is_within(gap):
                return
            self._budget.report("searching for a cheaper schedule")
            search = Search(
                best.dispatcher, self._rules, coupling, dual, best.schedule.on, self._random
            )
            at_stake = (search.best.cost - dual.value) / best.schedule.allowance(_WORTH_FULL_EFFORT)
            search.explore(effort * min(max(at_stake, 0.0), 1.0), self._budget)
            candidate = best.propose(search.best.on)
            self._watch(best, candidate)
            if effort > 0 and candidate.objective - search.best.cost <= candidate.allowance(1e-4):
                return

    def _raise_dual(self, best: Incumbent, iterations: int) -> tuple[Coupling, Dual]:
        self._budget.report("raising the bound")
        dispatcher, schedule, lines = best.dispatcher, best.schedule, self._lines
        if self._multiplier is None:
            self._multiplier = starting_prices(dispatcher.problem, dispatcher.grid)
        coupling = couple(dispatcher.curves, dispatcher.grid, schedule, lines)
        dual = raise_dual(
            dispatcher, self._rules, coupling, lines, schedule, self._multiplier, iterations
        )
        self._multiplier = dual.multiplier
        best.prove(max(dual.bound, dual.cautious_bound))
        return coupling, dual

    def _watch(self, best: Incumbent, schedule: Schedule) -> None:
        """Add the lines that `schedule` loads heavily, or that its dispatch had to hold back."""
        grid, flow_mw = best.dispatcher.grid, schedule.flow_mw
        heavy = np.asarray(grid.overloaded(flow_mw / _WATCHED_LOADING).any(axis=0))
        for period in schedule.periods:
            heavy[period.lines] = True
        heavy[self._lines] = False
        self._lines = np.concatenate([self._lines, np.flatnonzero(heavy)])
