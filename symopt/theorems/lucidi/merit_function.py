"""The multiplier function λ and the two polynomial pieces of the merit function P."""

from collections.abc import Iterable
from math import prod
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symopt.theorems.quadratics import inputs
from symopt.theorems.quadratics.matrices import array, identity, inertia
from symopt.theorems.quadratics.problems import Quadratic


def polynomials(entries: Iterable[fmpq_mpoly]) -> Any:
    """A vector of them. `numpy.array` would take each for a sequence."""
    return np.fromiter(entries, dtype=object)


def unknowns(p: Quadratic) -> Any:
    """The vector x, as polynomials."""
    return polynomials(fmpq_mpoly_ctx.get(tuple(f"x{i + 1}" for i in range(p.n)), "lex").gens())


def estimate(p: Quadratic, x: Any) -> Any:
    """The multiplier function λ(x), formula (10)."""
    return -(x @ p.G @ x + p.g @ x) / (2 * p.level)


def at(polynomial: fmpq_mpoly, x: Any) -> Any:
    terms = (c * prod(v ** int(k) for v, k in zip(x, powers)) for powers, c in polynomial.terms())
    return sum(terms, fmpq(0))


def gradient(polynomial: fmpq_mpoly) -> Any:
    return polynomials(map(polynomial.derivative, range(polynomial.context().nvars())))


def gradient_at(polynomial: fmpq_mpoly, x: Any) -> Any:
    return array([at(slope, x) for slope in gradient(polynomial)])


def hessian_at(polynomial: fmpq_mpoly, x: Any) -> Any:
    return array([gradient_at(slope, x) for slope in gradient(polynomial)])


def norm_is_below(matrix: Any, bound: Any) -> bool:
    """Whether the spectral norm of a symmetric matrix is less than the bound."""
    return all(inertia(bound * identity(len(matrix)) + s * matrix) == (0, 0) for s in (1, -1))


class Merit:
    """P = q + (ε/4)(max(0, switch)² - λ²). It is `outer` where `switch` > 0, and else `inner`."""

    def __init__(self, p: Quadratic, epsilon: Any) -> None:
        self.problem, self.epsilon, self.x = p, inputs.rational(epsilon, "epsilon"), unknowns(p)
        self.estimate = estimate(p, self.x)
        self.switch = 2 / self.epsilon * (self.x @ self.x - p.level) + self.estimate
        self.inner: fmpq_mpoly = p.q(self.x) - self.epsilon / 4 * self.estimate**2
        self.outer: fmpq_mpoly = self.inner + self.epsilon / 4 * self.switch**2

    def piece(self, x: Any) -> fmpq_mpoly:
        """The one that gives P at x; on the seam between the two, the inner."""
        return self.outer if at(self.switch, x) > 0 else self.inner

    def __call__(self, x: Any) -> Any:
        return at(self.piece(x), x)
