"""The projected problems, in time linear in the number of Lanczos steps.

A matrix T is its diagonal and its couplings; the last coupling leads out of T and is no entry.
"""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.linalg.lapack import dpttrf, dpttrs
from scipy.special import logsumexp

from symopt.compiler.arrays import Array
from symopt.trust_region.matrix_free.operators import length
from symopt.trust_region.matrix_free.tolerances import ROUNDING

_NEWTON_STEPS = 100


def least_pair(diagonal: Array, couplings: Array) -> tuple[float, Array]:
    scale = float(abs(diagonal).max() + couplings.max()) or 1.0
    values, vectors = eigh_tridiagonal(
        diagonal / scale, couplings[:-1] / scale, select="i", select_range=(0, 0)
    )
    return float(values[0]) * scale, vectors[:, 0]


def _factor(diagonal: Array, couplings: Array) -> tuple[Array, Array, bool]:
    """LDL' of T, and whether T is positive definite. LAPACK's wrapper wants a coupling always."""
    pivots, lower, failure = dpttrf(diagonal, couplings[: max(1, len(diagonal) - 1)])
    return pivots, lower, not failure


def hidden_weight(diagonal: Array, couplings: Array) -> float:
    """A bound on the start's component along eigenvectors of A with eigenvalues at most 0.

    The Lanczos polynomials p_j are orthonormal for the start's spectral measure. If T is positive
    definite they have no zero below 0, so that the measure of that half line is at most
    ``1 / sum(p_j(0)**2)``. And |p_j(0)| is a product of pivots over couplings.
    """
    pivots, _, definite = _factor(diagonal, couplings)
    if not definite:
        return 1.0
    if not couplings[-1]:
        return 0.0
    growth = np.cumsum(np.log(pivots) - np.log(couplings))
    return math.exp(-logsumexp(2 * np.append(growth, 0.0)) / 2)


def minimize_projected(
    diagonal: Array, couplings: Array, gradient: Array, radius: float, on_sphere: bool
) -> tuple[Array, float]:
    """The global minimizer for the Hessian T, and its multiplier."""
    scale = float(abs(diagonal).max() + couplings.max() + length(gradient) / radius) or 1.0
    diagonal, couplings, gradient = diagonal / scale, couplings / scale, gradient / radius / scale
    least, eigenvector = least_pair(diagonal, couplings)
    floor = -math.inf if on_sphere else 0.0
    gap = max(abs(float(eigenvector @ gradient)), ROUNDING / 100)
    # Newton's method on 1/|y| - 1 rises to the root from this lower bound.
    multiplier = max(floor, gap - least)
    for _ in range(_NEWTON_STEPS):
        pivots, lower, definite = _factor(diagonal + multiplier, couplings)
        if not definite:
            gap *= 2
            multiplier = max(floor, gap - least)
            continue
        y = dpttrs(pivots, lower, -gradient)[0]
        slope, size = dpttrs(pivots, lower, y)[0], length(y)
        if size <= 1 or (step := (size - 1) * size**2 / (y @ slope)) <= np.spacing(abs(multiplier)):
            break
        multiplier += step
    if size < 1 and not on_sphere and multiplier <= ROUNDING / 10:
        return radius * y, 0.0

    # Near a pole no float gives |y| = 1. Close the rest along whichever direction of small
    # curvature adds least to the residual; in the hard case that is the eigenvector.
    moves = [(eigenvector, least + multiplier)]
    if size:
        moves += [
            (slope / length(slope), size / length(slope)),
            (y / size, length(gradient) / size),
        ]
    ends = []
    for direction, curvature in moves:
        along, missing = float(y @ direction), 1 - size**2
        if (discriminant := along**2 + missing) > 0:
            move = missing / (along + math.copysign(math.sqrt(discriminant), along))
            ends.append((abs(move * curvature), y + move * direction))
    return radius * min(ends, key=lambda end: end[0])[1], float(multiplier * scale)
