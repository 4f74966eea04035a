"""The audit has to notice each way in which a result can be wrong."""

from dataclasses import replace

import numpy as np
import pytest

from clearing.audit import audit
from tests.support.problems import clear, line, problem, unit

DAY = problem(
    [
        unit([(100, 10), (100, 15)], bus=0),
        unit([(100, 40)], bus=2, p_min=20, min_up=2, min_down=2, startup=300, initial=-2),
    ],
    {1: [40, 60, 60], 2: [10, 80, 90]},
    [line(0, 1, r=0.01), line(1, 2, r=0.01), line(0, 2, r=0.02, limit=50)],
)


@pytest.fixture(scope="module")
def result():
    return clear(DAY)


def test_a_true_result_passes(result):
    assert result.prices.shadow_price[2, 2] > 0
    assert audit(DAY, result) == []


@pytest.mark.parametrize(
    ("field", "place", "value", "finding"),
    [
        ("on", (1, 2), False, "G1, period 3: it stops before its min_up_h"),
        ("output_mw", (0, 0), 201, "G0, period 1: output is outside its limits"),
        ("output_mw", (0, 0), np.nan, "G0, period 1: output is outside its limits"),
        ("spilled_mw", (1, 2), 21, "spills more than its minimum"),
        ("running_cost", (0, 1), 1, "running cost is not what it offered"),
        ("startup_cost", (1, 1), 0, "start-up cost is not what it offered"),
        ("consumption_mw", (0, 0), 41, "Bus 1, period 1: power does not balance"),
        ("consumption_mw", (0, 0), 41, "consumes what it did not ask for"),
        ("shed_mw", (0, 0), 1, "load shed is misreported"),
        ("flow_mw", (1, 0), 30, "flow does not follow reactance"),
        ("flow_mw", (2, 2), 50.01, "L2, period 3: flow is over its limit"),
        ("loss_mw", (0, 0), 0, "loss is not"),
        ("lmp", (0, 0), 11, "G0, period 1: would rather produce another amount"),
        ("lmp", (1, 0), 2000, "would rather consume another amount"),
        ("lmp", (1, 2), 20, "price does not follow from its neighbours'"),
        ("energy", (1, 0), 0, "price is not its parts' sum"),
        ("shadow_price", (0, 0), 1, "has a shadow price but is not at its limit"),
        ("shadow_price", (2, 2), 1, "price does not follow from its neighbours'"),
    ],
)
def test_a_changed_figure_is_found(result, field, place, value, finding):
    holder = result if hasattr(result, field) else result.prices
    changed = getattr(holder, field).copy()
    changed[place] = value
    forged = replace(holder, **{field: changed})
    forged = forged if holder is result else replace(result, prices=forged)
    assert finding in "\n".join(audit(DAY, forged))


def test_a_bound_above_the_cost_is_found(result):
    assert "above the cost" in audit(DAY, replace(result, bound=result.cost + 1))[0]
