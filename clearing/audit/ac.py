"""The audit of a day on the AC network."""

from itertools import chain

from clearing.ac_parts import AcResult
from clearing.audit import ac_flows, ac_prices, ac_resources, reserves, storage, units
from clearing.problem import DayProblem
from clearing.result import DayResult


def audit_ac(problem: DayProblem, result: DayResult, ac: AcResult) -> list[str]:
    return list(
        chain(
            units.check_commitment(problem, result.on),
            units.check_output(problem, result),
            units.check_ramps(problem, result),
            units.check_costs(problem, result),
            storage.check_stores(problem, result),
            reserves.check_awards(problem, result),
            reserves.check_requirements(problem, result),
            ac_resources.check_units(problem, result, ac),
            ac_resources.check_loads(problem, result, ac),
            ac_resources.check_links(problem, result, ac),
            ac_flows.check_flows(problem, result, ac),
            ac_prices.check_prices(problem, result, ac),
        )
    )
