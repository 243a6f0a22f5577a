"""A point of a quadratic problem, and what kind of point it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from flint import fmpq

from symopt.theorems.findings import Finding
from symopt.theorems.quadratics import inputs
from symopt.theorems.quadratics.matrices import is_definite_across
from symopt.theorems.quadratics.numbers import finding, in_sympy
from symopt.theorems.quadratics.problems import Quadratic
from symopt.theorems.reading import has_floats

_HINT = (
    "a float means its decimal exactly, and this point is only near to stationary; pass the "
    "exact one, as symopt.critical_points(q, constraint) or symopt.minimize(...).exact() gives it"
)
_NEAR = fmpq(1, 50)  # a relative error; it chooses the hint, and no verdict


@dataclass(frozen=True, eq=False)
class GivenPoint:
    """The point `x`, which is `rounded` if it was given in floats."""

    problem: Quadratic
    x: Any
    rounded: bool = False

    @classmethod
    def read(cls, G: Any, g: Any, radius: Any, point: Any, *, ball: bool = False) -> "GivenPoint":
        return cls.several(Quadratic.read(G, g, radius, ball=ball), point=point)[0]

    @classmethod
    def several(cls, problem: Quadratic, **points: Any) -> list["GivenPoint"]:
        """The named points, in one field."""
        given = [inputs.coordinates(point, name, problem.n) for name, point in points.items()]
        exact = inputs.algebraic([c for point in given for c in point], " or ".join(points))
        return [
            cls(problem, x, has_floats(point))
            for x, point in zip(exact.reshape(len(given), -1), given)
        ]

    @property
    def value(self) -> Any:
        return self.problem.q(self.x)

    @cached_property
    def room(self) -> Any:
        """radius² - |x|²."""
        return self.problem.level - self.x @ self.x

    @property
    def is_feasible(self) -> bool:
        return bool(self.room >= 0 if self.problem.ball else self.room == 0)

    @cached_property
    def _gradient(self) -> Any:
        return self.problem.G @ self.x + self.problem.g

    @cached_property
    def mu(self) -> Any:
        """The multiplier of a stationary point, or None for any other point."""
        p, x = self.problem, self.x
        mu = fmpq(0) if self.room else -(x @ self._gradient) / p.level
        if not self.is_feasible or any(self._gradient + mu * x) or (p.ball and mu < 0):
            return None
        return mu

    @cached_property
    def inertia(self) -> tuple[int, int]:
        """That of G + μI, at a stationary point."""
        return self.problem.inertia(self.mu)

    @property
    def is_global(self) -> bool:
        return self.is_feasible and bool(self.value == self.problem.minimum)

    @property
    def is_local(self) -> bool:
        if self.mu is None or not self.inertia[0]:
            return self.mu is not None
        # On the ball with μ = 0, a direction of negative curvature leads inside and downhill.
        if self.problem.ball and self.mu == 0:
            return False
        return is_definite_across(self.problem.shifted(self.mu), self.x)

    def to_the_sphere(self, z: Any) -> Any:
        """Where the ray along z leaves the ball. The square root needs a field of its own."""
        root = sp.sqrt(in_sympy((self.x @ z) ** 2 + z @ z * self.room))
        numbers = inputs.algebraic([*in_sympy(self.x), *in_sympy(z), root], "the step")
        x, z = numbers[:-1].reshape(2, -1)
        return x + (numbers[-1] - x @ z) / (z @ z) * z

    @property
    def _is_near_stationary(self) -> bool:
        p, x, gradient = self.problem, self.x, self._gradient
        allowed = _NEAR**2 * (p.g @ p.g + (p.G * p.G).sum() * p.level)
        if p.ball and self.room >= 0 and gradient @ gradient <= allowed:
            return True
        mu = -(x @ gradient) / p.level
        residual = gradient + mu * x
        on_sphere = self.room**2 <= (_NEAR * p.level) ** 2
        return bool(on_sphere and residual @ residual <= allowed and (not p.ball or mu >= 0))

    def finding(self, text: str, holds: bool | None, quantities: Any = ()) -> Finding:
        """With a hint if rounding may be all that keeps the point from being stationary."""
        missed = self.rounded and self.mu is None and self._is_near_stationary
        return finding(text, holds, dict(quantities) | ({"hint": _HINT} if missed else {}))

    def stationarity(self) -> Finding:
        kind = "a KKT point" if self.problem.ball else "stationary on the sphere"
        quantities = {} if self.mu is None else {"mu": self.mu}
        return self.finding(f"the point is {kind}", self.mu is not None, quantities)

    def minimality(self) -> Finding:
        text = f"the point is a local minimizer on the {'ball' if self.problem.ball else 'sphere'}"
        return self.finding(text, self.is_local, {"stationary": self.mu is not None})
