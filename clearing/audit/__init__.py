"""An independent check of a result against its problem.

It imports no solver, and works from the problem's own figures by other means, so that a fault in
the engine is not repeated here.
"""

from itertools import chain

from clearing.audit import designs, network, optimality, prices, reserves, scenarios, storage, units
from clearing.audit.ac import audit_ac
from clearing.designs.framing import as_redispatched, as_traded
from clearing.problem import DayProblem
from clearing.result import DayResult
from clearing.uncertainty.auction import as_auctioned


def audit(problem: DayProblem, result: DayResult) -> list[str]:
    """Each rule that the result breaks, with the first place where it does. Empty if none."""
    if result.ac is not None:
        return audit_ac(problem, result, result.ac)
    findings = list(designs.check_settled_prices(problem, result))
    if result.traded is not None:
        before = audit(as_traded(problem, result.design), result.traded)
        findings += [f"Before the redispatch: {finding}" for finding in before]
        problem = as_redispatched(problem, result.traded)
    stated, problem = problem, as_auctioned(problem, result)
    return findings + list(
        chain(
            units.check_commitment(problem, result.on),
            units.check_output(problem, result),
            units.check_ramps(problem, result),
            units.check_costs(problem, result),
            storage.check_stores(problem, result),
            reserves.check_awards(problem, result),
            reserves.check_requirements(problem, result),
            network.check_consumption(problem, result),
            network.check_balance(problem, result),
            network.check_lines(problem, result),
            network.check_outages(problem, result),
            optimality.check_sellers(problem, result) if result.in_merit_order else (),
            optimality.check_loads(problem, result) if result.in_merit_order else (),
            prices.check_links(problem, result) if result.in_merit_order else (),
            prices.check_network(problem, result),
            prices.check_hull(result),
            scenarios.check_recourse(stated, result),
        )
    )
