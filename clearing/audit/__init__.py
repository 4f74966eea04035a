"""An independent check of a result against its problem.

It imports no solver, and works from the problem's own figures by other means, so that a fault in
the engine is not repeated here.
"""

from itertools import chain

from clearing.audit import network, prices, units
from clearing.problem import DayProblem
from clearing.result import DayResult


def audit(problem: DayProblem, result: DayResult) -> list[str]:
    """Each rule that the result breaks, with the first place where it does. Empty if none."""
    return list(
        chain(
            units.check_commitment(problem, result.on),
            units.check_output(problem, result),
            units.check_costs(problem, result),
            network.check_consumption(problem, result),
            network.check_balance(problem, result),
            network.check_lines(problem, result),
            prices.check_resources(problem, result),
            prices.check_network(problem, result),
        )
    )
