"""Where the energy part of each island's prices is measured."""

import numpy as np

from clearing.arrays import ByBus, Flags, Floats, Indices
from clearing.dispatch.period import PeriodDispatch
from clearing.options import Options, Reference
from clearing.problem import DayProblem

LOAD_WEIGHTED = -1
"""Stands for the bus of an island whose reference is spread over its loads."""


def choose_reference(
    problem: DayProblem,
    options: Options,
    solved: PeriodDispatch,
    period: int,
    marginal: Flags,
    sets_price: Flags,
) -> tuple[Indices, ByBus]:
    """Each island's reference bus, and weights by bus that sum to 1 in each island."""
    grid = solved.stack.grid
    bus = np.concatenate([problem.units.bus, problem.loads.bus])
    headroom_mw = _deliverable_headroom_mw(problem, solved, period).round(6)
    reference = grid.slack.copy()
    # Best last, so that it overwrites the others of its island. Ties go to the first by name.
    for resource in np.lexsort((-np.arange(len(bus)), headroom_mw, marginal)):
        if sets_price[resource]:
            reference[grid.island[bus[resource]]] = bus[resource]

    weight = np.zeros(grid.bus_count)
    if options.reference_bus is not None:
        named = problem.network.buses.index(options.reference_bus)
        reference[grid.island[named]] = named
    elif options.reference is Reference.LOAD:
        demand_mw = grid.sum_at_buses(problem.loads.bus, problem.loads.demand_mw[:, period])
        total_mw = np.bincount(grid.island, demand_mw)
        np.divide(demand_mw, total_mw[grid.island], out=weight, where=demand_mw > 0)
        reference[total_mw > 0] = LOAD_WEIGHTED
    weight[reference[reference != LOAD_WEIGHTED]] = 1.0
    return reference, weight


def _deliverable_headroom_mw(problem: DayProblem, solved: PeriodDispatch, period: int) -> Floats:
    """The lesser of each unit's headroom and its lines' spare capacity. Loads rank last."""
    grid, units = solved.stack.grid, problem.units
    spare_mw = grid.sum_at_buses(grid.network.from_bus, grid.upper_mw - solved.flow_mw)
    spare_mw += grid.sum_at_buses(grid.network.to_bus, solved.flow_mw - grid.lower_mw)
    output_mw = solved.stack.resource_injection_mw(solved.fill_mw)[: len(units.names)]
    headroom_mw = np.minimum(units.p_max_mw[:, period] - output_mw, spare_mw[units.bus])
    return np.append(headroom_mw, np.full(len(problem.loads.names), -1.0))
