"""Whether a ball misses an elliptic cylinder, in exact arithmetic."""

from itertools import pairwise

from flint import fmpq_mat, fmpq_poly

from symopt.algebra.real_roots import complex_roots
from symopt.budget import working_precision
from symopt.checker.polynomials import Rational


def is_empty(radius: Rational, A: fmpq_mat, b: fmpq_mat, theta: Rational) -> bool:
    """Whether no s has ``|s| <= radius`` and ``|As + b| <= theta``.

    By convex duality, that is so just when ``|As + b|² - θ² + μ(|s|² - radius²)`` has a
    positive minimum for some μ > 0. The minimum is a Schur complement, with the sign of
    ``det([A b]'[A b] + diag(μI, -θ² - μ radius²))``. This polynomial in μ ends negative, so it
    is positive somewhere just when it has a positive root of odd multiplicity.
    """
    n = A.ncols()
    joined = fmpq_mat([row + entry for row, entry in zip(A.tolist(), b.tolist())])
    pencil = -joined.transpose() * joined
    pencil[n, n] += theta**2
    for column in range(n + 1):
        pencil[n, column] /= -(radius**2)
    for factor, multiplicity in pencil.charpoly().factor_squarefree()[1]:
        if multiplicity % 2 and _has_positive_root(factor):
            return True
    return False


def _has_positive_root(squarefree: fmpq_poly) -> bool:
    coefficients = [c for c in squarefree.coeffs() if c]
    changes = sum((c > 0) != (d > 0) for c, d in pairwise(coefficients))
    if changes % 2 or not changes:  # Descartes' rule
        return bool(changes)
    with working_precision(53):  # relative, so each real root has a sign
        return any(z.imag == 0 and z.real > 0 for z in complex_roots(squarefree))
