"""Small dense linear programmes on HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np

from clearing.arrays import Flags, Floats


@dataclass(frozen=True)
class Polytope:
    """The points with `row_lower ≤ matrix·x ≤ row_upper` and `lower ≤ x ≤ upper`."""

    matrix: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats

    def holding(self, x: Floats, movable: Flags) -> "Polytope":
        """The slice on which the variables that are not `movable` keep their values in `x`."""
        held = self.matrix[:, ~movable] @ x[~movable]
        return Polytope(
            self.matrix[:, movable],
            self.row_lower - held,
            self.row_upper - held,
            self.lower[movable],
            self.upper[movable],
        )


@dataclass(frozen=True)
class Vertex:
    """An optimum. A dual is the change in cost per unit rise of its row's binding bound."""

    x: Floats
    dual: Floats
    reduced_cost: Floats


def quiet_highs(**options: float | str) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


class LinearSolver:
    """One HiGHS instance for a run of programmes."""

    def __init__(self) -> None:
        self._highs = quiet_highs(
            presolve="off", primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9
        )

    def minimise(self, cost: Floats, region: Polytope, *, warm: bool = False) -> Vertex | None:
        """The optimum, or None if HiGHS finds none.

        `warm` restarts from the last basis: the columns must be the same, and new rows come last.
        """
        highs, (row_count, column_count) = self._highs, region.matrix.shape
        if column_count == 0:
            return Vertex(np.zeros(0), np.zeros(row_count), np.zeros(0))
        basis, new_rows = highs.getBasis(), row_count - highs.getNumRow()
        row, column = np.nonzero(region.matrix)
        highs.passModel(
            column_count, row_count, len(row), highspy.MatrixFormat.kRowwise,
            highspy.ObjSense.kMinimize, 0.0, cost, region.lower, region.upper,
            region.row_lower, region.row_upper,
            np.searchsorted(row, np.arange(row_count)).astype(np.int32),
            column.astype(np.int32), region.matrix[row, column],
            np.zeros(column_count, np.int32),
        )  # fmt: skip
        if warm and basis.valid:
            basis.row_status += [highspy.HighsBasisStatus.kBasic] * new_rows
            highs.setBasis(basis)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return self.minimise(cost, region) if warm else None
        solution = highs.getSolution()
        dual = np.array(solution.row_dual)
        x = np.clip(solution.col_value, region.lower, region.upper)
        return Vertex(x, dual, cost - dual @ region.matrix)
