"""Linear algebra of symmetric matrices of exact numbers."""

from typing import Any

import numpy as np
from flint import fmpq

from symopt.theorems.clock import poll


def array(entries: Any) -> Any:
    return np.array(entries, dtype=object)


def identity(n: int) -> Any:
    return array([[fmpq(int(i == j)) for j in range(n)] for i in range(n)])


def inertia(matrix: Any) -> tuple[int, int]:
    """The numbers of negative and of zero eigenvalues, by Sylvester's law."""
    rest, negative = matrix.copy(), 0
    while any(rest.flat):
        poll()
        if not any(rest.diagonal()):
            i, j = next(place for place, entry in np.ndenumerate(rest) if entry)
            rest[i] += rest[j]
            rest[:, i] += rest[:, j]
        k = next(k for k, entry in enumerate(rest.diagonal()) if entry)
        negative += rest[k, k] < 0
        rest = rest - np.outer(rest[k], rest[k] * (1 / rest[k, k]))
        rest = np.delete(np.delete(rest, k, 0), k, 1)
    return negative, len(rest)


def is_definite_across(matrix: Any, normal: Any) -> bool:
    """Whether the matrix is positive definite on the hyperplane orthogonal to `normal`."""
    bordered = np.vstack([np.column_stack([matrix, normal]), array([*normal, fmpq(0)])])
    return inertia(bordered) == (1, 0)


def shortest_solution(matrix: Any, right: Any) -> Any:
    """The pseudoinverse times `right`: exact conjugate gradients on the normal equations end."""
    residual = direction = matrix @ right
    x = 0 * right
    while size := residual @ residual:
        poll()
        image = matrix @ direction
        step = size / (image @ image)
        x, residual = x + step * direction, residual - step * (matrix @ image)
        direction = residual + residual @ residual / size * direction
    return x


def reflect(x: Any, z: Any) -> Any:
    """The mirror image of x in the hyperplane orthogonal to z."""
    return x - 2 * (x @ z) / (z @ z) * z
