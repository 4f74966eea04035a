"""The network: Kirchhoff's two laws, the losses and the limits."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from clearing.arrays import Flags, Floats, Indices
from clearing.audit.findings import require, same_mw, within_mw
from clearing.options import NetworkModel
from clearing.problem import Branches, DayProblem, Network
from clearing.result import DayResult
from clearing.topology import guarded_outages, islands, shift_keys, spanning_forest, topologies

_OUTAGES_AT_ONCE = 200


def check_consumption(problem: DayProblem, result: DayResult) -> Iterator[str]:
    loads = problem.loads
    most_mw = loads.demand_mw + loads.bids.width_mw.sum(axis=-1)
    taken_mw = result.consumption_mw - result.spilled_injection_mw
    unserved_mw = np.maximum(loads.demand_mw - taken_mw, 0.0)
    yield from require(
        within_mw(np.minimum(loads.demand_mw, 0.0), taken_mw, most_mw),
        loads.names,
        "consumes what it did not ask for",
    )
    yield from require(
        same_mw(result.shed_mw, unserved_mw), loads.names, "load shed is misreported"
    )
    yield from require(
        within_mw(0.0, result.spilled_injection_mw, np.maximum(-loads.demand_mw, 0.0)),
        loads.names,
        "spills more than it injects",
    )


def check_balance(problem: DayProblem, result: DayResult) -> Iterator[str]:
    network = problem.network
    injected_mw, leaving_mw = np.zeros((2, *result.prices.lmp.shape))
    np.add.at(injected_mw, problem.units.bus, result.output_mw - result.spilled_mw)
    np.add.at(injected_mw, problem.storage.bus, result.storage_mw)
    np.add.at(injected_mw, problem.links.to_bus, result.link_mw)
    np.add.at(injected_mw, problem.links.from_bus, -result.link_mw)
    np.add.at(injected_mw, problem.loads.bus, -result.consumption_mw)
    for in_service, periods in topologies(problem) if network.shift_key is not None else ():
        area, share = shift_keys(network, in_service)
        position_mw = np.zeros((area.max() + 1, len(periods)))
        np.add.at(position_mw, area, injected_mw[:, periods])
        injected_mw[:, periods] = position_mw[area] * share[:, None]
    np.add.at(leaving_mw, network.from_bus, result.flow_mw + result.loss_mw / 2)
    np.add.at(leaving_mw, network.to_bus, result.loss_mw / 2 - result.flow_mw)
    buses = [f"Bus {bus}" for bus in network.buses]
    yield from require(same_mw(injected_mw, leaving_mw), buses, "power does not balance")


def check_lines(problem: DayProblem, result: DayResult) -> Iterator[str]:
    network, flow_mw, model = problem.network, result.flow_mw, result.stages[-1].network
    reactance, shift = network.reactance_pu[:, None], network.shift_rad[:, None] * network.base_mva
    # Walk each island from its first bus. The lines left out must then agree.
    drop, angle = reactance * flow_mw + shift, np.zeros(result.prices.lmp.shape)
    for in_service, periods in topologies(problem):
        for bus, parent, line in spanning_forest(network, in_service):
            sign = 1 if network.from_bus[line] == bus else -1
            angle[bus, periods] = angle[parent, periods] + sign * drop[line, periods]
    implied_mw = (angle[network.from_bus] - angle[network.to_bus] - shift) / reactance
    yield from require(
        same_mw(flow_mw, implied_mw * problem.in_service),
        network.lines,
        "flow does not follow reactance",
    )

    heat_mw = network.resistance_pu[:, None] * flow_mw**2 / network.base_mva
    expected_mw = heat_mw * (model is NetworkModel.LOSSES)
    yield from require(same_mw(result.loss_mw, expected_mw), network.lines, "loss is not r·flow²")
    links = problem.links
    yield from require(links.in_service | (result.link_mw == 0), links.names, "is out of service")
    if model is not NetworkModel.COPPERPLATE:
        yield from require(_allowed(network, flow_mw), network.lines, "flow is over its limit")
        yield from require(_allowed(links, result.link_mw), links.names, "flow is over its limit")


def check_outages(problem: DayProblem, result: DayResult) -> Iterator[str]:
    network, flow_mw = problem.network, result.flow_mw
    for in_service, periods in topologies(problem) if result.is_secure else ():
        guarded = guarded_outages(network, in_service)
        for first in range(0, len(guarded), _OUTAGES_AT_ONCE):
            outages = guarded[first : first + _OUTAGES_AT_ONCE]
            shares = taken_over(network, in_service, outages)
            for period in periods:
                after_mw = flow_mw[:, [period]] + shares * flow_mw[outages, period]
                rated = network.during(slice(period, period + 1))
                for line, lost in np.argwhere(~_allowed(rated, after_mw))[:1]:
                    yield (
                        f"{network.lines[line]}, period {period + 1}: flow is over its limit once "
                        f"{network.lines[outages[lost]]} is lost."
                    )
                    return


def taken_over(network: Network, in_service: Flags, outages: Indices) -> Floats:
    """Line by outage: the share of the lost line's flow that each line takes over."""
    incidence, per_angle, _ = _grounded(network, in_service)
    place = np.arange(len(outages))
    angle = splu(sparse.csc_array(incidence.T @ per_angle)).solve(incidence[outages].T.toarray())
    share = per_angle @ angle
    share /= 1 - share[outages, place]
    share[outages, place] = -1.0
    return np.asarray(share)


def charged_for_sending(network: Network, in_service: Flags, per_mw: Floats) -> Floats:
    """By bus, for a MW sent to its island's first bus, if the lines charge `per_mw` of flow."""
    incidence, per_angle, others = _grounded(network, in_service)
    charge = np.zeros((len(network.buses), per_mw.shape[1]))
    if len(others):
        charge[others] = splu(sparse.csc_array(incidence.T @ per_angle)).solve(per_angle.T @ per_mw)
    return charge


def _grounded(
    network: Network, in_service: Flags
) -> tuple[sparse.csc_array, sparse.csc_array, Indices]:
    """Incidence and flow per angle, line by bus, for all buses but each island's first."""
    lines, ends = np.arange(len(network.lines)), np.concatenate([network.from_bus, network.to_bus])
    incidence = sparse.csc_array(
        (np.repeat([1.0, -1.0], len(lines)), (np.tile(lines, 2), ends)),
        shape=(len(lines), len(network.buses)),
    )
    grounded = np.unique(islands(network, in_service), return_index=True)[1]
    others = np.delete(np.arange(len(network.buses)), grounded)
    incidence = incidence[:, others]
    return incidence, sparse.diags_array(in_service / network.reactance_pu) @ incidence, others


def _allowed(branches: Branches, flow_mw: Floats) -> Flags:
    return within_mw(-branches.reverse_limit_mw, flow_mw, branches.limit_mw)
