"""The user's polynomial and matrices, checked."""

from typing import Any

import numpy as np

from symopt.budget import Budget
from symopt.checker.polynomials import degree
from symopt.compiler import compile, dense_tensor
from symopt.compiler.arrays import Array, real_array
from symopt.errors import InputError
from symopt.tensor.ellipsoids.homogenization import form_fits
from symopt.tensor.inputs import read_tensor

_NEGATIVE = 1e-10  # of the largest eigenvalue: empirical, and well above the rounding of A'A


def read_matrices(data: Any) -> Array:
    """Symmetric semidefinite matrices (m, n, n), from one matrix or several."""
    if isinstance(data, list | tuple):
        data = [item.tolist() if hasattr(item, "tolist") else item for item in data]
    given = real_array(data, "matrices")
    if given.ndim not in (2, 3) or not given.size or given.shape[-1] != given.shape[-2]:
        raise InputError(
            f"matrices has the shape {given.shape}; give one or more square matrices of one size"
        )
    matrices = given.reshape(-1, *given.shape[-2:])
    for j, matrix in enumerate(matrices):
        read_tensor(matrix, symmetric=True, name=f"matrices[{j}]")
        # With a diagonal of ±1, so that a large entry cannot hide a negative direction.
        sizes = np.sqrt(np.abs(matrix.diagonal()))
        sizes[sizes == 0] = sizes.max() or 1.0
        eigenvalues = np.linalg.eigvalsh(matrix / sizes / sizes[:, None])
        if eigenvalues[0] < -_NEGATIVE * eigenvalues[-1]:
            raise InputError(
                f"matrices[{j}] is indefinite or negative, so it gives no ellipsoid; give a "
                "positive semidefinite matrix, or use symopt.maximize for other quadrics"
            )
    return matrices


def read_coefficients(f: Any, variables: Any, n: int, budget: Budget) -> list[Array]:
    """The tensors of orders 0, 1, 2, ... of a polynomial in n variables."""
    if isinstance(f, np.ndarray):
        raise InputError("f is one array; give the list [c, g, H, ...], with None for a gap")
    if isinstance(f, list | tuple):
        if variables is not None:
            raise InputError("coefficient tensors fix the order already; leave variables out")
        if not f:
            raise InputError("f is an empty list; give the tensors [c, g, H, ...]")
        _check_size(n, len(f) - 1, budget)
        return [_read_coefficient(data, k, n) for k, data in enumerate(f)]
    polynomial = compile(f, variables, time_limit=max(budget.remaining, 0.0) + 1)
    terms, count = polynomial.exact_terms, len(polynomial.variables)
    if count != n and (count or variables is not None):
        raise InputError(
            f"f has the variables {tuple(polynomial.variables)} and the matrices have the shape "
            f"{(n, n)}; name one variable for each row in variables="
        )
    _check_size(n, degree(terms), budget)
    return [dense_tensor(terms, n, k) for k in range(degree(terms) + 1)]


def _read_coefficient(data: Any, k: int, n: int) -> Array:
    shape = (n,) * k
    if data is None:
        return np.broadcast_to(0.0, shape)
    tensor = real_array(data, f"f[{k}]")
    if tensor.shape != shape and (k, tensor.shape) != (1, (n, 1)):  # SymPy's vectors are columns
        raise InputError(
            f"f[{k}] has the shape {tensor.shape}; the terms of degree {k} in {n} variables "
            f"need {shape}, or None"
        )
    return tensor.reshape(shape)


def _check_size(n: int, order: int, budget: Budget) -> None:
    if not form_fits(n, order, budget):
        raise InputError(
            f"degree {order} in {n} variables needs a tensor of {n + 1}^{order} entries, too "
            "many for memory; use symopt.maximize, which keeps polynomials sparse"
        )
