"""The steps on offer in one period, as the columns of a programme."""

import numpy as np

from clearing.arrays import ByBus, Flags, Floats, Indices
from clearing.curves import Curves
from clearing.network.grid import Grid, Linearisation
from clearing.solvers.linear import Polytope


class Stack:
    """Segments of the running units and of the loads. Those alike in bus and price are one column.

    A column's `fill_mw` is how far it raises injection: output for units, demand given up for
    loads.
    """

    def __init__(self, curves: Curves, grid: Grid, period: int, on: Flags) -> None:
        self.grid = grid
        self._present = np.concatenate([on, np.ones(len(curves.bus) - len(on), dtype=bool)])
        edge_mw = curves.edge_mw[period]
        self._least_mw: Floats = edge_mw[:, 0]
        self._least_cost_per_h = curves.cost_per_h[period, self._present, 0].sum()
        segment_count = curves.segment_count[period] * self._present
        self._owner, segment = np.nonzero(np.arange(curves.price.shape[2]) < segment_count[:, None])
        self._width_mw = edge_mw[self._owner, segment + 1] - edge_mw[self._owner, segment]

        price = curves.price[period, self._owner, segment]
        bus, is_load = curves.bus[self._owner], self._owner >= len(on)
        price_rank = np.unique(price, return_inverse=True)[1]
        key = (price_rank * grid.bus_count + bus) * 2 + is_load
        _, first, self._column = np.unique(key, return_index=True, return_inverse=True)
        self.bus: Indices = bus[first]
        self.price: Floats = price[first]
        self.is_load: Flags = is_load[first]
        self.width_mw: Floats = np.bincount(self._column, self._width_mw).astype(np.float64)
        self._least_at_bus_mw = grid.sum_at_buses(curves.bus, self._least_mw)

    def region(self, point: Linearisation, lines: Indices) -> Polytope:
        """The fills that balance each island and keep `lines` within their limits."""
        by_bus, lower_mw, upper_mw = point.rows(lines)
        least_mw = by_bus @ self._least_at_bus_mw
        return Polytope(
            by_bus[:, self.bus],
            lower_mw - least_mw,
            upper_mw - least_mw,
            np.zeros_like(self.width_mw),
            self.width_mw,
        )

    def bus_injection_mw(self, fill_mw: Floats) -> ByBus:
        return self._least_at_bus_mw + self.grid.sum_at_buses(self.bus, fill_mw)

    def resource_injection_mw(self, fill_mw: Floats) -> Floats:
        """By resource, each column being shared in proportion to its segments' widths."""
        share = (fill_mw / self.width_mw)[self._column]
        raised_mw = np.bincount(self._owner, share * self._width_mw, len(self._present))
        return self._least_mw + raised_mw

    def resources_in(self, columns: Flags) -> Flags:
        """By resource: whether it has a segment in one of the marked columns."""
        return np.bincount(self._owner, columns[self._column], len(self._present)) > 0

    def cost_per_h(self, fill_mw: Floats) -> float:
        return float(self._least_cost_per_h + self.price @ fill_mw)
