"""The tables that hold a set of prices. A result may have more than one set."""

import numpy as np

from clearing.arrays import Floats
from clearing.problem import DayProblem
from clearing.result import DayResult, Prices
from clearing.topology import islands_by_period
from db.columns import Table
from market.results.layout import by_period

MARGINAL = "marginal_"
"""Goes before the names of the LMPs' tables, when other prices are the ones settled."""


def price_tables(problem: DayProblem, prices: Prices) -> dict[str, Table]:
    network, binding = problem.network, prices.binding
    buses, lines = np.array(network.buses), network.lines
    period = np.array([limit.period + 1 for limit in binding], dtype=np.int64)
    line = np.array([lines[limit.line] for limit in binding], dtype=str)
    return {
        "prices": by_period(
            {"bus": network.buses},
            lmp=prices.lmp,
            energy=prices.energy,
            loss=prices.loss,
            congestion=prices.congestion,
            above_cap=prices.above_cap,
            delivery_factor=prices.delivery_factor,
            reference_bus=np.where(prices.reference_bus < 0, "", buses[prices.reference_bus]),
            island=islands_by_period(problem),
        ),
        "constraints": {
            "period": period,
            "line": line,
            "outage": np.array(
                ["" if b.outage is None else lines[b.outage] for b in binding], dtype=str
            ),
            "mw": np.array([limit.flow_mw for limit in binding]),
            "shadow_price": np.array([limit.shadow_price for limit in binding]),
            "is_forward": np.array([limit.is_forward for limit in binding], dtype=bool),
        },
        "shift_factors": {
            "period": np.repeat(period, len(buses)),
            "line": np.repeat(line, len(buses)),
            "bus": np.tile(buses, len(binding)),
            "shift_factor": np.array([limit.shift_factor for limit in binding]).ravel(),
        },
    }


def rents_per_h(problem: DayProblem, result: DayResult, prices: Prices) -> Floats:
    """The lines, then the links, by period."""
    of_lines = np.zeros(result.flow_mw.shape)
    for limit in prices.binding:
        towards_mw = limit.flow_mw if limit.is_forward else -limit.flow_mw
        of_lines[limit.line, limit.period] += limit.shadow_price * towards_mw
    return np.vstack([of_lines, prices.spreads(problem.links) * result.link_mw])


def award_prices(problem: DayProblem, prices: Prices) -> Floats:
    """Provider by product by period: the prices of all the requirements that an award serves."""
    return np.tensordot(problem.reserves.counts(problem.provider_bus), prices.reserve, (0, 0))


def held_reserve_mw(problem: DayProblem, result: DayResult) -> Floats:
    """Requirement by period."""
    return np.tensordot(problem.reserves.counts(problem.provider_bus), result.reserve_mw, 2)
