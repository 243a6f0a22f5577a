"""Series in the Chebyshev polynomials T_k on [-1, 1], as arrays of coefficients."""

import numpy as np
from numpy.polynomial.chebyshev import chebval
from scipy import fft

from symopt.conic import Array

EPSILON = float(np.finfo(float).eps)
LARGEST_VALUE = 1e290  # leaves room for sums and derivatives of a series
_FEW_POINTS = 100  # up to here a table of cosines is quicker than Clenshaw's loop in Python


def angles(count: int) -> Array:
    """The arccosines of `nodes`."""
    return (np.arange(count) + 0.5) * (np.pi / count)


def nodes(count: int) -> Array:
    """The zeros (2.4) of T_count, falling. As sines they are exactly symmetric."""
    return np.asarray(np.sin(np.arange(count - 1, -count, -2) * (np.pi / (2 * count))))


def stretch(t: Array, interval: tuple[float, float]) -> Array:
    """From [-1, 1] to the interval, with ends going exactly to ends."""
    a, b = interval
    return np.asarray(np.clip(a * ((1 - t) / 2) + b * ((1 + t) / 2), a, b))


def lagrange_series(values: Array) -> Array:
    """The interpolant (2.1) of values at the nodes, along the last axis.

    A cosine transform is orthogonal, so this does not suffer as monomial coefficients do.
    """
    series: Array = fft.dct(values / values.shape[-1])
    series[..., 0] /= 2
    return series


def hermite_series(values: Array, slopes: Array) -> Array:
    """The interpolant of section 2.2, as L + T_m q: L has the values, and q repairs the slopes."""
    m = len(values)
    lagrange = lagrange_series(values)
    missing = slopes - values_at_nodes(differentiate(lagrange), m)
    q = lagrange_series(missing * np.sin(angles(m)) * (-1.0) ** np.arange(m) / m)
    series = np.concatenate([lagrange, q / 2])
    series[m:0:-1] += q / 2  # 2 T_m T_k = T_(m + k) + T_(m - k)
    return series


def values_at_nodes(series: Array, count: int) -> Array:
    """For `count` at least the length of the series."""
    return np.asarray(fft.dct(series, 3, count) / 2 + series[0] / 2)


def differentiate(series: Array) -> Array:
    """The derivative along the last axis, padded to the same length."""
    terms: Array = 2 * np.arange(series.shape[-1]) * series
    derivative = np.zeros_like(terms)
    for parity in (0, 1):
        sums = np.cumsum(terms[..., parity + 1 :: 2][..., ::-1], axis=-1)[..., ::-1]
        derivative[..., parity:-1:2] = sums
    derivative[..., 0] /= 2
    return derivative


def basis(t: Array, count: int) -> Array:
    """T_0, ..., T_(count - 1) at points of [-1, 1], along a new last axis."""
    return np.asarray(np.cos(np.multiply.outer(np.arccos(t), np.arange(count))))


def evaluate(series: Array, t: Array) -> Array:
    if t.size <= _FEW_POINTS and (np.abs(t) <= 1).all():
        return np.asarray(basis(t, len(series)) @ series)
    return np.asarray(chebval(t, series))
