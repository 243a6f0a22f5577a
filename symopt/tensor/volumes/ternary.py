"""Forms in three variables, as coefficients of monomials. Batches run along the last axis."""

from functools import cache
from itertools import combinations_with_replacement
from math import factorial, prod

import numpy as np

from symopt.compiler.arrays import Array


@cache
def exponents(degree: int) -> list[tuple[int, int, int]]:
    """In the order of the sorted tensor indices: xxxx, xxxy, xxxz, xxyy, and so on."""
    indices = combinations_with_replacement(range(3), degree)
    return [(index.count(0), index.count(1), index.count(2)) for index in indices]


def multiplicities(degree: int) -> Array:
    """How many entries of a symmetric tensor belong to each monomial."""
    return np.array([factorial(degree) / prod(map(factorial, e)) for e in exponents(degree)])


def monomials(points: Array, degree: int) -> Array:
    """Their values at points of shape (3, ...), for a positive degree."""
    lower = points
    for k in range(2, degree + 1):
        higher = np.empty((len(lower) + k + 1, *points.shape[1:]))
        np.multiply(points[0], lower, out=higher[: len(lower)])
        np.multiply(points[1], lower[-k:], out=higher[len(lower) : -1])
        np.multiply(points[2], lower[-1], out=higher[-1])
        lower = higher
    return lower


def evaluate(forms: Array, points: Array, degree: int) -> Array:
    """The value of each form at its own point or points."""
    return np.asarray(np.einsum("m...,m...->...", forms, monomials(points, degree)))


@cache
def unit_form(degree: int) -> Array:
    """The power of x² + y² + z², which is 1 on the sphere."""
    halves = dict(zip(exponents(degree // 2), multiplicities(degree // 2)))
    even = {(2 * a, 2 * b, 2 * c): weight for (a, b, c), weight in halves.items()}
    return np.array([even.get(e, 0.0) for e in exponents(degree)])


@cache
def hessian_map(degree: int) -> Array:
    """From a form to the six forms of its second derivatives: xx, xy, xz, yy, yz, zz."""
    lower, upper = exponents(degree - 2), exponents(degree)
    matrix = np.zeros((6, len(lower), len(upper)))
    for pair, orders in enumerate(exponents(2)):
        for row, e in enumerate(lower):
            source = (e[0] + orders[0], e[1] + orders[1], e[2] + orders[2])
            factor = prod(map(factorial, source)) // prod(map(factorial, e))
            matrix[pair, row, upper.index(source)] = factor
    return matrix
