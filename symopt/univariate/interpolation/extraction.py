"""All global minimizers from the dual solution: section 3.4, on [-1, 1]."""

import numpy as np
from scipy import linalg

from symopt.conic import Array

# Empirical: between the solvers' noise and the least weight of a minimizer. Erring low is safe,
# since a spurious point is dropped once its value is known.
_RANK = 1e-8


def _independent(matrix: Array) -> Array:
    """Step 2: the indices of a maximal nonsingular principal submatrix, by greedy pivoting."""
    _, pivots, rank, _ = linalg.lapack.dpstrf(matrix, tol=_RANK)
    return np.asarray(pivots[:rank] - 1)


def moment_matrix(moments: Array, rows: Array, columns: Array) -> Array:
    """The moments of T_i T_j, from those of T_k."""
    sums, differences = np.add.outer(rows, columns), np.subtract.outer(rows, columns)
    return np.asarray((moments[sums] + moments[np.abs(differences)]) / 2)


def needs_padding(moments: Array) -> bool:
    """Whether the degree is even and the moment matrix has full rank, as for 1 - x².

    Step 3 then asks for one more moment than the program has.
    """
    every = np.arange((len(moments) + 1) // 2)
    if len(moments) % 2 == 0:
        return False
    return len(_independent(moment_matrix(moments, every, every))) == len(every)


def atoms(moments: Array) -> Array:
    """The points of the measure with these Chebyshev moments, by Theorem 3.3."""
    usable = np.arange(len(moments) // 2)  # x T_i T_j must be within the degree
    chosen = _independent(moment_matrix(moments, usable, usable))
    # Step 3: 2x T_j = T_|j - 1| + T_(j + 1), which covers j = 0 too.
    below, above = (moment_matrix(moments, chosen, j) for j in (np.abs(chosen - 1), chosen + 1))
    points = linalg.eigvalsh((below + above) / 2, moment_matrix(moments, chosen, chosen))
    return np.asarray(np.clip(points, -1, 1))
