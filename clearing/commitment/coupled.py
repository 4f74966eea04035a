"""Commitment by Lagrangian relaxation, where ramps, stores or reserves tie the day together."""

import os
import time

import numpy as np

from clearing.budget import Budget
from clearing.commitment.bounding import Bounding
from clearing.commitment.incumbent import Incumbent
from clearing.commitment.milp import close_gap
from clearing.commitment.neighbourhood import Neighbourhoods
from clearing.commitment.rounding import nearest_allowed, within_budgets
from clearing.dispatch.day import Dispatcher

_ITERATIONS = int(os.environ.get("IT", 600))
_ROUNDING_THRESHOLD = 0.25
_DOUBTS = (0.05, 0.01, 0.001)
T0 = time.time()


def log(*a):
    if os.environ.get("V"):
        print(f"{time.time() - T0:6.1f}", *a, flush=True)


def commit_coupled(dispatcher: Dispatcher, gap: float, budget: Budget) -> Incumbent:
    log("start")
    bounding, rules = Bounding(dispatcher, budget, all_day=False), dispatcher.rules
    dual = bounding.without_network(_ITERATIONS)
    log("dual", dual.value)
    on = nearest_allowed(rules, dual.share_on - _ROUNDING_THRESHOLD)
    best = Incumbent(dispatcher, within_budgets(dispatcher.problem, rules, on))
    log("first", best.schedule.objective, best.schedule.penalty)
    bounding.watch(best.schedule)
    neighbourhoods = Neighbourhoods(bounding.problem, rules)
    for doubt in _DOUBTS:
        dual = bounding.raise_bound(best, _ITERATIONS)
        log("dual", dual.value, dual.bound, dual.cautious_bound)
        if best.is_within(gap / 5) or budget.is_spent():
            break
        schedule = best.schedule
        free = np.abs(dual.share_on - schedule.on) > doubt
        on, believed = neighbourhoods.best_near(
            schedule.on,
            free,
            dual.multipliers.rows,
            schedule.allowance(gap / 5),
            dual.value + schedule.allowance(gap / 5),
            budget,
        )
        log("near", free.sum(), believed)
        bounding.watch(best.propose(on))
        log(
            "best",
            best.schedule.objective,
            best.schedule.penalty,
            1 - best.bound / best.schedule.objective,
        )
        if best.is_within(gap):
            break
    close_gap(best, bounding.problem, dual, gap, budget)
    log("closed", best.schedule.objective, best.bound)
    return best
