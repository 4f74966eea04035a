"""Prices: at them, no unit, load or line would rather do anything else.

Together with feasibility, these are the optimality conditions of the dispatch.
"""

from collections.abc import Iterator

import numpy as np

from clearing.arrays import Flags, Floats
from clearing.audit.findings import TOLERANCE_MW, require, same_mw
from clearing.options import NetworkModel
from clearing.problem import DayProblem, Steps
from clearing.result import DayResult


def check_resources(problem: DayProblem, result: DayResult) -> Iterator[str]:
    units, loads, penalty = problem.units, problem.loads, problem.value_of_lost_load
    price = result.prices.lmp[units.bus]
    below, above = _prices_around(units.offers, result.output_mw)
    at_least = result.output_mw <= units.p_min_mw[:, None] + TOLERANCE_MW
    at_most = result.output_mw >= units.p_max_mw - TOLERANCE_MW
    delivers = result.output_mw - result.spilled_mw > TOLERANCE_MW
    floor = np.where(at_least, np.where(delivers, -penalty, -np.inf), below)
    ceiling = np.where(result.spilled_mw > TOLERANCE_MW, -penalty, np.where(at_most, np.inf, above))
    yield from require(
        ~result.on | _between(floor, price, ceiling),
        units.names,
        "would rather produce another amount at its price",
    )

    # A load is a supplier of the demand that it gives up, so the signs are turned.
    wanted = Steps(
        width_mw=np.dstack([loads.demand_mw, loads.bids.width_mw]),
        price=-np.dstack([np.full_like(loads.demand_mw, penalty), loads.bids.price]),
    )
    below, above = _prices_around(wanted, result.consumption_mw)
    yield from require(
        _between(below, -result.prices.lmp[loads.bus], above),
        loads.names,
        "would rather consume another amount at its price",
    )


def check_network(problem: DayProblem, result: DayResult) -> Iterator[str]:
    network, prices, flow_mw = problem.network, result.prices, result.flow_mw
    buses, model = [f"Bus {bus}" for bus in network.buses], result.stages[-1].network
    price = prices.lmp + prices.above_cap
    tolerance = 1e-6 * (1 + np.abs(price).max(axis=0))
    parts = prices.energy + prices.loss + prices.congestion
    yield from require(
        np.abs(prices.lmp - parts) <= tolerance, buses, "price is not its parts' sum"
    )

    limited = model is not NetworkModel.COPPERPLATE
    forward = same_mw(flow_mw, network.limit_mw[:, None]) & limited
    backward = same_mw(flow_mw, -network.reverse_limit_mw[:, None]) & limited
    yield from require(
        (prices.shadow_price == 0) | ((prices.shadow_price > 0) & (forward | backward)),
        network.lines,
        "has a shadow price but is not at its limit",
    )

    # What one more MW on each line would earn. Turning any bus's angle must earn nothing.
    sent, received = price[network.from_bus], price[network.to_bus]
    earning = received - sent
    if model is NetworkModel.LOSSES:
        earning -= (sent + received) * network.resistance_pu[:, None] * flow_mw / network.base_mva
    direction = np.where(forward & backward, 0, np.where(forward, 1, -1))
    for line, period in np.argwhere(forward & backward):
        direction[line, period] = _closed_direction(problem, result, line, period)
    earning -= direction * prices.shadow_price
    net, scale = np.zeros((2, *price.shape))
    for ends, sign in ((network.from_bus, 1), (network.to_bus, -1)):
        np.add.at(net, ends, sign * earning / network.reactance_pu[:, None])
        np.add.at(scale, ends, 1 / np.abs(network.reactance_pu[:, None]))
    yield from require(
        np.abs(net) <= tolerance * scale, buses, "price does not follow from its neighbours'"
    )


def _closed_direction(problem: DayProblem, result: DayResult, line: int, period: int) -> int:
    """A line limited to 0 both ways shows which limit binds only in its shift factors."""
    start, end = problem.network.from_bus[line], problem.network.to_bus[line]
    for binding in result.prices.binding:
        if (binding.line, binding.period) == (line, period):
            across = binding.shift_factor[start] - binding.shift_factor[end]
            return int(np.sign(across))
    return 0


def _prices_around(steps: Steps, mw: Floats) -> tuple[Floats, Floats]:
    """The dearest step in use at `mw`, and the cheapest with room left."""
    end_mw, real = steps.width_mw.cumsum(axis=-1), steps.width_mw > 0
    used = real & (end_mw - steps.width_mw < mw[..., None] - TOLERANCE_MW)
    spare = real & (end_mw > mw[..., None] + TOLERANCE_MW)
    return (
        np.where(used, steps.price, -np.inf).max(axis=-1),
        np.where(spare, steps.price, np.inf).min(axis=-1),
    )


def _between(floor: Floats, price: Floats, ceiling: Floats) -> Flags:
    tolerance = 1e-6 * (1 + np.abs(price))
    return np.asarray((price >= floor - tolerance) & (price <= ceiling + tolerance))
