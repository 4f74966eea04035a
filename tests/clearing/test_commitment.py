"""The pieces of the Lagrangian method, each against a slower way to the same answer."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clearing.audit.units import check_commitment
from clearing.budget import Budget
from clearing.commitment.coupling import couple
from clearing.commitment.dual import raise_dual, starting_prices
from clearing.commitment.rules import commitment_rules
from clearing.commitment.search import Search, nearest_allowed
from clearing.commitment.subproblem import Paths, schedule_units
from clearing.curves import injection_curves
from clearing.dispatch.day import Dispatcher
from clearing.network.grid import Grid
from clearing.options import NetworkModel
from tests.support.problems import problems


def dispatcher_for(day):
    return Dispatcher(day, injection_curves(day), Grid(day.network, NetworkModel.DC))


@given(problems(units=(1, 1), periods=(4, 6), buses=(1, 1), generic=True), st.integers(0, 99))
def test_the_dynamic_programme_finds_the_cheapest_allowed_schedule(day, seed):
    cost_if_on = np.random.default_rng(seed).normal(0, 500, day.period_count)
    rules, dispatcher = commitment_rules(day), dispatcher_for(day)
    every = (np.array([bits]) for bits in product([False, True], repeat=day.period_count))
    allowed = [
        on for on in every if not any(check_commitment(day, on)) and np.all(on >= rules.must_on)
    ]

    def cost(on):
        return on[0] @ cost_if_on + dispatcher.dispatch(on).startup_cost.sum() / day.period_h

    on = np.zeros((1, day.period_count), dtype=bool)
    least = schedule_units(rules, cost_if_on[None], on, Paths.over(day.period_count))
    assert least == pytest.approx(min(map(cost, allowed)))
    assert least == pytest.approx(cost(on))


@given(problems(units=(3, 8), buses=(2, 6)))
def test_the_searchs_own_simplex_agrees_with_highs(day):
    rules, dispatcher, lines = (
        commitment_rules(day),
        dispatcher_for(day),
        np.arange(len(day.network.lines)),
    )
    schedule = dispatcher.dispatch(nearest_allowed(rules, np.ones(rules.must_on.shape)))
    coupling = couple(dispatcher.curves, dispatcher.grid, schedule, lines)
    start = starting_prices(day, dispatcher.grid)
    dual = raise_dual(dispatcher, rules, coupling, lines, schedule, start, 50)
    search = Search(dispatcher, rules, coupling, dual, schedule.on, np.random.default_rng(0))
    search.explore(0.3, Budget(None, print))
    assert search.best.cost == pytest.approx(
        dispatcher.dispatch(search.best.on).objective, abs=0.01
    )
    assert dual.bound - 0.01 <= search.best.cost <= schedule.objective + 0.01
