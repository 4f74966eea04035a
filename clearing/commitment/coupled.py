"""Commitment by Lagrangian relaxation, where ramps, stores or reserves tie the day together.

Raise the dual, round it, and let HiGHS settle the unit-periods that it leaves in doubt.
"""

import numpy as np

from clearing.arrays import Commitment, Flags
from clearing.budget import Budget
from clearing.commitment.bounding import Bounding
from clearing.commitment.dual import Dual
from clearing.commitment.incumbent import NOTHING_LEFT, Incumbent
from clearing.commitment.milp import close_gap
from clearing.commitment.neighbourhood import best_near
from clearing.commitment.rounding import nearest_allowed, within_budgets
from clearing.dispatch.day import Dispatcher
from clearing.rules import Rules

_ITERATIONS = 500
_ROUNDING_THRESHOLDS = (0.1, 0.25)
"""Low, because a unit too many costs far less than one too few."""
_DOUBT = 0.01
_WIDTHS = (0.5, 1.0, 2.0)
"""For each round: how many close calls are freed for each unit-period in doubt."""
_LEAST_CLOSE_CALLS = 60
_FEW_CHOICES = 1500
"""Up to this many unit-periods, looking for the best schedule is cheap whatever the gap asked."""


def commit_coupled(dispatcher: Dispatcher, gap: float, budget: Budget) -> Incumbent:
    """The best schedule found, with `gap` certified if it can be."""
    bounding, rules = Bounding(dispatcher, budget, all_day=False), dispatcher.rules
    dual = bounding.without_network(_ITERATIONS)
    first = nearest_allowed(rules, dual.share_on - _ROUNDING_THRESHOLDS[0])
    best = Incumbent(dispatcher, within_budgets(dispatcher.problem, rules, first))
    best.prove(dual.cautious_bound)
    bounding.watch(best.schedule)
    is_small = np.count_nonzero(~(rules.must_on | rules.must_off)) <= _FEW_CHOICES
    aim = min(gap, NOTHING_LEFT) if is_small else gap

    def is_done() -> bool:
        # A little load shed fits within a gap, but users would not call that day cleared.
        return best.is_within(min(aim, NOTHING_LEFT) if best.schedule.penalty else aim)

    if not is_done():
        # Starting near the top, this run's average is a far better guide than the first's.
        dual = bounding.raise_bound(best, _ITERATIONS)
    for threshold in _ROUNDING_THRESHOLDS:
        if not is_done():
            bounding.watch(best.propose(nearest_allowed(rules, dual.share_on - threshold)))
    for width in _WIDTHS:
        if is_done() or budget.is_spent():
            return best
        on, margin = best.schedule.on, aim * max(abs(best.schedule.allocation.cost), 1.0)
        near = best_near(
            bounding.problem,
            rules,
            on,
            _in_doubt(rules, dual, on, width),
            bounding.rows_about(best.schedule),
            tolerance=margin / 5,
            good_enough=dual.value + margin * (0.2 if best.schedule.penalty else 0.8),
            budget=budget,
        )
        if bounding.watch(best.propose(near)) and not is_done():
            dual = bounding.raise_bound(best, _ITERATIONS // 2)
        elif best.is_within(gap) and not best.schedule.penalty:
            return best
    if not best.is_within(gap):
        close_gap(best, bounding.problem, bounding.raise_bound(best, _ITERATIONS), gap, budget)
    return best


def _in_doubt(rules: Rules, dual: Dual, on: Commitment, width: float) -> Flags:
    """Where the dual disagrees with `on`, and the close calls: those that it would regret least."""
    has_choice = ~(rules.must_on | rules.must_off)
    free = has_choice & ((np.abs(dual.share_on - on) > _DOUBT) | (dual.on != on))
    others = np.flatnonzero(has_choice & ~free)
    count = int(width * max(np.count_nonzero(free), 2 * _LEAST_CLOSE_CALLS))
    free.flat[others[np.argsort(dual.regret.flat[others], kind="stable")[:count]]] = True
    return np.asarray(free)
