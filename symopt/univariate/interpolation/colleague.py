"""Stationary points as eigenvalues of colleague matrices, on the arcs that can hold a minimum."""

import numpy as np

from symopt.budget import Budget
from symopt.conic import Array
from symopt.univariate.interpolation import chebyshev
from symopt.univariate.interpolation.arcs import Arcs

# Rounding splits a multiple root into a ring. Its real parts are kept: a spare candidate is cheap.
_NEAR_AXIS = 0.1
_NEGLIGIBLE = 1e-13  # a leading coefficient below this share would swamp the matrix
_BATCH = 500  # matrices between two looks at the clock


def colleague_roots(series: Array) -> Array:
    """The complex roots of each row, a Chebyshev series whose last coefficient is not zero."""
    n = series.shape[1] - 1
    # Multiplication by t in the basis T_0, ..., T_(n - 1), with T_n reduced modulo the series.
    times_t = (np.eye(n, n + 1, 1) + np.eye(n, n + 1, -1)) / 2
    times_t[0, 1] = 1
    matrices = np.tile(times_t[:, :n], (len(series), 1, 1))
    matrices[:, -1] -= times_t[-1, n] * series[:, :-1] / series[:, -1:]
    return np.linalg.eigvals(matrices[:, ::-1, ::-1])


def stationary_angles(arcs: Arcs, slack: float, budget: Budget) -> Array:
    """Angles that include every local minimizer within `slack` of the minimum."""
    live = np.flatnonzero(arcs.floors() <= arcs.samples.min() + slack)
    # The lowest node stands for an arc that is flat to rounding.
    places = chebyshev.nodes(arcs.samples.shape[1])[arcs.samples[live].argmin(axis=1)]
    found = [np.array([0, np.pi]), arcs.angle(live, places)]
    slopes = arcs.slopes[live]
    large = np.abs(slopes) > _NEGLIGIBLE * np.abs(slopes).max(axis=1, keepdims=True)
    degrees = (large * np.arange(slopes.shape[1])).max(axis=1)
    for degree in np.unique(degrees[degrees > 0]):
        alike = np.flatnonzero(degrees == degree)
        for at in range(0, len(alike), _BATCH):
            budget.check()
            rows = alike[at : at + _BATCH]
            roots = colleague_roots(slopes[rows, : degree + 1])
            near = (np.abs(roots.imag) < _NEAR_AXIS) & (np.abs(roots.real) < 1 + _NEAR_AXIS)
            found.append(arcs.angle(live[rows, None], np.clip(roots.real, -1, 1))[near])
    return np.concatenate(found)
