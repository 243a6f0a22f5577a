"""A Chebyshev series of any degree, cut into pieces of one low degree.

In the angle, g(θ) = p(cos θ) oscillates no faster in one place than in another. So equal arcs of
[0, π] all need the same degree, and a few Fourier transforms expand g on all of them at once.
"""

import math

import numpy as np
from scipy import fft

from symopt.conic import Array
from symopt.univariate.interpolation import chebyshev

# On an arc, the top frequency is cos(ωs + φ) with |s| <= 1 and ω <= _FREQUENCY. Its coefficients
# are at most 2 J_k(ω), and the Bessel function J_28(5.5) is below 1e-17.
_FREQUENCY = 5.5
_TERMS = 28


class Arcs:
    """Row j of `series` expands g on arc j, and `samples` holds g at that arc's nodes."""

    def __init__(self, series: Array) -> None:
        self.degree = len(series) - 1
        self.count = fft.next_fast_len(max(1, math.ceil(self.degree * np.pi / (2 * _FREQUENCY))))
        self.radius = np.pi / (2 * self.count)
        offsets = self.radius * (1 + chebyshev.nodes(_TERMS))
        period = 2 * self.count
        padded = np.pad(series, (0, -len(series) % period))
        shifted = padded * np.exp(-1j * np.outer(offsets, np.arange(len(padded))))
        folded = shifted.reshape(_TERMS, -1, period).sum(axis=1)
        self.samples: Array = fft.fft(folded).real[:, : self.count].T
        self.series = chebyshev.lagrange_series(self.samples)
        self.slopes = chebyshev.differentiate(self.series) / self.radius
        curvatures = chebyshev.differentiate(self.slopes) / self.radius
        self._jets = np.stack([self.series, self.slopes, curvatures])

    def angle(self, arc: Array, s: Array) -> Array:
        """The angle at the place s in [-1, 1] of an arc."""
        return np.asarray(self.radius * (2 * arc + 1 + s))

    def jet(self, angles: Array) -> Array:
        """The rows g, g' and g'' at angles in [0, π]."""
        arc = np.minimum((angles / (2 * self.radius)).astype(int), self.count - 1)
        s = np.clip(angles / self.radius - (2 * arc + 1), -1, 1)
        return np.asarray(np.einsum("dik,ik->di", self._jets[:, arc], chebyshev.basis(s, _TERMS)))

    def floors(self) -> Array:
        """A number below g on each arc.

        With s = cos φ, a minimum is stationary in φ and within π/(2 _TERMS) of a node.
        """
        curvature = np.abs(self.series) @ np.arange(_TERMS) ** 2
        return np.asarray(self.samples.min(axis=1) - curvature * (np.pi / _TERMS) ** 2 / 8)
