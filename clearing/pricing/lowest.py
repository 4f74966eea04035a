"""The rule that picks one set of prices where a range of them clears the market."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clearing.arrays import RESIDUE_MW, BusByPeriod, Flags, Floats, Indices
from clearing.dispatch.iteration import Solution
from clearing.pricing.duals import Duals
from clearing.solvers.linear import LinearSolver
from clearing.solvers.program import ABSENT, Builder

_MOST_ROWS_RANKED = 400


def lowest_duals(solution: Solution, anchor: BusByPeriod) -> Duals:
    """Of all the prices that support the dispatch, those nearest `anchor`, and 0 for reserve.

    The anchor lies at or below any range that has a lower end, and stands in for the end where
    there is none. The programme is in changes to the solver's own duals, so it is always feasible.
    """
    model, x = solution.model, solution.x
    flows = zip(solution.rows.points, solution.flow_mw, strict=True)
    rows = solution.rows.watching([point.grid.strained(mw, RESIDUE_MW) for point, mw in flows])
    program = model.on_network(rows)
    dual = np.pad(solution.dual, (0, len(program.row_lower) - len(solution.dual)))
    activity = program.matrix @ x
    at_lower = activity <= program.row_lower + RESIDUE_MW
    at_upper = activity >= program.row_upper - RESIDUE_MW
    accepted, has_room = x > program.lower + RESIDUE_MW, x < program.upper - RESIDUE_MW
    loose = _undetermined(program.matrix, np.flatnonzero(at_lower | at_upper), accepted & has_room)
    own_count, requirements = (
        len(model.program.row_lower),
        model.requirement[model.requirement != ABSENT],
    )
    if not (np.any(loose >= own_count) or np.isin(loose, requirements).any()):
        return Duals.of(model, rows, dual)

    builder = Builder()
    change = builder.columns(
        np.where(at_upper[loose], -np.inf, np.minimum(-dual[loose], 0.0)),
        np.where(at_lower[loose], np.inf, np.maximum(-dual[loose], 0.0)),
        np.isin(loose, requirements),
    )
    reduced_cost = program.gradient(x) - dual @ program.matrix
    _add_terms(
        builder,
        change,
        program.matrix[loose],
        np.where(accepted, np.minimum(reduced_cost, 0.0), -np.inf),
        np.where(has_room, np.maximum(reduced_cost, 0.0), np.inf),
    )
    by_bus = rows.over(sparse.eye_array(anchor.size, format="csr"), np.zeros(anchor.size))[0]
    away = (anchor - rows.prices(dual[own_count:])).T.ravel()
    of_network = loose >= own_count
    distance = _add_terms(
        builder, change[of_network], by_bus[loose[of_network] - own_count], away, away
    )
    for sign in (1.0, -1.0):
        builder.add(distance, builder.columns(0.0, np.inf, 1.0, where=distance != ABSENT), sign)
    if (chosen := LinearSolver(presolve=True).minimise(builder.program())) is not None:
        dual[loose] += chosen.x[change]
    return Duals.of(model, rows, dual)


def _add_terms(
    builder: Builder, change: Indices, matrix: sparse.csr_array, lower: Floats, upper: Floats
) -> Indices:
    """Rows that bound `change·matrix`, where it has any term."""
    terms = matrix.tocoo()
    rows = builder.rows(lower, upper, where=np.bincount(terms.col, minlength=len(lower)) > 0)
    builder.add(rows[terms.col], change[terms.row], terms.data)
    return rows


def _undetermined(matrix: sparse.csr_array, active: Indices, marginal: Flags) -> Indices:
    """The active rows, less each connected set of them whose marginal columns fix its duals."""
    terms, count = matrix[active].tocoo(), len(active)
    size = count + len(marginal)
    joined = sparse.coo_array((np.ones(terms.nnz), (terms.row, count + terms.col)), (size, size))
    group = connected_components(joined, directed=False)[1]
    row_count = np.bincount(group[:count], minlength=size)
    marginal_count = np.bincount(group[count:], marginal, minlength=size)
    is_fixed = (row_count == 1) & (marginal_count > 0)
    at_margin = matrix[active][:, marginal]
    for part in np.flatnonzero((row_count > 1) & (marginal_count >= row_count)):
        if row_count[part] <= _MOST_ROWS_RANKED:
            block = at_margin[group[:count] == part][:, group[count:][marginal] == part]
            is_fixed[part] = np.linalg.matrix_rank(block.toarray(), tol=1e-7) == row_count[part]
    return np.asarray(active[~is_fixed[group[:count]]])
