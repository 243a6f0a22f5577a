"""A polynomial expanded about a point or along a line, and the hypotheses that entries share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Poly

import symopt
from symopt.errors import InputError
from symopt.results import Kind
from symopt.theorems.qi.signs import SECONDS, T, is_definite, is_positive
from symopt.theorems.statements import Finding

SOURCE = "Qi, Wan and Yang, SIAM J. Optim. 15 (2004), "


def polynomial(f: Any, variables: Any = None) -> Poly:
    compiled = symopt.compile(f, variables)
    if not compiled.variables or not all(c.is_Rational for c in compiled.terms.values()):
        raise InputError("give a polynomial with a variable and rational coefficients")
    return Poly(compiled.as_expr(), *compiled.variables, domain="QQ")


def rational(value: Any) -> Any:
    try:
        return sympy.Rational(str(value))
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(f"{value} is not rational; give a rational number") from None


def vector(values: Any, f: Poly) -> list[Any]:
    if isinstance(values, dict):
        named = {str(name): value for name, value in values.items()}
        values = [named[str(x)] for x in f.gens if str(x) in named]
    entries = list(values) if sympy.utilities.iterables.iterable(values) else [values]
    if len(entries) != len(f.gens):
        raise InputError(f"give one coordinate for each of {f.gens}")
    return [rational(entry) for entry in entries]


@dataclass(frozen=True)
class Expansion:
    """The rise f(x + y) − f(x) = qy + Qy² + Ny³ + Ay⁴, in the variables of f."""

    rise: Poly

    def part(self, degree: int) -> Poly:
        terms = {m: c for m, c in self.rise.terms() if sum(m) == degree}
        return Poly.from_dict(terms, *self.rise.gens, domain="QQ")

    @property
    def matrix(self) -> Any:
        """Q, half the Hessian."""
        return sympy.hessian(self.part(2).as_expr(), self.rise.gens) / 2

    @property
    def discriminant(self) -> Poly:
        return self.part(3) ** 2 - 4 * self.part(4) * self.part(2)

    def along(self, direction: Any) -> Poly:
        y = vector(direction, self.rise)
        return Poly([self.part(k)(*y) for k in range(4, -1, -1)], T, domain="QQ")

    def kind(self) -> Kind:
        origin = [0] * len(self.rise.gens)
        return symopt.classify(self.rise, origin, time_limit=SECONDS).kind

    def is_global(self) -> bool | None:
        return is_positive(self.rise, strictly=False)


def expand(f: Any, point: Any) -> Expansion:
    p = polynomial(f)
    x = vector(point, p)
    moved = Poly(p.as_expr().xreplace({v: v + c for v, c in zip(p.gens, x)}), *p.gens, domain="QQ")
    return Expansion(moved - p(*x))


def normal(at: Expansion) -> Finding:
    holds = at.rise.total_degree() == 4 and is_definite(at.part(4), strictly=True)
    return Finding("f is a normal quartic", holds, {"Ay⁴": at.part(4).as_expr()})


def critical(f: Any, point: Any) -> Iterator[Finding]:
    at = expand(f, point)
    yield normal(at)
    yield Finding("the point is critical", at.part(1).is_zero, {"qy": at.part(1).as_expr()})


def local_minimizer(f: Any, point: Any) -> Iterator[Finding]:
    yield from critical(f, point)
    kind = expand(f, point).kind()
    holds = None if kind is Kind.UNDECIDED else kind is Kind.LOCAL_MIN
    yield Finding("the point is a local minimizer", holds, {"kind": str(kind)})


def global_minimizer(f: Any, point: Any) -> Finding:
    at = expand(f, point)
    return Finding("the point is a global minimizer", at.is_global(), {"rise": at.rise.as_expr()})


def coefficients(phi: Poly) -> tuple[Any, Any, Any, Any]:
    """The a, b, c, d of φ = at⁴ − bt³ + ct² − dt."""
    return phi.nth(4), -phi.nth(3), phi.nth(2), -phi.nth(1)
