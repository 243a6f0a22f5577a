"""The data of a trust-region subproblem, checked once and never modified."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import fmpq_mat
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator

from symopt.checker.polynomials import Rational
from symopt.compiler import to_rational
from symopt.compiler.arrays import Array, allowed_asymmetry, real_array
from symopt.compiler.points import read_value
from symopt.errors import InputError

EPSILON = float(np.finfo(float).eps)
INDEFINITE_METRIC = "the metric is not positive definite, so it describes no ellipsoid"
STRIP = 64  # rows of a large matrix that stay in the cache together


def real_vector(data: Any, name: str) -> Array:
    values = real_array(data, name)
    if not values.size or sum(size > 1 for size in values.shape) > 1:
        raise InputError(
            f"{name} has the shape {values.shape}; give a vector with at least one entry"
        )
    return values.ravel()


def positive_number(data: Any, name: str) -> float:
    values = real_array(data, name)
    if values.size != 1 or not values.item() > 0:
        raise InputError(f"{name} must be one positive number, not {data!r:.60}")
    return float(values.item())


def _skew(matrix: Array) -> float:
    """The largest entry of ``matrix - matrix.T``, by strips that stay in the cache."""
    return max(
        float(abs(matrix[k : k + STRIP, k:].T - matrix[k:, k : k + STRIP]).max())
        for k in range(0, len(matrix), STRIP)
    )


def symmetric_matrix(data: Any, size: int, name: str) -> Any:
    """A dense array, a CSR matrix, or a `LinearOperator`, whose symmetry is tested on a probe."""
    matrix = data
    if sparse.issparse(data):
        real_array(sparse.csr_matrix(data).data, name)
        matrix = sparse.csr_matrix(data.real, dtype=float)
    elif not isinstance(data, LinearOperator):
        matrix = np.atleast_2d(real_array(data, name))
    if matrix.shape != (size, size):
        raise InputError(
            f"{name} has the shape {matrix.shape}; the gradient calls for ({size}, {size})"
        )
    if isinstance(matrix, LinearOperator):
        return matrix
    skew = abs(matrix - matrix.T).max() if sparse.issparse(matrix) else _skew(matrix)
    if skew and skew > allowed_asymmetry(data) * abs(matrix).max():
        raise InputError(f"{name} is not symmetric; pass (A + A.T) / 2 if that is what you mean")
    return (matrix + matrix.T) / 2 if skew else matrix


def exact_matrix(data: Any, shape: tuple[int, int], name: str) -> fmpq_mat:
    """The entries as given; a float means its shortest decimal."""
    if isinstance(data, LinearOperator) or sparse.issparse(data):
        raise InputError(f"exact answers need {name} as a dense array or a SymPy matrix")
    if isinstance(data, np.ndarray) and data.dtype.kind in "iuf":
        return fmpq_mat(*shape, [to_rational(entry) for entry in np.asarray(data).flat])
    entries = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    # A float in a list means what it does in an array.
    flat = np.asarray(entries).ravel()
    values = [read_value(to_rational(e) if isinstance(e, float) else e) for e in flat]
    if not all(value.is_Rational for value in values):
        raise InputError(
            f"exact answers need rational numbers in {name}; use symopt.minimize for others"
        )
    return fmpq_mat(*shape, [to_rational(value) for value in values])


@dataclass(frozen=True)
class ExactData:
    """A subproblem in rationals, with the matrices symmetrised. The gradient is a column."""

    hessian: fmpq_mat
    gradient: fmpq_mat
    radius: Rational
    metric: fmpq_mat


@dataclass(frozen=True)
class Subproblem:
    """Minimize ``g's + s'Gs/2`` with ``s'Ms <= radius**2``, or ``=`` on the sphere. No M is I."""

    hessian: Any
    gradient: Array
    radius: float
    on_sphere: bool = False
    metric: Any = None
    _given: tuple[Any, ...] = field(default=(), repr=False)

    @classmethod
    def read(
        cls, hessian: Any, gradient: Any, radius: Any, on_sphere: bool = False, metric: Any = None
    ) -> "Subproblem":
        g = real_vector(gradient, "the gradient")
        return cls(
            symmetric_matrix(hessian, len(g), "the Hessian"),
            g,
            positive_number(radius, "the radius"),
            bool(on_sphere),
            None if metric is None else symmetric_matrix(metric, len(g), "the metric"),
            (hessian, gradient, radius, metric),
        )

    @property
    def is_dense(self) -> bool:
        return all(m is None or isinstance(m, np.ndarray) for m in (self.hessian, self.metric))

    def value(self, s: Array) -> float:
        return float(s @ (self.gradient + self.hessian @ s / 2))

    def residual(self, s: Array, multiplier: float) -> float:
        """The length of ``(G + multiplier * M) s + g``."""
        weighted = s if self.metric is None else self.metric @ s
        slope = self.hessian @ s + multiplier * weighted + self.gradient
        return float(linalg.norm(slope, check_finite=False))

    def exact(self) -> ExactData:
        hessian, gradient, radius, metric = self._given or (
            self.hessian,
            self.gradient,
            self.radius,
            self.metric,
        )
        n = len(self.gradient)
        g = exact_matrix(hessian, (n, n), "the Hessian")
        m = exact_matrix(np.eye(n, dtype=int) if metric is None else metric, (n, n), "the metric")
        return ExactData(
            (g + g.transpose()) / 2,
            exact_matrix(gradient, (n, 1), "the gradient"),
            exact_matrix(radius, (1, 1), "the radius")[0, 0],
            (m + m.transpose()) / 2,
        )
