"""The linear maps from each convention for a form to the coefficients of its monomials."""

from functools import cache
from itertools import product
from math import factorial

import numpy as np
from scipy.special import lpmv

from symopt.compiler.arrays import Array
from symopt.tensor.volumes.sphere import hemisphere
from symopt.tensor.volumes.ternary import exponents, monomials, multiplicities

HARMONICS = ("descoteaux07", "descoteaux07_legacy", "tournier07", "tournier07_legacy")
BASES = ("tensor", "entries", "monomials", *HARMONICS)


@cache
def monomial_of_entry(degree: int) -> list[int]:
    """For each entry of a flattened tensor, the position of its monomial."""
    position = {e: k for k, e in enumerate(exponents(degree))}
    return [position[i.count(0), i.count(1), i.count(2)] for i in product(range(3), repeat=degree)]


def _harmonic(basis: str, order: int, m: int, points: Array) -> Array:
    """All four conventions keep the Condon-Shortley phase, which `lpmv` includes."""
    k = abs(m)
    weight = (2 * order + 1) / (4 * np.pi) * factorial(order - k) / factorial(order + k)
    if m and basis != "tournier07_legacy":
        weight *= 2
    sine = m < 0 if basis.startswith("tournier07") else m > 0
    sign = (-1) ** k if m < 0 and basis == "descoteaux07" else 1
    wave = (np.sin if sine else np.cos)(k * np.arctan2(points[1], points[0]))
    return np.asarray(sign * np.sqrt(weight) * lpmv(k, order, points[2]) * wave)


@cache
def to_monomials(basis: str, degree: int) -> Array:
    """The matrix that takes a voxel's numbers, as a column, to its form."""
    size = len(exponents(degree))
    if basis == "tensor":
        return np.eye(size)[:, monomial_of_entry(degree)]
    if basis == "entries":
        return np.diag(multiplicities(degree))
    if basis == "monomials":
        return np.eye(size)
    # Even harmonics and forms span the same functions on the sphere, so the fit is exact.
    points = hemisphere(8 * size)
    indices = [(order, m) for order in range(0, degree + 1, 2) for m in range(-order, order + 1)]
    harmonics = np.array([_harmonic(basis, order, m, points) for order, m in indices])
    weights = np.sqrt(multiplicities(degree))[:, None]  # they make the fit well conditioned
    fit = np.linalg.lstsq((weights * monomials(points, degree)).T, harmonics.T, rcond=None)[0]
    return np.asarray(weights * fit)
