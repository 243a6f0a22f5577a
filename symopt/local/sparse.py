"""Linear algebra for large problems whose variables each meet few others."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from symopt.checker.polynomials import Terms

# All empirical.
LARGE = 100  # variables, up to which dense matrices are as quick
_NEIGHBOURS = 20  # on average, counting the variable itself
_RIDGE = 1e-14  # relative: it picks the shortest solution of a system that has many
_INVERSE_ITERATIONS = 8


def is_sparse(polynomials: Sequence[Terms], count: int) -> bool:
    """Whether they are in many variables, and their first and second derivatives mostly zero."""
    if count <= LARGE:
        return False
    groups = {frozenset(m) for p in polynomials for m in p}
    return sum(len(group) ** 2 for group in groups) <= 2 * _NEIGHBOURS * count


def factors(matrix: sparse.sparray) -> SuperLU:
    """Raises `LinAlgError` for a singular matrix, as NumPy does."""
    try:
        return splu(sparse.csc_matrix(matrix))
    except RuntimeError as error:
        raise np.linalg.LinAlgError(error) from None


def definite_factors(matrix: sparse.sparray, shift: float = 0.0) -> SuperLU | None:
    """Of a symmetric matrix with `shift` added to its diagonal, if that is positive definite.

    Rows and columns are permuted alike, so U is L' times the pivots.
    """
    shifted = sparse.csc_matrix(matrix + shift * sparse.identity(matrix.shape[0], format="csc"))
    try:
        found = splu(shifted, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    is_symmetric = (found.perm_r == found.perm_c).all()
    return found if is_symmetric and (found.U.diagonal() > 0).all() else None


def least_squares(matrix: sparse.sparray, right: np.ndarray) -> np.ndarray:
    """By the augmented system, which a dense row does not fill."""
    rows, columns = matrix.shape
    if not matrix.nnz:
        return np.zeros(columns)
    weight = np.sqrt(_RIDGE) * abs(matrix).max()
    blocks = [
        [weight * sparse.identity(rows), matrix],
        [matrix.T, -weight * sparse.identity(columns)],
    ]
    return np.asarray(factors(sparse.bmat(blocks)).solve(np.pad(right, (0, columns)))[rows:])


def least_singular_value(factored: SuperLU) -> float:
    """An estimate from above."""
    v = np.random.default_rng(0).standard_normal(factored.shape[0])
    for _ in range(_INVERSE_ITERATIONS):
        v = factored.solve(factored.solve(v / np.linalg.norm(v)), "T")
    return float(np.linalg.norm(v) ** -0.5)
