"""The prices that a design settles at, where they are not the dispatch's own."""

from collections.abc import Iterator

import numpy as np

from clearing.audit.findings import require
from clearing.designs.framing import traded_bus
from clearing.options import Design
from clearing.problem import DayProblem
from clearing.result import DayResult


def check_settled_prices(problem: DayProblem, result: DayResult) -> Iterator[str]:
    buses, settled = [f"Bus {bus}" for bus in problem.network.buses], result.prices.lmp
    if result.traded is not None:
        due = result.traded.prices.lmp[traded_bus(problem.network, result.design)]
        yield from require(np.isclose(settled, due), buses, "price is not the market's")
    elif result.design is Design.PROFIT:
        due = problem.loads.bids.price[0, :, 0]
        yield from require(np.isclose(settled, due), buses, "price is not what demand will pay")
