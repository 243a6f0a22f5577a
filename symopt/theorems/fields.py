"""Exact arithmetic with real algebraic numbers, all placed in one number field.

>>> field, (a, b) = embed(["sqrt(2)", "sqrt(3)"])
>>> field.degree, field.expr(a * b), field.sign(a + b - field.element("22/7"))
(4, sqrt(6), 1)
>>> sign("sqrt(2) + sqrt(3) - sqrt(5 + 2 sqrt(6))")
0
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import prod
from typing import Any

import sympy
from flint import fmpq, fmpq_poly

from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, variable
from symopt.compiler import to_sympy
from symopt.compiler.printing import describe
from symopt.compiler.quotients import QuotientExpander
from symopt.errors import InputError
from symopt.theorems.adjoining import adjoin, as_root
from symopt.theorems.clock import poll
from symopt.theorems.reading import number

_REMEMBERED = 256


@dataclass(frozen=True)
class NumberField:
    """The rationals with `root` adjoined, which SymPy writes as `generator`.

    Elements are those of the SymPy `domain`, so `Poly` and `DomainMatrix` compute with them.
    Take signs and conversions from here: SymPy's order on such elements is not that of the reals.
    """

    root: RealRoot
    generator: Any

    @property
    def degree(self) -> int:
        return self.root.degree

    @cached_property
    def domain(self) -> Any:
        """QQ in degree 1, and otherwise an `AlgebraicField`."""
        if self.degree == 1:
            return sympy.QQ
        minimal = sympy.Poly(self.root.coefficients[::-1], sympy.Dummy(), domain=sympy.QQ)
        return sympy.QQ.algebraic_field((minimal, self.generator))

    def lift(self, element: Any) -> fmpq_poly:
        """The element as a polynomial in the generator."""
        element = self.domain.convert(element)
        rationals = [element] if self.degree == 1 else element.to_list()[::-1]
        return fmpq_poly([fmpq(int(c.numerator), int(c.denominator)) for c in rationals])

    def at_generator(self, p: fmpq_poly) -> Any:
        """The inverse of `lift`."""
        rest = p % self.root.polynomial
        rationals = [sympy.QQ(int(c.p), int(c.q)) for c in rest.coeffs()[::-1] or [fmpq(0)]]
        return rationals[0] if self.degree == 1 else self.domain.new(rationals)

    def element(self, value: Any) -> Any:
        """A number, in any form that `reading.number` takes, that lies in this field."""
        value = number(value)
        if value.is_Rational:
            return self.domain.convert(sympy.QQ(value.p, value.q))
        larger, (p,) = _extended(self, (value,))
        if larger.degree > self.degree:
            raise InputError(f"{describe(value)} is outside the field; embed it with the others")
        return self.at_generator(p)

    def expr(self, element: Any) -> Any:
        """The element in SymPy, as a polynomial in the generator."""
        terms = (to_sympy(c) * self.generator**k for k, c in enumerate(self.lift(element).coeffs()))
        return sympy.expand(sympy.Add(*terms))

    def sign(self, element: Any) -> int:
        """Exactly: -1, 0 or 1."""
        poll()
        if self.degree == 1:
            return int(element > 0) - int(element < 0)
        return self.root.sign_of(self.lift(element))

    def point(self, elements: Iterable[Any]) -> AlgebraicPoint:
        """The point with these coordinates, which gives approximations to any precision."""
        return AlgebraicPoint.at(self.root, [self.lift(element) for element in elements])

    def real_root(self, element: Any) -> RealRoot:
        """The element by its own minimal polynomial, with rational bounds."""
        return self.point([element]).value_of(variable(0))


RATIONALS = NumberField(RealRoot.from_rational(fmpq(0)), sympy.S.Zero)


def embed(values: Iterable[Any]) -> tuple[NumberField, list[Any]]:
    """A field that holds the values, and each as an element of it.

    Raises `InputError` for what is no real algebraic number, and `UndecidedError` if the field
    would be too large.
    """
    numbers = tuple(map(number, values))
    if all(value.is_Rational for value in numbers):
        return RATIONALS, [sympy.QQ(value.p, value.q) for value in numbers]
    field, lifted = _extended(RATIONALS, numbers)
    return field, [field.at_generator(p) for p in lifted]


def sign(value: Any) -> int:
    """The exact sign of one real algebraic number."""
    field, (element,) = embed([value])
    return field.sign(element)


@lru_cache(maxsize=_REMEMBERED)
def _extended(
    field: NumberField, numbers: tuple[Any, ...]
) -> tuple[NumberField, tuple[fmpq_poly, ...]]:
    """A field with the numbers too. It is the given one if that holds them."""
    expander = QuotientExpander(Budget.start(None))
    expanded: list[Terms] = [expander.read(value).numerator for value in numbers]
    images: dict[int, fmpq_poly] = {}
    for index, constant in expander.constants.items():
        new, written = as_root(constant), expander.generators[index].doit()
        root, weight, old, image = adjoin(field.root, new)
        if root.degree > field.degree:
            generator = written if root == new else field.generator + weight * written
            # Powers of a sum of radicals simplify, and those of a sum of CRootOfs do not.
            if root != new and generator.has(sympy.CRootOf):
                generator = root.as_expr()
            field = NumberField(root, generator)
            images = {i: p(old) % root.polynomial for i, p in images.items()}
        images[index] = image

    def value(p: Terms) -> fmpq_poly:
        terms = (prod((images[i] for i in m), start=fmpq_poly([c])) for m, c in p.items())
        return sum(terms, fmpq_poly()) % field.root.polynomial

    return field, tuple(map(value, expanded))


def compare(first: RealRoot, second: RealRoot) -> int:
    """The sign of first − second."""
    if (first.coefficients, first.index) == (second.coefficients, second.index):
        return 0
    bits = 16
    while first.low <= second.high and second.low <= first.high:
        poll()
        first, second, bits = first.refine(bits), second.refine(bits), 2 * bits
    return 1 if first.low > second.high else -1
