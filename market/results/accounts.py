"""Each resource's day in money: what it earned, what it said it cost, and what it really cost."""

from collections import Counter

import numpy as np

from clearing.problem import DayProblem, Steps
from clearing.result import DayResult
from db.columns import Table
from market.register import OPERATOR, Register
from market.settlement import to_cents


def accounts(
    register: Register, problem: DayProblem, result: DayResult, costs: Steps, settlement: Table
) -> Table:
    """A row for each unit, each load and the operator. `mwh` is negative for energy bought."""
    units, loads = register.units, register.loads
    resources = [*units.names, *loads.names, ""]
    owners = [*units["participant"], *loads["participant"], OPERATOR]
    income_cents: Counter[tuple[str, str]] = Counter()
    columns = (settlement[name].tolist() for name in ("participant", "resource", "cents"))
    for owner, resource, cents in zip(*columns, strict=True):
        income_cents[owner, resource] += cents
    # A unit and a load of one name and owner share an account, which must count only once.
    income = np.array(
        [income_cents.pop(account, 0) for account in zip(owners, resources, strict=True)]
    )

    offered = result.running_cost + result.startup_cost
    markup_per_h = problem.units.offers.value_per_h(result.output_mw)
    markup_per_h -= costs.value_per_h(result.output_mw)
    no_costs = 0, len(loads.names) + 1
    true_cost = np.pad(to_cents((offered - markup_per_h * problem.period_h).sum(axis=1)), no_costs)
    sold_mw = np.vstack([result.output_mw - result.spilled_mw, -result.consumption_mw])
    return {
        "participant": np.array(owners),
        "resource": np.array(resources),
        "mwh": np.append(sold_mw.sum(axis=1) * problem.period_h, 0.0) + 0.0,
        "income": income / 100,
        "offered_cost": np.pad(to_cents(offered.sum(axis=1)), no_costs) / 100,
        "true_cost": true_cost / 100,
        "profit": (income - true_cost) / 100,
    }
