"""The active rows of a linear or convex quadratic program, as HiGHS sees them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from symopt.budget import Budget
from symopt.conic.cone import Array

_FEW_ROWS = 8  # up to which exact pivots from the start are quicker than loading HiGHS
_ACTIVE = 1e-8
_SWEEPS = 4


class ActiveSet(NamedTuple):
    """The active `rows`, by falling multipliers, and the `idle` variables, which may stay at 0."""

    rows: Sequence[int] = ()
    idle: Sequence[int] = ()
    has_optimum: bool = True


def _equilibrated(hessian: Array, gradient: Array, normals: Array, offsets: Array) -> list[Array]:
    """The same program with entries near 1, by Ruiz's sweeps."""

    def root(sizes: Array) -> Array:
        return np.sqrt(np.where(sizes > 0, sizes, 1.0))

    for _ in range(_SWEEPS):
        rows = root(np.abs(normals).max(axis=1, initial=0)) ** 2
        normals, offsets = normals / rows[:, None], offsets / rows
        height = max(np.abs(hessian).max(), np.abs(gradient).max()) or 1.0
        columns = root(
            np.maximum(np.abs(normals).max(axis=0), np.abs(hessian).max(axis=0) / height)
        )
        hessian, gradient = hessian / np.outer(columns, columns), gradient / columns
        normals = normals / columns
    reach = float(np.median(np.abs(offsets[offsets != 0]))) if offsets.any() else 1.0
    height = max(np.abs(hessian).max() * reach, np.abs(gradient).max()) or 1.0
    return [hessian * reach / height, gradient / height, normals, offsets / reach]


def guess_active_set(
    hessian: Array, gradient: Array, normals: Array, offsets: Array, budget: Budget
) -> ActiveSet:
    """For ``x'Hx/2 + g'x`` under ``Ax + b >= 0``."""
    if len(normals) <= _FEW_ROWS or not normals.shape[1]:
        return ActiveSet()
    data = _equilibrated(hessian, gradient.ravel(), normals, offsets.ravel())
    if not all(np.isfinite(part).all() for part in data):
        return ActiveSet()
    import highspy

    hessian, gradient, normals, offsets = data
    size, count, free = len(gradient), len(offsets), highspy.kHighsInf
    solver, rows = highspy.Highs(), sparse.csr_array(normals)
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", min(max(budget.remaining, 0.01), 1e6))
    solver.setOptionValue("qp_iteration_limit", 100 * (size + count))
    solver.addVars(size, np.full(size, -free), np.full(size, free))
    solver.changeColsCost(size, np.arange(size, dtype=np.int32), gradient)
    solver.addRows(
        count, -offsets, np.full(count, free), rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    if hessian.any():
        lower = sparse.csc_array(np.tril(hessian))
        kind = highspy.HessianFormat.kTriangular
        solver.passHessian(size, lower.nnz, kind, lower.indptr, lower.indices, lower.data)
    solver.run()
    solution, ends = solver.getSolution(), highspy.HighsModelStatus
    if solver.getModelStatus() in (ends.kInfeasible, ends.kUnbounded, ends.kUnboundedOrInfeasible):
        return ActiveSet(has_optimum=False)
    if not solution.value_valid:
        return ActiveSet()
    slacks, weights = np.array(solution.row_value) + offsets, np.abs(solution.row_dual)
    active = np.flatnonzero(np.abs(slacks) <= _ACTIVE * (1 + np.abs(offsets)))
    statuses = enumerate(solver.getBasis().col_status)
    return ActiveSet(
        active[np.argsort(-weights[active], kind="stable")].tolist(),
        [j for j, status in statuses if status == highspy.HighsBasisStatus.kZero],
    )
