"""The linear equations of a semidefinite program."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from symopt.budget import Budget
from symopt.conic.cone import Array, Cone

# Rows are dependent when the squared sine of their angle is at the level of rounding.
_DEPENDENT = 1e-13
_SHORTEST_ROW = 1e-4  # stretching a shorter row would turn its rounding errors into an equation
_CHUNK = 2_000_000  # floats in one slab of the Schur complement's work space
_SLAB_PRODUCTS = 50_000_000  # of entries, in one sparse product: a fraction of a second
_SPARSE_FLOPS = 3.0  # empirical: a sparse factorization, for each squared length of a row


class Operator(Protocol):
    """A linear map A from a cone's vectors to `rows` numbers."""

    rows: int

    def apply(self, x: Array) -> Array: ...

    def adjoint(self, y: Array) -> Array: ...

    def schur(self, x: Array, inverse: Array, budget: Budget) -> Array:
        """The matrix of the traces of ``A[i] @ x @ A[j] @ inverse``."""


class SparseOperator:
    """A sparse matrix whose rows are symmetric in each block."""

    def __init__(self, matrix: Any, cone: Cone) -> None:
        self.rows, self._cone = int(matrix.shape[0]), cone
        self._matrix, self._transpose = matrix.tocsr(), matrix.T.tocsr()
        self._scalars = cone.offsets[:-1][np.equal(cone.sizes, 1)]
        self._scalar_columns = self._transpose[self._scalars].toarray().T
        self._parts = []
        for k, n in enumerate(cone.sizes):
            if n > 1:
                part = self._transpose[cone.offsets[k] : cone.offsets[k + 1]].T.tocsr()
                touched = np.flatnonzero(np.diff(part.indptr))
                part = part[touched]
                dense = n * n * len(touched) < max(20_000, min(8 * part.nnz, 4 * _CHUNK))
                whole = part.toarray() if dense else part
                tall = whole.reshape((len(touched) * n, n))
                self._parts.append((k, touched, whole, tall if dense else tall.tocsr()))

    def apply(self, x: Array) -> Array:
        return np.asarray(self._matrix @ x)

    def adjoint(self, y: Array) -> Array:
        return np.asarray(self._transpose @ y)

    def schur(self, x: Array, inverse: Array, budget: Budget) -> Array:
        weights = x[self._scalars] * inverse[self._scalars]
        total: Array = (self._scalar_columns * weights) @ self._scalar_columns.T
        left, right = self._cone.blocks(x), self._cone.blocks(inverse)
        for k, touched, whole, tall in self._parts:
            n, m = len(left[k]), len(touched)
            step, part = max(1, _CHUNK // (n * n)), np.empty((m, m))
            for at in range(0, m, step):
                budget.check()
                slab = tall if m <= step else tall[at * n : (at + step) * n]
                images = left[k] @ (slab @ right[k]).reshape(-1, n, n)
                part[:, at : at + step] = whole @ images.reshape(-1, n * n).T
            if m == self.rows:
                total += part
            else:
                total[np.ix_(touched, touched)] += part
        return total


def unit_rows(matrix: Any, shortest: float = _SHORTEST_ROW) -> tuple[Any, Array]:
    """The matrix with rows of length 1, except the very short, and the factors that did it."""
    norms = np.sqrt(np.asarray(matrix.multiply(matrix).sum(axis=1)).ravel())
    norms = np.maximum(norms, shortest)
    factors = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)
    return (sparse.diags(factors) @ matrix).tocsr(), factors


def _gram_slabs(matrix: Any, budget: Budget) -> Iterator[Any]:
    """The rows of ``matrix @ matrix.T``, in slabs between which the clock is read."""
    matrix, transpose = matrix.tocsr(), matrix.T.tocsr()
    work = (matrix != 0) @ np.diff(transpose.indptr).astype(float)
    ends = np.flatnonzero(np.diff(np.cumsum(work) // _SLAB_PRODUCTS)) + 1
    for start, stop in pairwise([0, *ends, matrix.shape[0]]):
        budget.check()
        yield matrix[start:stop] @ transpose


def independent_rows(matrix: Any, budget: Budget) -> Array:
    """The indices of a basis among rows of length at most 1."""
    gram = np.vstack([slab.toarray() for slab in _gram_slabs(matrix, budget)])
    budget.before_call(len(gram) ** 3 / 3)
    if not gram.any():
        return np.zeros(0, dtype=int)
    _, pivots, rank, _ = linalg.lapack.dpstrf(gram.T, tol=_DEPENDENT, overwrite_a=True)
    return np.sort(pivots[:rank] - 1)


def least_norm_solver(matrix: Any, budget: Budget) -> Callable[[Array], Array]:
    """A function from b to the shortest x with ``matrix @ x = b``, for dependent rows too."""
    disjoint = np.diff(matrix.tocsc().indptr).max(initial=0) <= 1
    unit, factors = unit_rows(matrix, 0.0 if disjoint else _SHORTEST_ROW)
    transpose = unit.T.tocsr()
    if disjoint:
        return lambda b: transpose @ (factors * b)
    gram = sparse.vstack(list(_gram_slabs(unit, budget)), format="csr")
    gram = gram + _DEPENDENT * sparse.identity(len(factors))
    budget.before_call(_SPARSE_FLOPS * float(np.square(np.diff(gram.indptr), dtype=float).sum()))
    options = {"SymmetricMode": True}
    solve = splu(gram.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve
    return lambda b: transpose @ solve(factors * b)
