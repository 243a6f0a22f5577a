"""The secular equation ``|y(μ)| = radius`` to the right of the pole ``μ = -λ₁``.

The unknown is the distance ``t = μ + λ₁``, which keeps its digits however near the hard case
is. The lowest eigenvalues enter as explicit poles and the others through the tridiagonal matrix.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from symopt.compiler.arrays import Array
from symopt.trust_region.dense.tridiagonal import Tridiagonal
from symopt.trust_region.subproblems import EPSILON

# At its slowest, on the border of the hard case, Newton's method multiplies t by 3/2 in a step,
# for about 50 steps.
_MOST_STEPS = 200


def length(vector: Array) -> float:
    """The Euclidean norm, without overflow or underflow in the squares."""
    return float(blas.dnrm2(vector)) if vector.size else 0.0


@dataclass(frozen=True, eq=False)
class SecularEquation:
    """``y(t) = -(T + (t - least) I)⁺ h``, where ``h = vectors @ components + remainder``."""

    matrix: Tridiagonal
    least: float
    gaps: Array
    vectors: Array
    components: Array
    remainder: Array

    def _solve_remainder(self, factors: tuple[Array, Array], right: Array) -> Array:
        solution = lapack.dpttrs(*factors, right)[0]
        return np.asarray(solution - self.vectors @ (self.vectors.T @ solution))

    def at(self, t: float) -> tuple[Array, float]:
        """y(t), and the derivative of ``-log |y|``. Poles without a component are left out."""
        distances = np.where(self.components != 0, self.gaps + t, 1.0)
        near = -self.components / distances
        y, size = self.vectors @ near, length(near)
        slope = 0.0
        if len(near) < len(y):
            factors = self.matrix.factor(t - self.least)
            far = -self._solve_remainder(factors, self.remainder)
            y = y + far
            size = length(y)
            if size:
                slope = float(far / size @ self._solve_remainder(factors, far / size))
        return y, slope + float(((near / size) ** 2 / distances).sum()) if size else 0.0

    def lower_bound(self, radius: float) -> float:
        """No root lies below this: there one pole alone makes y too long."""
        return float((abs(self.components) / radius - self.gaps).max())

    def root(self, radius: float, t: float) -> tuple[float, Array, int]:
        """From a t at the left of the root: the root, its y, and the number of steps.

        As ``1/|y|`` is concave, Newton's method on it rises to the root without overshooting.
        """
        for steps in range(_MOST_STEPS):  # noqa: B007
            y, slope = self.at(t)
            excess = length(y) / radius - 1
            if excess <= 2 * EPSILON or t + excess / slope == t:
                break
            t += excess / slope
        return t, y, steps
