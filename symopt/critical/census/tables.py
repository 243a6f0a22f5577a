"""A square system and its Jacobian as one matrix times a vector of monomials."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from symopt.algebra.dyadics import to_float
from symopt.checker.polynomials import Terms, derivative

Complex: TypeAlias = NDArray[np.complex128]


class Table:
    """The `rows` are the polynomials, and then their gradients one after another."""

    def __init__(self, polynomials: Sequence[Terms], count: int) -> None:
        self.size, self.count = len(polynomials), count
        self.rows = [*polynomials, *(derivative(p, j) for p in polynomials for j in range(count))]
        prefixes = {m[:k] for p in self.rows for m in p for k in range(len(m) + 1)}
        self.monomials = sorted(prefixes | {()}, key=lambda m: (len(m), m))
        index = {m: k for k, m in enumerate(self.monomials)}
        self._steps = [(index[m[:-1]], m[-1]) for m in self.monomials[1:]]

    def powers(self, coordinates: Any, one: Any) -> list[Any]:
        """The monomials' values, in any arithmetic."""
        values = [one]
        for parent, i in self._steps:
            values.append(values[parent] * coordinates[i])
        return values

    @cached_property
    def _floats(self) -> NDArray[np.float64]:
        zero = fmpq(0)
        return np.array([[to_float(p.get(m, zero)) for m in self.monomials] for p in self.rows])

    def __call__(self, points: Complex) -> tuple[Complex, Complex]:
        """The values and Jacobians at a batch of points, in floats."""
        powers = np.array(self.powers(points.T.copy(), np.ones(len(points), complex)))
        # The coefficients are real, so one real product serves both parts.
        both = (self._floats @ powers.view(float)).view(complex).T
        return both[:, : self.size], both[:, self.size :].reshape(-1, self.size, self.count)
