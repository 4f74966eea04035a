"""An independent check of a result against its problem.

It imports no solver, and works from the problem's own figures by other means, so that a fault in
the engine is not repeated here.
"""

from collections.abc import Iterator

from clearing.ac_parts import AcResult
from clearing.audit import (
    ac_flows,
    ac_prices,
    ac_resources,
    designs,
    network,
    optimality,
    prices,
    reserves,
    scenarios,
    storage,
    units,
)
from clearing.designs.framing import as_redispatched, as_traded
from clearing.problem import DayProblem
from clearing.result import DayResult
from clearing.uncertainty.auction import as_auctioned


def audit(problem: DayProblem, result: DayResult) -> list[str]:
    """Each rule that the result breaks, with the first place where it does. Empty if none."""
    findings = list(designs.check_settled_prices(problem, result))
    if result.traded is not None:
        before = audit(as_traded(problem, result.design), result.traded)
        findings += [f"Before the redispatch: {finding}" for finding in before]
        problem = as_redispatched(problem, result.traded)
    auctioned, ac = as_auctioned(problem, result), result.ac
    return [
        *findings,
        *_of_resources(auctioned, result),
        *(_on_dc(auctioned, result) if ac is None else _on_ac(auctioned, result, ac)),
        *scenarios.check_recourse(problem, result),
    ]


def _of_resources(problem: DayProblem, result: DayResult) -> Iterator[str]:
    yield from units.check_commitment(problem, result.on)
    yield from units.check_output(problem, result)
    yield from units.check_ramps(problem, result)
    yield from units.check_costs(problem, result)
    yield from storage.check_stores(problem, result)
    yield from reserves.check_awards(problem, result)
    yield from reserves.check_requirements(problem, result)


def _on_dc(problem: DayProblem, result: DayResult) -> Iterator[str]:
    yield from network.check_consumption(problem, result)
    yield from network.check_balance(problem, result)
    yield from network.check_lines(problem, result)
    yield from network.check_outages(problem, result)
    if result.in_merit_order:
        yield from optimality.check_sellers(problem, result)
        yield from optimality.check_loads(problem, result)
        yield from prices.check_links(problem, result)
    yield from prices.check_network(problem, result)
    yield from prices.check_hull(result)


def _on_ac(problem: DayProblem, result: DayResult, ac: AcResult) -> Iterator[str]:
    yield from ac_resources.check_units(problem, result, ac)
    yield from ac_resources.check_loads(problem, result, ac)
    yield from ac_resources.check_links(problem, result, ac)
    yield from ac_flows.check_flows(problem, result, ac)
    yield from ac_prices.check_prices(problem, result, ac)
