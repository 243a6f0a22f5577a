"""Real algebraic numbers with Python's operators, so that formulas read as in the papers.

A rational number stays an `fmpq`. Vectors and matrices are NumPy arrays of such objects.
"""

from collections.abc import Callable, Mapping
from functools import total_ordering
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_poly

from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot, isolate_all
from symopt.checker.polynomials import variable
from symopt.compiler import to_sympy
from symopt.theorems.clock import poll
from symopt.theorems.fields import compare
from symopt.theorems.findings import Finding

MU = fmpq_poly([0, 1])


@total_ordering
class Irrational:
    """A polynomial at `root`. Only numbers with one root combine, but any two compare."""

    def __init__(self, root: RealRoot, polynomial: fmpq_poly) -> None:
        self.root, self.polynomial = root, polynomial

    def _combine(self, other: Any, operation: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, Irrational) and other.root == self.root:
            return value_at(self.root, operation(self.polynomial, other.polynomial))
        if isinstance(other, int | fmpq):
            return value_at(self.root, operation(self.polynomial, other))
        return NotImplemented

    def __add__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: a + b)

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: a - b)

    def __rsub__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: b - a)

    def __mul__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: a * b)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return -1 * self

    def __pow__(self, power: int) -> Any:
        return value_at(self.root, self.polynomial**power)

    def __truediv__(self, other: Any) -> Any:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Any) -> Any:
        return other * value_at(self.root, self.polynomial.xgcd(self.root.polynomial)[1])

    def alone(self) -> RealRoot:
        """The number by its own minimal polynomial."""
        return AlgebraicPoint.at(self.root, [self.polynomial]).value_of(variable(0))

    def _side(self, other: Any) -> int:
        if not isinstance(other, Irrational):
            return self.root.sign_of(self.polynomial - other)
        if other.root == self.root:
            return self.root.sign_of(self.polynomial - other.polynomial)
        return compare(self.alone(), other.alone())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Irrational) and self._side(other) == 0

    def __lt__(self, other: Any) -> bool:
        return self._side(other) < 0

    def __hash__(self) -> int:
        return hash(self.alone().coefficients)


def value_at(root: RealRoot, polynomial: fmpq_poly) -> Any:
    rest = polynomial % root.polynomial
    return Irrational(root, rest) if rest.degree() > 0 else rest[0]


def real_roots(*polynomials: fmpq_poly) -> list[Any]:
    """The distinct real roots of those that are not zero, in increasing order."""
    return [value_at(root, MU) for root in isolate_all(polynomials)]


def evaluate(polynomial: fmpq_poly, x: Any) -> Any:
    if isinstance(x, Irrational):
        return value_at(x.root, polynomial(x.polynomial))
    return polynomial(x)


def in_sympy(value: Any) -> Any:
    """Numbers, polynomials, and arrays and lists of them. Anything else is left as it is."""
    if isinstance(value, fmpq):
        return to_sympy(value)
    if isinstance(value, Irrational):
        return value.alone().as_expr()
    if isinstance(value, fmpq_poly):
        return sp.Poly(in_sympy(value.coeffs()[::-1]), sp.Symbol("mu")).as_expr()
    if isinstance(value, fmpq_mpoly):
        symbols, terms = sp.symbols(value.context().names()), []
        for powers, c in value.terms():
            poll()
            terms.append(sp.Mul(to_sympy(c), *(s ** int(k) for s, k in zip(symbols, powers) if k)))
        return sp.Add(*terms)
    if isinstance(value, np.ndarray):
        entries = in_sympy(value.tolist())
        return tuple(entries) if value.ndim == 1 else sp.Matrix(entries)
    return [in_sympy(entry) for entry in value] if isinstance(value, list) else value


def finding(text: str, holds: bool | None, quantities: Mapping[str, Any]) -> Finding:
    return Finding(text, holds, {name: in_sympy(value) for name, value in quantities.items()})
