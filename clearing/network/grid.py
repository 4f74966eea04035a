"""A network as one stage models it, and its flows linearised about an operating point.

At every bus, injection = flow out + half the loss of each line there (its fictitious nodal
demand). Differentiating that whole equation, rather than the flows alone, is what makes prices
independent of the slack bus.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from clearing.arrays import RESIDUE_MW, ByBus, ByLine, Flags, Floats, Indices
from clearing.errors import ClearingError
from clearing.options import NetworkModel
from clearing.problem import Network


class Grid:
    """Topology, limits and loss coefficients. The copper plate is a grid without limits."""

    def __init__(self, network: Network, model: NetworkModel) -> None:
        self.network = network
        self.bus_count, self.line_count = len(network.buses), len(network.lines)
        limited = model is not NetworkModel.COPPERPLATE
        unlimited_mw = np.full(self.line_count, np.inf)
        self.upper_mw = network.limit_mw if limited else unlimited_mw
        self.lower_mw = -(network.reverse_limit_mw if limited else unlimited_mw)
        self.loss_per_mw2 = network.resistance_pu / network.base_mva
        if model is not NetworkModel.LOSSES:
            self.loss_per_mw2 = np.zeros(self.line_count)
        self.is_lossy = bool(self.loss_per_mw2.any())

        ones = np.ones(self.line_count)
        ends = np.concatenate([network.from_bus, network.to_bus])
        self.incidence = sparse.csr_array(
            (np.concatenate([ones, -ones]), (np.tile(np.arange(self.line_count), 2), ends)),
            shape=(self.line_count, self.bus_count),
        )
        self.island_count, island = connected_components(self.incidence.T @ self.incidence)
        self.island: Indices = island.astype(np.int64)
        self.slack: Indices = np.unique(self.island, return_index=True)[1]
        has_angle = np.ones(self.bus_count)
        has_angle[self.slack] = 0.0
        self.flow_per_angle = sparse.csr_array(
            sparse.diags_array(1 / network.reactance_pu)
            @ self.incidence
            @ sparse.diags_array(has_angle)
        )
        self.jacobian = _Jacobian(self)

    @cached_property
    def unloaded(self) -> "Linearisation":
        """The linearisation at zero flow, which is the lossless DC model."""
        return Linearisation(self, np.zeros(self.line_count))

    def linearise(self, flow_mw: ByLine) -> "Linearisation":
        return Linearisation(self, flow_mw) if self.is_lossy else self.unloaded

    def losses_mw(self, flow_mw: Floats) -> Floats:
        """Heating loss of each line, along the last axis."""
        return self.loss_per_mw2 * flow_mw**2

    def overloaded(self, flow_mw: Floats) -> Flags:
        margin_mw = RESIDUE_MW / 10
        return (flow_mw > self.upper_mw + margin_mw) | (flow_mw < self.lower_mw - margin_mw)

    def mean_at_ends(self, by_bus: Floats) -> Floats:
        """For each line, the mean over its two buses, along the last axis."""
        return (by_bus[..., self.network.from_bus] + by_bus[..., self.network.to_bus]) / 2

    def sum_at_buses(self, bus: Indices, values: Floats) -> ByBus:
        return np.bincount(bus, values, minlength=self.bus_count).astype(np.float64)


class Linearisation:
    """Balance and flows as linear functions of the buses' injections, exact at `flow_mw`."""

    def __init__(self, grid: Grid, flow_mw: ByLine) -> None:
        self.grid, self.flow_mw = grid, flow_mw
        try:
            self._factors = grid.jacobian.factorised_at(flow_mw)
        except RuntimeError as error:
            raise ClearingError(
                "The network's flows have no unique solution. "
                "Check for reactances (x_pu) that cancel each other."
            ) from error
        # A tangent to the loss parabola crosses zero flow at minus the loss.
        half_loss_mw = grid.losses_mw(flow_mw) / 2
        self._offset_mw = grid.sum_at_buses(grid.network.from_bus, half_loss_mw)
        self._offset_mw += grid.sum_at_buses(grid.network.to_bus, half_loss_mw)
        at_slack = grid.sum_at_buses(grid.slack, np.ones(grid.island_count))
        self.delivery_factor: ByBus = (
            self._factors.solve(at_slack, trans="T") if grid.is_lossy else np.ones(grid.bus_count)
        )
        self._shift_factors: dict[int, ByBus] = {}

    def flows_mw(self, injection_mw: ByBus) -> ByLine:
        angle = self._factors.solve(injection_mw + self._offset_mw)
        return np.asarray(self.grid.flow_per_angle @ angle)

    def flow_response(self, buses: Indices) -> Floats:
        """Line by given bus: the flow that one MW from there to the slack adds."""
        injection_mw = np.zeros((self.grid.bus_count, len(buses)), order="F")
        injection_mw[buses, np.arange(len(buses))] = 1.0
        return np.asarray(self.grid.flow_per_angle @ self._factors.solve(injection_mw))

    def rows(self, lines: Indices) -> tuple[Floats, Floats, Floats]:
        """Coefficients by bus and their bounds: each island's balance, then the given lines."""
        grid = self.grid
        balance = (grid.island == np.arange(grid.island_count)[:, None]) * self.delivery_factor
        coefficients = np.vstack([balance, *map(self._shift_factors_of, lines.tolist())])
        shift_mw, zeros = coefficients @ self._offset_mw, np.zeros(grid.island_count)
        return (
            coefficients,
            np.concatenate([zeros, grid.lower_mw[lines]]) - shift_mw,
            np.concatenate([zeros, grid.upper_mw[lines]]) - shift_mw,
        )

    def _shift_factors_of(self, line: int) -> ByBus:
        if line not in self._shift_factors:
            network = self.grid.network
            ends = np.zeros(self.grid.bus_count)
            ends[[network.from_bus[line], network.to_bus[line]]] = 1.0, -1.0
            ends[self.grid.slack] = 0.0
            factors = self._factors.solve(ends / network.reactance_pu[line], trans="T")
            self._shift_factors[line] = np.where(np.abs(factors) < 1e-12, 0.0, factors)
        return self._shift_factors[line]


class _Jacobian:
    """Injection per unit of angle. A slack has no angle: its column takes up the imbalance.

    The pattern is laid out once, because building a sparse matrix costs more than factorising it.
    """

    def __init__(self, grid: Grid) -> None:
        start, end, size = grid.network.from_bus, grid.network.to_bus, grid.bus_count
        self._grid = grid
        row = np.concatenate([start, start, end, end, grid.slack])
        column = np.concatenate([start, end, start, end, grid.slack])
        self._has_angle = ~np.isin(column[: -grid.island_count], grid.slack)
        places, self._place = np.unique(column * size + row, return_inverse=True)
        column_starts = np.searchsorted(places, np.arange(size + 1) * size)
        self._matrix = sparse.csc_array(
            (np.zeros(len(places)), (places % size).astype(np.intc), column_starts.astype(np.intc)),
            shape=(size, size),
        )

    def factorised_at(self, flow_mw: ByLine) -> SuperLU:
        grid = self._grid
        susceptance, half_slope = 1 / grid.network.reactance_pu, grid.loss_per_mw2 * flow_mw
        sent, received = susceptance * (1 + half_slope), susceptance * (1 - half_slope)
        by_line = np.concatenate([sent, -sent, -received, received]) * self._has_angle
        self._matrix.data[:] = np.bincount(self._place, np.append(by_line, [1] * grid.island_count))
        return splu(self._matrix)
