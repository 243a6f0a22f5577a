"""One orthogonal reduction ``G = QTQ'``, after which each solve costs O(n)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh_tridiagonal, lapack

from symopt.compiler.arrays import Array
from symopt.trust_region.subproblems import EPSILON

TINY = float(np.finfo(float).tiny)
ROUNDING = 16 * EPSILON  # relative: differences below this are put down to the arithmetic

# Eigenvalues this near the least, relative to |T|, get eigenvectors. The others are reached by
# factorisations, whose relative error is then at most EPSILON / _CLUSTER.
_CLUSTER = 1e-4
_BLOCK = 64  # columns of workspace, enough for LAPACK's blocked code


@dataclass(frozen=True, eq=False)
class Tridiagonal:
    """T by its two diagonals, and Q as Householder reflectors, which are never multiplied out."""

    diagonal: Array
    off_diagonal: Array
    reflectors: Array
    weights: Array

    @classmethod
    def of(cls, symmetric: Array) -> "Tridiagonal":
        n = len(symmetric)
        if n == 1:
            return cls(symmetric[0], np.empty(0), np.empty((0, 0)), np.empty(0))
        by_columns = symmetric if symmetric.flags.f_contiguous else symmetric.T
        work = int(lapack.dsytrd_lwork(n, lower=1)[0])
        packed, diagonal, off_diagonal, weights, _ = lapack.dsytrd(by_columns, lower=1, lwork=work)
        return cls(diagonal, off_diagonal, np.asfortranarray(packed[1:, :-1]), weights)

    @property
    def norm(self) -> float:
        """A bound on |T|, at most three times too large."""
        return float(abs(self.diagonal).max() + 2 * abs(self.off_diagonal).max(initial=0.0))

    def rotate(self, vectors: Array, *, transpose: bool = False) -> Array:
        """Q, or Q', times a vector or a matrix."""
        columns = vectors.reshape(len(vectors), -1).copy()
        if len(columns) > 1:
            count = columns.shape[1]
            # The least workspace selects the unblocked code, which is faster on a few columns.
            work = count if count < 8 else _BLOCK * (count + 2 * _BLOCK)
            columns[1:] = lapack.dormqr(
                "L", "T" if transpose else "N", self.reflectors, self.weights, columns[1:], work
            )[0]
        return columns.reshape(vectors.shape)

    def lowest_eigenpairs(self) -> tuple[Array, Array]:
        """The cluster at the low end of the spectrum, ascending, with vectors in T's basis."""
        d, e, n = self.diagonal, self.off_diagonal, len(self.diagonal)
        if n == 1:
            return d, np.ones((1, 1))
        width = _CLUSTER * self.norm
        if n > _BLOCK and width:
            least = lapack.dstebz(d, e, 2, 0.0, 0.0, 1, 1, 0.0, "B")[1][0]
            count, values, blocks, splits, failed = lapack.dstebz(
                d, e, 1, least - width, least + width, 1, 1, 2 * TINY, "B"
            )
            # Inverse iteration orthogonalises slowly, so a large cluster goes the other way.
            if not failed and 0 < count <= _BLOCK:
                vectors, failed = lapack.dstein(d, e, values[:count], blocks, splits)
                if not failed:
                    order = np.argsort(values[:count])
                    return values[order], vectors[:, order]
        values, vectors = eigh_tridiagonal(d, e, lapack_driver="stev" if n <= _BLOCK else "auto")
        low = values <= values[0] + width
        return values[low], vectors[:, low]

    def factor(self, shift: float) -> tuple[Array, Array]:
        """LDL' of a semidefinite ``T + shift I``, raised by a rounding error if it must be."""
        lift = EPSILON * self.norm + TINY
        while True:
            pivots, multipliers, failed = lapack.dpttrf(self.diagonal + shift, self.off_diagonal)
            if not failed and pivots.min() > EPSILON * self.norm:
                return pivots, multipliers
            shift, lift = shift + lift, 2 * lift
