"""The network: Kirchhoff's two laws, the losses and the limits."""

from collections.abc import Iterator

import numpy as np

from clearing.arrays import BusByPeriod, LineByPeriod
from clearing.audit.findings import require, same_mw, within_mw
from clearing.options import NetworkModel
from clearing.problem import DayProblem, Network
from clearing.result import DayResult


def check_consumption(problem: DayProblem, result: DayResult) -> Iterator[str]:
    loads = problem.loads
    most_mw = loads.demand_mw + loads.bids.width_mw.sum(axis=-1)
    unserved_mw = np.maximum(loads.demand_mw - result.consumption_mw, 0.0)
    yield from require(
        within_mw(0.0, result.consumption_mw, most_mw),
        loads.names,
        "consumes what it did not ask for",
    )
    yield from require(
        same_mw(result.shed_mw, unserved_mw), loads.names, "load shed is misreported"
    )


def check_balance(problem: DayProblem, result: DayResult) -> Iterator[str]:
    network = problem.network
    arriving_mw, leaving_mw = np.zeros((2, *result.prices.lmp.shape))
    np.add.at(arriving_mw, problem.units.bus, result.output_mw - result.spilled_mw)
    np.add.at(arriving_mw, network.to_bus, result.flow_mw - result.loss_mw / 2)
    np.add.at(leaving_mw, problem.loads.bus, result.consumption_mw)
    np.add.at(leaving_mw, network.from_bus, result.flow_mw + result.loss_mw / 2)
    buses = [f"Bus {bus}" for bus in network.buses]
    yield from require(same_mw(arriving_mw, leaving_mw), buses, "power does not balance")


def check_lines(problem: DayProblem, result: DayResult) -> Iterator[str]:
    network, flow_mw, model = problem.network, result.flow_mw, result.stages[-1].network
    drop = network.reactance_pu[:, None] * flow_mw
    angle = _angles_along_a_tree(network, drop)
    implied_mw = (angle[network.from_bus] - angle[network.to_bus]) / network.reactance_pu[:, None]
    yield from require(
        same_mw(flow_mw, implied_mw), network.lines, "flow does not follow reactance"
    )

    heat_mw = network.resistance_pu[:, None] * flow_mw**2 / network.base_mva
    expected_mw = heat_mw * (model is NetworkModel.LOSSES)
    yield from require(same_mw(result.loss_mw, expected_mw), network.lines, "loss is not r·flow²")
    if model is not NetworkModel.COPPERPLATE:
        allowed = within_mw(-network.reverse_limit_mw[:, None], flow_mw, network.limit_mw[:, None])
        yield from require(allowed, network.lines, "flow is over its limit")


def _angles_along_a_tree(network: Network, drop: LineByPeriod) -> BusByPeriod:
    """Walk each island from its first bus. The lines left out must then agree."""
    neighbours: list[list[tuple[int, int, int]]] = [[] for _ in network.buses]
    for line, (start, end) in enumerate(zip(network.from_bus, network.to_bus, strict=True)):
        neighbours[start].append((end, line, -1))
        neighbours[end].append((start, line, 1))
    angle, reached = np.zeros((len(network.buses), drop.shape[1])), set()
    for root in range(len(network.buses)):
        frontier = [] if root in reached else [root]
        reached.add(root)
        for bus in frontier:
            for other, line, sign in neighbours[bus]:
                if other not in reached:
                    angle[other] = angle[bus] + sign * drop[line]
                    reached.add(other)
                    frontier.append(other)
    return angle
