"""Commitment by Lagrangian relaxation, where ramps, stores or reserves tie the day together.

Raise the dual, round it and search. Where the search cannot model the day, HiGHS settles
the unit-periods that the dual leaves in doubt.
"""

import numpy as np

from clearing.arrays import Commitment, Flags, Floats
from clearing.budget import Budget
from clearing.commitment.bounding import Bounding
from clearing.commitment.dual import Dual
from clearing.commitment.incumbent import NOTHING_LEFT, Incumbent
from clearing.commitment.milp import close_gap
from clearing.commitment.neighbourhood import Neighbourhood
from clearing.commitment.rounding import nearest_allowed, within_budgets
from clearing.commitment.search.coupling import is_searchable
from clearing.commitment.search.exploring import Search
from clearing.dispatch.day import Dispatcher, Schedule
from clearing.rules import Rules

_ITERATIONS = 500
_EFFORT = 1 / 3
_THRESHOLDS = 0.1, 0.25
"""For rounding. Low, because a unit too many costs far less than one too few."""
_NEAREST = 0.5
_DOUBT = 0.02
_CLOSE_CALLS = 200
"""How many are freed besides the unit-periods in doubt, at a width of 1."""
_DIVING_WIDTHS = (0.5, 1.0, 2.0)
_NARROW, _IN_A_WINDOW, _WIDE = 0.5, 0.75, 1.5
_WINDOWS = 7
"""Each is a quarter of the day, and shares half of its periods with the next."""
_MOST_NODES, _MOST_NODES_IF_SMALL = 400, 1000
_NEARLY = 1.2
"""Within this multiple of the gap asked, raising the bound is quicker than lowering the cost."""
_FAR, _VERY_FAR = 2.0, 4.0
"""Beyond this multiple, the local search has probably missed something that a dive will find.

The second is for a large day on a network, whose bound is looser and whose dives take seconds.
"""
_FEW_CHOICES = 300
"""Up to this many unit-periods, looking for the best schedule is cheap whatever the gap asked."""
_MOST_CHOICES_ON_A_NETWORK = 1500
"""Past this many, branching takes minutes to prove little, so it waits for a time limit."""


def commit_coupled(dispatcher: Dispatcher, gap: float, budget: Budget) -> Incumbent:
    """Each step is dearer than the last, and is taken only if the gap is still open."""
    search = _Search(dispatcher, gap, budget)
    best = search.best
    if not search.is_done:
        (search.search_again if search.searches else search.round_again)()
    is_brief = is_large_on_a_network(dispatcher) and budget.seconds_left == np.inf
    if is_brief and search.searches and dispatcher.is_secure:
        # With thousands of dense rows, a dive's first LP alone takes minutes.
        if search.is_fussy and not search.is_done:
            search.search_again()
        return best
    has_sufficed = search.searches and best.is_within(gap * (_VERY_FAR if is_brief else _FAR))
    if not search.is_done and (search.is_fussy or not has_sufficed):
        search.dive(insists=search.is_fussy or not (is_brief and search.searches))
    if is_brief:
        if best.schedule.allocation.shed_mw.any() and not best.is_within(NOTHING_LEFT):
            search.branch(_NARROW)
        return best
    if not search.is_done and (search.is_fussy or not best.is_within(gap)):
        search.branch(_NARROW)
    if not search.is_small:
        search.branch_by_hours()
    elif not (best.is_within(gap * _NEARLY) or budget.is_spent()):
        search.branch(_WIDE)
    if not (best.is_within(gap) or budget.is_spent()):
        search.certify()
    return best


def is_large_on_a_network(dispatcher: Dispatcher) -> bool:
    has_network = any(grid.is_lossy or grid.has_limits for grid in dispatcher.grids)
    return has_network and int(_has_choice(dispatcher.rules).sum()) > _MOST_CHOICES_ON_A_NETWORK


