"""A builder of sparse mixed-integer programmes over HiGHS, a block of columns or rows at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from clearing.arrays import Floats, Indices
from clearing.solvers.linear import quiet_highs


@dataclass(frozen=True)
class Outcome:
    x: Floats | None
    bound: float


class Program:
    """Columns and rows come in arrays of any shape, and are referred to by arrays of indices."""

    def __init__(self) -> None:
        self._columns = np.zeros((4, 0))
        self._rows = np.zeros((2, 0))
        self._terms: list[list[Floats]] = []

    def columns(
        self, lower: ArrayLike, upper: ArrayLike, cost: ArrayLike = 0.0, *, integer: bool = False
    ) -> Indices:
        self._columns, index = _extend(self._columns, lower, upper, cost, integer)
        return index

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> Indices:
        self._rows, index = _extend(self._rows, lower, upper)
        return index

    def charge(self, columns: Indices, cost: ArrayLike) -> None:
        self._columns[2, columns] += cost

    def add(self, rows: Indices, columns: Indices, coefficient: ArrayLike = 1.0) -> None:
        """Add `coefficient·column` to each row. The three broadcast together."""
        self._terms.append([a.ravel() for a in np.broadcast_arrays(rows, columns, coefficient)])

    def minimise(
        self,
        *,
        absolute_gap: float = 0.0,
        seconds: float = np.inf,
        start: tuple[Indices, Floats] | None = None,
        relaxed: bool = False,
        heuristics: bool = True,
        watch: Callable[[float, float], None] | None = None,
    ) -> Outcome:
        """Solve, from a partial `start` if given. `watch` hears the cost and bound as they move."""
        lower, upper, cost, integer = self._columns
        integer = integer * (not relaxed)
        row, column, value = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = sparse.csc_array((value, (row, column)), shape=(self._rows.shape[1], len(cost)))
        matrix.eliminate_zeros()
        highs = quiet_highs(mip_rel_gap=0.0, mip_abs_gap=absolute_gap, time_limit=seconds)
        if not heuristics:
            highs.setOptionValue("mip_heuristic_effort", 0.0)
            for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
                highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        highs.passModel(
            len(cost), matrix.shape[0], matrix.nnz, highspy.MatrixFormat.kColwise,
            highspy.ObjSense.kMinimize, 0.0, cost, lower, upper, *self._rows,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
            integer.astype(np.int32),
        )  # fmt: skip
        if start is not None:
            highs.setSolution(start[0].size, start[0].ravel().astype(np.int32), start[1].ravel())
        if watch is not None:
            # Being called back also lets Python notice Ctrl-C during a long solve.
            highs.cbMipInterrupt.subscribe(
                lambda event: watch(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
            )
        highs.run()

        info, status = highs.getInfo(), highs.getModelStatus()
        optimal = status == highspy.HighsModelStatus.kOptimal
        bound = -np.inf
        if integer.any() and (optimal or status == highspy.HighsModelStatus.kTimeLimit):
            bound = info.mip_dual_bound
        elif optimal:
            bound = info.objective_function_value
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Outcome(np.array(highs.getSolution().col_value) if found else None, bound)


def _extend(table: Floats, *attributes: ArrayLike) -> tuple[Floats, Indices]:
    block = np.array(np.broadcast_arrays(*attributes), dtype=np.float64)
    index = table.shape[1] + np.arange(block[0].size).reshape(block[0].shape)
    return np.hstack([table, block.reshape(len(block), -1)]), index
