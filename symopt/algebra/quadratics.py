"""The exact matrix of a quadratic form."""

from flint import fmpq_mat

from symopt.checker.polynomials import Terms


def half_hessian(p: Terms, count: int) -> fmpq_mat:
    """The symmetric Q for which x'Qx is the part of `p` of degree 2."""
    matrix = fmpq_mat(count, count)
    for (i, j), c in ((m, c) for m, c in p.items() if len(m) == 2):
        matrix[i, j] = matrix[j, i] = c if i == j else c / 2
    return matrix
