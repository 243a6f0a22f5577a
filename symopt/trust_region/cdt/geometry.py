"""The feasible set in the axes of A, with the ball scaled to radius 1."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from symopt.compiler.arrays import Array
from symopt.trust_region.dense.secular import length
from symopt.trust_region.dense.tridiagonal import ROUNDING, TINY

SLACK = 1e-13  # in the scaled data: floats cannot tell a violation this small from none
_INDEPENDENT = 1e-6  # singular values above this are surely not zero, and divide safely


@dataclass(frozen=True, eq=False)
class Lens:
    """The v with ``|v| <= 1`` and ``|weights * v + offset| <= bound``, for ``s = axes @ v``.

    The first `rank` weights are the singular values of A, and the others are 0. The part of b
    outside A's range is taken out of `bound`. Residuals are in multiples of `unit`.
    The least ``|As + b|`` on the ball is `distance`, at the point `nearest`. If
    `surely_solvable`, ``As + b = 0`` has a solution in the ball, whatever rounding has done.
    """

    axes: Array
    weights: Array
    offset: Array
    bound: float
    rank: int
    unit: float
    nearest: Array
    distance: float
    surely_solvable: bool

    @classmethod
    def of(cls, radius: float, A: Array, b: Array, theta: float) -> "Lens":
        m, n = A.shape
        left, singular, right = np.linalg.svd(A, full_matrices=m < n)
        rank = int((singular > ROUNDING * singular[0]).sum())
        unit = max(float(singular[0]) * radius, length(b)) or 1.0
        weights, offset = np.zeros(n), np.zeros(n)
        weights[:rank] = singular[:rank] * (radius / unit)
        offset[:rank] = left[:, :rank].T @ b / unit
        outside = length(b / unit - left[:, :rank] @ offset[:rank]) if rank < m else 0.0
        scaled = min(theta / unit, 4.0)  # no residual exceeds 2
        bound = math.sqrt(max(scaled - outside, 0.0) * (scaled + outside))
        nearest = _least_residual(weights, offset)
        distance = math.hypot(length(weights * nearest + offset), outside)
        solvable = rank == m and min(weights[m - 1], 1 - length(nearest)) > _INDEPENDENT
        return cls(
            right.T * radius, weights, offset, bound, rank, unit, nearest, distance, bool(solvable)
        )

    def residual(self, v: Array) -> Array:
        """``|weights * v + offset|`` for each row."""
        return np.asarray(np.linalg.norm(self.weights * v + self.offset, axis=-1))

    @property
    def has_interior(self) -> bool:
        return not self.rank or bool(self.bound - self.residual(self.nearest) > ROUNDING)

    def contains(self, v: Array) -> bool:
        return bool(length(v) <= 1 + SLACK and self.residual(v) <= self.bound + SLACK)

    def pull_inside(self, v: Array) -> Array:
        """Feasible points near the rows: onto the ball, then towards `nearest` as far as needed."""
        v = v / np.maximum(np.linalg.norm(v, axis=1), 1.0)[:, None]
        start = self.weights * self.nearest + self.offset
        moves = self.weights * (v - self.nearest)
        room = max(self.bound**2 - start @ start, 0.0)
        along = moves @ start
        fraction = room / (along + np.sqrt(along**2 + room * (moves**2).sum(axis=1)) + TINY)
        fraction[self.residual(v) <= self.bound + ROUNDING] = 1.0
        return np.asarray(v + (1 - np.minimum(fraction, 1.0))[:, None] * (self.nearest - v))


def _least_residual(weights: Array, offset: Array) -> Array:
    """Regularised least squares, in the singular values: their squares would hide small ones."""

    def point(log_multiplier: float) -> Array:
        return -weights * offset / (weights**2 + math.exp(log_multiplier))

    lowest = math.log(TINY)
    if length(point(lowest)) <= 1:
        return point(lowest)
    v = point(
        brentq(lambda t: math.atan(length(point(t)) - 1), lowest, 1.0, xtol=ROUNDING, maxiter=500)
    )
    return v / length(v)
