"""The commitment as a mixed-integer programme, short of its network."""

from dataclasses import dataclass

import numpy as np

from clearing.arrays import Indices
from clearing.formulation.market import Market, add_market
from clearing.formulation.storage import add_directions
from clearing.formulation.switching import add_switching
from clearing.formulation.units import add_output
from clearing.problem import DayProblem
from clearing.result import Allocation
from clearing.rules import Rules
from clearing.solvers.mixed_integer import Start
from clearing.solvers.program import ABSENT, Builder


@dataclass(frozen=True)
class Binaries:
    on: Indices
    charging: Indices

    def start_at(self, schedule: Allocation) -> Start:
        """Columns and values. HiGHS would fill in any that were left out, but only roughly."""
        columns = np.vstack([self.on, self.charging])
        values = np.vstack([schedule.on, schedule.storage_mw < 0]).astype(np.float64)
        return columns[columns != ABSENT], values[columns != ABSENT]


def add_commitment(builder: Builder, problem: DayProblem, rules: Rules) -> tuple[Binaries, Market]:
    """The offers must be flat."""
    switching = add_switching(builder, rules)
    output = add_output(builder, problem, rules, switching)
    market = add_market(builder, problem, output)
    return Binaries(switching.on, add_directions(builder, problem, market.stores)), market
