"""From the dual's fractional schedule to a good feasible one, where periods are tied together.

HiGHS decides the unit-periods that are in doubt, with all else held, on the linearised network.
"""

import numpy as np

from clearing.arrays import Commitment, Flags
from clearing.budget import Budget
from clearing.commitment.program import add_commitment
from clearing.commitment.rounding import holding
from clearing.formulation.model import Model
from clearing.network.rows import NetworkRows
from clearing.problem import DayProblem
from clearing.rules import Rules
from clearing.solvers.mixed_integer import branch_and_bound
from clearing.solvers.program import Builder

_MOST_NODES = 50


def best_near(
    problem: DayProblem,
    rules: Rules,
    on: Commitment,
    free: Flags,
    rows: NetworkRows,
    *,
    tolerance: float,
    good_enough: float,
    budget: Budget,
) -> Commitment:
    """A commitment that differs from `on` only where it is `free` to. The offers must be flat.

    The search ends within `tolerance` of the best such, or at an objective of `good_enough`.
    """
    builder = Builder()
    switching, market = add_commitment(builder, problem, holding(rules, on, ~free))
    model = Model.of(builder, market)
    x = branch_and_bound(
        model.on_network(rows),
        absolute_gap=tolerance / problem.period_h,
        good_enough=good_enough / problem.period_h,
        most_nodes=_MOST_NODES,
        seconds=budget.seconds_left,
        start=(switching.on, on.astype(np.float64)),
        watch=lambda *_: budget.report("deciding the units in doubt"),
    ).x
    return on if x is None else x[switching.on] > 0.5
