"""Loading the compiled kernels ahead of the work, so that no timing includes it."""

from collections.abc import Callable
from functools import cache

import numpy as np

from clearing.commitment.coupling import couple
from clearing.commitment.dual import raise_dual, starting_prices
from clearing.commitment.rules import commitment_rules
from clearing.commitment.search import Search
from clearing.curves import injection_curves
from clearing.dispatch.day import Dispatcher
from clearing.network.grid import Grid
from clearing.options import NetworkModel
from clearing.problem import DayProblem, Loads, Network, Steps, Units
from clearing.solvers.compiled import on_first_compile


def warm_up(on_compile: Callable[[], None]) -> None:
    """Load the kernels. If they have to be compiled first, `on_compile` is called beforehand."""
    with on_first_compile(on_compile):
        _call_every_kernel()


@cache
def _call_every_kernel() -> None:
    problem, no_lines = _one_unit_and_no_load(), np.zeros(0, np.int64)
    curves, rules = injection_curves(problem), commitment_rules(problem)
    grid = Grid(problem.network, NetworkModel.DC)
    dispatcher = Dispatcher(problem, curves, grid)
    schedule = dispatcher.dispatch(rules.must_on)
    coupling = couple(curves, grid, schedule, no_lines)
    start = starting_prices(problem, grid)
    dual = raise_dual(dispatcher, rules, coupling, no_lines, schedule, start, 1)
    Search(dispatcher, rules, coupling, dual, schedule.on, np.random.default_rng(0))


def _one_unit_and_no_load() -> DayProblem:
    no_buses, empty, one = np.zeros(0, np.int64), np.zeros(0), np.ones(1)
    return DayProblem(
        network=Network(
            buses=("bus",), lines=(), from_bus=no_buses, to_bus=no_buses, resistance_pu=empty,
            reactance_pu=empty, limit_mw=empty, reverse_limit_mw=empty, base_mva=100.0,
        ),
        units=Units(
            names=("unit",), bus=np.zeros(1, np.int64), offers=Steps(*np.ones((2, 1, 1, 1))),
            p_min_mw=one, p_max_mw=one[None], fixed_cost_per_h=one[None], startup_cost=one,
            startup_cold_cost=one, cooling_h=one, min_up_h=one, min_down_h=one, initial_h=one,
            must_run=one > 0,
        ),
        loads=Loads(
            names=(), bus=no_buses, demand_mw=np.zeros((0, 1)), bids=Steps(*np.zeros((2, 0, 1, 1)))
        ),
        period_h=1.0,
        value_of_lost_load=10.0,
    )  # fmt: skip
