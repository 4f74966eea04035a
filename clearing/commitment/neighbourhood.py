"""From the dual's fractional schedule to a good feasible one, where periods are tied together.

HiGHS decides the unit-periods that are in doubt, with all else held, on the linearised network.
"""

import numpy as np

from clearing.arrays import Commitment, Flags
from clearing.budget import Budget
from clearing.commitment.program import add_commitment
from clearing.formulation.model import Model
from clearing.network.rows import NetworkRows
from clearing.problem import DayProblem
from clearing.rules import Rules
from clearing.solvers.mixed_integer import branch_and_bound
from clearing.solvers.program import ABSENT, Builder

_MOST_NODES = 50


class Neighbourhoods:
    def __init__(self, problem: DayProblem, rules: Rules) -> None:
        """The offers must be flat."""
        builder, self._period_h = Builder(), problem.period_h
        switching, market = add_commitment(builder, problem, rules)
        self._on, self._model = switching.on, Model.of(builder, market)

    def best_near(
        self,
        on: Commitment,
        free: Flags,
        rows: NetworkRows,
        tolerance: float,
        good_enough: float,
        budget: Budget,
    ) -> tuple[Commitment, float]:
        """A commitment that differs from `on` only where it is `free` to, and its objective.

        The search ends within `tolerance` of the best such, or at an objective of `good_enough`.
        """
        program = self._model.program.fixing(np.where(free, ABSENT, self._on), on)
        model, reduced = self._model.reduced(program)
        constant = program.objective(reduced.fixed)
        start = np.zeros(len(program.cost))
        start[self._on] = on
        chosen = np.flatnonzero(np.isin(reduced.columns, self._on))
        x = branch_and_bound(
            model.on_network(rows),
            absolute_gap=tolerance / self._period_h,
            good_enough=good_enough / self._period_h - constant,
            most_nodes=_MOST_NODES,
            seconds=budget.seconds_left,
            start=(chosen, start[reduced.columns][chosen]),
            watch=lambda *_: budget.report("deciding the units in doubt"),
        ).x
        if x is None:
            return on, np.inf
        x = reduced.restore(x)
        return x[self._on] > 0.5, program.objective(x) * self._period_h