class _Search:
    def __init__(self, dispatcher: Dispatcher, gap: float, budget: Budget) -> None:
        self._gap, self._budget, self._rules = gap, budget, dispatcher.rules
        self._random = np.random.default_rng(0)
        self.is_small = int(_has_choice(self._rules).sum()) <= _FEW_CHOICES
        self.searches = is_searchable(dispatcher) and not (
            dispatcher.limits.is_ramped.any() or dispatcher.problem.reserves.offer_price.any()
        )
        """Whether the local search sees all that matters. It then leaves a dive little to gain."""
        self._dispatcher = dispatcher
        self._bounding = bounding = Bounding(dispatcher, budget, all_day=False)
        self._dual = bounding.without_network(_ITERATIONS // (2 if self.searches else 1))
        bound = self._dual.cautious_bound
        # Starting near the top, this climb's average is a far better guide than the first's.
        self._dual = bounding.dual_about(self._sketched(_THRESHOLDS[0]), _ITERATIONS)
        if self.searches:
            first = self._allowed(self._searched(self._sketched(_NEAREST)).on)
        else:
            first = self._rounded(_THRESHOLDS[0])
        self.best = Incumbent(dispatcher, first)
        self.best.prove(max(bound, self._dual.bound, self._dual.cautious_bound))
        bounding.watch(self.best.schedule)

    @property
    def is_fussy(self) -> bool:
        """A little load shed fits within a gap, but users would not call that day cleared."""
        return self.is_small or self.best.schedule.penalty > 0

    @property
    def is_done(self) -> bool:
        """Whether even the cheap steps have too little left to gain."""
        aim = min(self._gap, NOTHING_LEFT) if self.is_fussy else self._gap / 2
        return self.best.is_within(aim) or self._budget.is_spent()

    def round_again(self) -> None:
        # With losses, a dispatch is too dear to spend on a second rounding.
        if not self.best.dispatcher.is_lossy:
            self._propose(self._rounded(_THRESHOLDS[1]))

    def search_again(self) -> None:
        """Now with the lines, the losses and the stores as a good schedule has them."""
        self._raise_bound()
        if not self.best.is_within(self._gap):
            self._propose(self._searched(self.best.schedule).on)

    def dive(self, *, insists: bool) -> None:
        """Wider each time, while a dive closes much of the gap or, if it `insists`, not all."""
        for width in _DIVING_WIDTHS:
            self._budget.report("rounding the units in doubt")
            near, before = self._near(self._rounded(_NEAREST), width), self.best.schedule
            self._propose(near.by_diving(before.size, self._budget))
            if self.is_done:
                return
            self._raise_bound(near.relaxed_flows_mw())
            after = self.best.schedule
            has_paid = before.objective - after.objective > (before.objective - self.best.bound) / 3
            is_poor = after.allocation.shed_mw.any() or not self.best.is_within(self._gap)
            if self.is_done or not (has_paid or (insists and is_poor)):
                return

    def branch_by_hours(self) -> None:
        """A part of the day at a time, which leaves room to free far more of the units."""
        period = np.arange(self._rules.must_on.shape[1])
        edges = np.linspace(0, len(period), _WINDOWS + 2)
        for first, end in zip(edges, edges[2:], strict=False):
            if not (self.best.is_within(self._gap) or self._budget.is_spent()):
                self.branch(_IN_A_WINDOW, (first <= period) & (period < end))

    def branch(self, width: float, periods: Flags | bool = True) -> None:
        schedule = self.best.schedule
        margin = schedule.allowance(min(self._gap, NOTHING_LEFT) if self.is_small else self._gap)
        good_enough = -np.inf if schedule.penalty else self.best.bound + 0.9 * margin
        near = self._near(schedule.on, width, periods)
        nodes = _MOST_NODES_IF_SMALL if self.is_small else _MOST_NODES
        self._propose(near.by_branching(schedule.on, margin / 10, good_enough, self._budget, nodes))

    def certify(self) -> None:
        is_poor = not (self.is_small or self.best.is_within(self._gap * _NEARLY))
        problem, budget = self._bounding.problem, self._budget
        close_gap(self.best, problem, self._dual, self._gap, budget, heuristics=is_poor)

    def _raise_bound(self, relaxed_flow_mw: Floats | None = None) -> None:
        """The bound is tightest with the losses linearised where the relaxed day has them."""
        rows = self._bounding.rows_about(self.best.schedule)
        if self._dispatcher.is_lossy or len(rows) > len(self._dual.multipliers.rows):
            self._dual = self._bounding.raise_bound(self.best, _ITERATIONS, relaxed_flow_mw)

    def _searched(self, near: Schedule) -> Search:
        search = self._bounding.search_near(near, self._dual, self._random)
        search.explore(_EFFORT, self._budget)
        return search

    def _rounded(self, threshold: float) -> Commitment:
        return self._allowed(nearest_allowed(self._rules, self._dual.share_on - threshold))

    def _allowed(self, on: Commitment) -> Commitment:
        return within_budgets(self._dispatcher.problem, self._rules, on)

    def _sketched(self, threshold: float) -> Schedule:
        sketch = self._dispatcher.sketch(self._rounded(threshold))
        self._bounding.watch(sketch)
        return sketch

    def _propose(self, on: Commitment | None) -> None:
        if on is not None:
            self._bounding.watch(self.best.propose(on))

    def _near(self, on: Commitment, width: float, periods: Flags | bool = True) -> Neighbourhood:
        free = _in_doubt(_has_choice(self._rules) & periods, self._dual, on, width)
        rows = self._bounding.rows_about(self.best.schedule)
        return Neighbourhood(self._bounding.problem, self._rules, on, free, rows)


def _has_choice(rules: Rules) -> Flags:
    return ~(rules.must_on | rules.must_off)


def _in_doubt(has_choice: Flags, dual: Dual, on: Commitment, width: float) -> Flags:
    """Where the dual disagrees with `on`, and the close calls: those it would regret least."""
    free = has_choice & ((np.abs(dual.share_on - on) > _DOUBT) | (dual.on != on))
    others = np.flatnonzero(has_choice & ~free)
    count = int(width * _CLOSE_CALLS)
    free.flat[others[np.argsort(dual.regret.flat[others], kind="stable")[:count]]] = True
    return np.asarray(free)
