"""The pieces of the Lagrangian method, each against a slower way to the same answer."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clearing.audit.units import check_commitment
from clearing.budget import Budget
from clearing.commitment.coupling import couple
from clearing.commitment.curves import injection_curves
from clearing.commitment.dual import Multipliers, Relaxation
from clearing.commitment.program import add_commitment
from clearing.commitment.rounding import nearest_allowed
from clearing.commitment.search import Search
from clearing.commitment.subproblem import Paths, schedule_units
from clearing.dispatch.allocation import startup_costs
from clearing.dispatch.day import Dispatcher
from clearing.formulation.model import Model
from clearing.limits import most_reserve_mw
from clearing.options import NetworkModel
from clearing.rules import commitment_rules
from clearing.solvers.mixed_integer import branch_and_bound
from clearing.solvers.program import Builder
from tests.support.strategies import problems


@given(
    problems(units=(1, 1), periods=(4, 6), buses=(1, 1), generic=True, extras=["ramps"]),
    st.integers(0, 99),
)
def test_the_dynamic_programme_finds_the_cheapest_allowed_schedule(day, seed):
    cost_if_on = np.random.default_rng(seed).normal(0, 500, day.period_count)
    rules = commitment_rules(day)
    every = (np.array([bits]) for bits in product([False, True], repeat=day.period_count))
    allowed = [
        on for on in every if not any(check_commitment(day, on)) and np.all(on >= rules.must_on)
    ]

    def cost(on):
        return on[0] @ cost_if_on + startup_costs(day, on).sum() / day.period_h

    on = np.zeros((1, day.period_count), dtype=bool)
    least = schedule_units(rules, cost_if_on[None], on, Paths.over(day.period_count))
    assert least == pytest.approx(min(map(cost, allowed)))
    assert least == pytest.approx(cost(on))


@given(problems((1, 2), (3, 9), (1, 1), extras=["ramps", "reserves"]), st.integers(0, 99))
def test_the_subproblem_with_ramps_and_reserve_agrees_with_a_milp(day, seed):
    random, reserves = np.random.default_rng(seed), day.reserves
    price, wanted = random.normal(40, 40, (1, day.period_count)), reserves.required_mw > 0
    reserve_price = random.uniform(-10, 30, wanted.shape).clip(0) * wanted
    builder, rows = Builder(), Dispatcher(day, NetworkModel.DC).unloaded
    model = Model.of(builder, add_commitment(builder, day, commitment_rules(day))[1])
    exact = branch_and_bound(model.at_prices(price, reserve_price)).bound
    exact += (reserve_price * reserves.required_mw).sum() - price[0] @ model.fixed_mw

    start = Multipliers(reserve_price[wanted], rows, price[0])
    value = Relaxation(day).maximise(rows, [start], np.inf, 0).value / day.period_h
    assert value <= exact + 1e-4
    award_mw, range_mw = most_reserve_mw(day), (day.units.p_max_mw - day.units.p_min_mw)[:, None]
    if np.all((award_mw == 0) | ((award_mw >= range_mw) & reserves.is_upward[:, None])):
        assert value == pytest.approx(exact, abs=1e-4)


@given(problems(units=(3, 8), buses=(2, 6)))
def test_the_searchs_own_simplex_agrees_with_highs(day):
    dispatcher, relaxation = Dispatcher(day, NetworkModel.DC), Relaxation(day)
    rules, curves = dispatcher.rules, injection_curves(day)
    schedule = dispatcher.dispatch(nearest_allowed(rules, np.ones(rules.must_on.shape)))
    rows = dispatcher.unloaded.watching([np.arange(len(day.network.lines))] * day.period_count)
    dual = relaxation.maximise(rows, [relaxation.starting_prices(rows)], schedule.objective, 50)
    coupling, random = couple(curves, rows, schedule), np.random.default_rng(0)
    search = Search(curves, day.period_h, rules, coupling, dual, schedule.on, random)
    search.explore(0.3, Budget(None, print))
    assert search.best.cost == pytest.approx(
        dispatcher.dispatch(search.best.on).objective, abs=0.01
    )
    assert dual.bound - 0.01 <= search.best.cost <= schedule.objective + 0.01
