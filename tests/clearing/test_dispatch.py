"""The iteration under losses, on the shapes of day that slow it down."""

import numpy as np
import pytest

from clearing.dispatch import curvature, iteration
from clearing.dispatch.day import Dispatcher
from clearing.options import NetworkModel
from tests.support.problems import clear, line, problem, unit

LINES = line(0, 1, r=0.02), line(0, 2, r=0.03), line(1, 2, r=0.01, x=0.3)


def cleared(units):
    day = problem(units, {1: [100], 2: [30]}, LINES, links=[line(2, 1, limit=100)])
    return clear(day, network=NetworkModel.LOSSES)


def test_it_settles_where_a_step_is_just_enough_with_the_least_losses(monkeypatch):
    needed_mw = cleared([unit([(500, 20)])]).output_mw.sum()
    monkeypatch.setattr(iteration, "_MOST_ROUNDS", 15)
    assert cleared([unit([(needed_mw, 20), (100, 40)])]).cost == pytest.approx(20 * needed_mw)


def test_curvature_kept_over_the_buses_gives_the_same_dispatch(monkeypatch):
    units = [unit([(200, 20, 24)]), unit([(50, 21, 25)], bus=1), unit([(50, 21, 23)], bus=2)]
    over_steps = cleared(units)
    monkeypatch.setattr(curvature, "_MOST_STEPS_A_BUS", 0)
    assert cleared(units).output_mw == pytest.approx(over_steps.output_mw, abs=1e-5)
    assert over_steps.output_mw.min() > 1


@pytest.mark.parametrize("direction", [(0, 1), (1, 0)])
def test_slack_gates_are_forgotten_and_found_again(monkeypatch, direction):
    monkeypatch.setattr("clearing.dispatch.day._MOST_GATES_KEPT", 0)
    units = [unit([(200, 10)], p_min=1), unit([(20, 20)], p_min=1), unit([(200, 50)], bus=1)]
    day = problem(units, {1: [100]}, [line(*direction, limit=60)])
    dispatcher = Dispatcher(day, NetworkModel.DC)
    schedules = [
        dispatcher.dispatch(np.array(on)[:, None] > 0)
        for on in ([1, 0, 1], [0, 1, 1], [0, 0, 1], [1, 1, 1])
    ]
    assert [len(each.solution.rows.gates[0]) for each in schedules] == [1, 1, 0, 1]
    assert [each.objective for each in schedules] == pytest.approx([2600, 4400, 5000, 2610])
