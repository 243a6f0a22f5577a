"""A change of variables s = Wy with W'MW = I, which turns an ellipsoid into a ball."""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.fft import dct
from scipy.linalg.lapack import dpbtrf, dtbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee

from symopt.budget import Budget, OutOfTime
from symopt.compiler.arrays import Array
from symopt.errors import InputError
from symopt.trust_region.matrix_free.operators import MatrixProduct, Product
from symopt.trust_region.matrix_free.spectrum import random_run, seems_definite
from symopt.trust_region.matrix_free.tolerances import ROUNDING
from symopt.trust_region.matrix_free.tridiagonal import least_pair
from symopt.trust_region.subproblems import INDEFINITE_METRIC

_BAND_ENTRIES = 2e7  # a larger factor takes too much memory, and its solves too much time
_BAND_FLOPS = 1e10
_GRACE = 1.0  # seconds past the deadline in which a point may still be mapped back


def whitening(metric: Any, budget: Budget, rng: np.random.Generator) -> tuple[Product, Product]:
    """The products with W and with W'."""
    operator = MatrixProduct(metric, "the metric")
    if operator.is_opaque:
        root = _inverse_root(operator, metric.shape[0], budget, rng)
        return root, root
    matrix = sparse.csr_matrix(metric)
    if matrix.diagonal().min() <= 0:
        raise InputError(INDEFINITE_METRIC)
    scales = matrix.diagonal() ** -0.5
    if matrix.count_nonzero() == len(scales):
        return (lambda y: scales * y), (lambda s: scales * s)
    matrix = sparse.csr_matrix(sparse.diags(scales) @ matrix @ sparse.diags(scales))
    factors = _banded_inverse(matrix)
    if factors is None:
        root = _inverse_root(MatrixProduct(matrix, "the metric"), len(scales), budget, rng)
        factors = root, root
    forward, transposed = factors
    return (lambda y: scales * forward(y)), (lambda s: transposed(scales * s))


def _banded_inverse(matrix: Any) -> tuple[Product, Product] | None:
    """From a Cholesky factor, if reordering gives a narrow band: then its size is known ahead."""
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    lower = sparse.tril(matrix[order][:, order], format="coo")
    n, width = len(order), int((lower.row - lower.col).max()) + 1
    if n * width > _BAND_ENTRIES or n * width**2 > _BAND_FLOPS:
        return None
    band = np.zeros((width, n), order="F")
    band[lower.row - lower.col, lower.col] = lower.data
    factor, failure = dpbtrf(band, lower=1, overwrite_ab=1)
    if failure or factor[0].min() ** 2 <= ROUNDING / 100:
        raise InputError(INDEFINITE_METRIC)
    places = np.argsort(order)
    return (
        lambda y: dtbtrs(factor, y, uplo="L", trans="T")[0][places],
        lambda s: dtbtrs(factor, s[order], uplo="L")[0],
    )


def _inverse_root(metric: Product, n: int, budget: Budget, rng: np.random.Generator) -> Product:
    """M^(-1/2) as a Chebyshev series, which unlike an inner iteration is linear and symmetric."""
    run = random_run(metric, n, budget, rng, "the metric")
    for diagonal, couplings in run.stages():
        low = 0.7 * least_pair(diagonal, couplings)[0]
        high = -1.1 * least_pair(-diagonal, couplings)[0]
        if low <= ROUNDING * run.norm:
            raise InputError(INDEFINITE_METRIC)
        if all(seems_definite(d, couplings, n) for d in (diagonal - low, high - diagonal)):
            break
    else:
        if not run.is_invariant:
            raise OutOfTime
    # The coefficients fall like the error of conjugate gradients.
    degree = math.ceil(-math.log(ROUNDING / 10) / (2 * math.atanh(math.sqrt(low / high)))) + 2
    if not budget.affords(memory=64 * degree):
        raise OutOfTime
    half_angles = np.pi * (np.arange(degree) + 0.5) / (2 * degree)
    coefficients = dct((low + (high - low) * np.cos(half_angles) ** 2) ** -0.5) / degree
    centre, half_width, patient = (high + low) / 2, (high - low) / 2, budget.extended(_GRACE)

    def product(vector: Array) -> Array:
        previous, term = vector, (metric(vector) - centre * vector) / half_width
        total: Array = coefficients[0] / 2 * previous + coefficients[1] * term
        for coefficient in coefficients[2:]:
            patient.check()
            previous, term = term, (metric(term) - centre * term) * (2 / half_width) - previous
            total += coefficient * term
        return total

    return product
