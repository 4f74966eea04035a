"""The commitment as a mixed-integer programme, short of its network."""

from clearing.formulation.market import Market, add_market
from clearing.formulation.storage import add_directions
from clearing.formulation.switching import Switching, add_switching
from clearing.formulation.units import add_output
from clearing.problem import DayProblem
from clearing.rules import Rules
from clearing.solvers.program import Builder


def add_commitment(builder: Builder, problem: DayProblem, rules: Rules) -> tuple[Switching, Market]:
    """The offers must be flat."""
    switching = add_switching(builder, rules)
    output = add_output(builder, problem, rules, switching)
    market = add_market(builder, problem, output)
    add_directions(builder, problem, market.stores)
    return switching, market
