"""SymPy's real algebraic numbers, all placed in one number field that is also a SymPy domain.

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

from symopt.algebra.fields import numbers_of
from symopt.algebra.joining import join
from symopt.algebra.numbers import GENERATOR, NumberField
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.polynomials import Terms
from symopt.compiler import to_sympy
from symopt.compiler.printing import describe
from symopt.compiler.quotients import QuotientExpander
from symopt.errors import InputError, UndecidedError
from symopt.theorems.clock import poll
from symopt.theorems.reading import number

_REMEMBERED = 256
_MAX_DEGREE = 64
_MAX_PAIRS = 729  # of conjugates; two coordinates of a quartic's critical point in three variables


@dataclass(frozen=True)
class SympyField:
    """The rationals with `root` adjoined, which SymPy writes as `generator`.

    Elements are those of the SymPy `domain`, so `Poly` and `DomainMatrix` compute with them.
    Take signs and conversions from here: SymPy's order on such elements is not that of the reals.
    """

    root: RealRoot
    generator: Any

    @property
    def numbers(self) -> NumberField:
        return NumberField(self.root)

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
        rest = self.numbers.reduced(p)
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
        return self.numbers.sign(self.lift(element))

    def point(self, elements: Iterable[Any]) -> AlgebraicPoint:
        """The point with these coordinates, which gives approximations to any precision."""
        return AlgebraicPoint.at(self.root, [self.lift(element) for element in elements])

    def real_root(self, element: Any) -> RealRoot:
        """The element by its own minimal polynomial, with rational bounds."""
        return self.numbers.real_root(self.lift(element))


RATIONALS = SympyField(RealRoot.from_rational(fmpq(0)), sympy.S.Zero)


def embed(values: Iterable[Any]) -> tuple[SympyField, list[Any]]:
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
    field: SympyField, numbers: tuple[Any, ...]
) -> tuple[SympyField, tuple[fmpq_poly, ...]]:
    """A field with the numbers too. It is the given one if that holds them."""
    expander = QuotientExpander(Budget.start(None))
    expanded: list[Terms] = [expander.read(value).numerator for value in numbers]
    images: dict[int, fmpq_poly] = {}
    for index, new in expander.constants.items():
        written = expander.generators[index].doit()
        root, weight, old, image = _adjoin(field.root, new)
        if root.degree > field.degree:
            generator = written if root == new else field.generator + weight * written
            # Powers of a sum of radicals simplify, and those of a sum of CRootOfs do not.
            if root != new and generator.has(sympy.CRootOf):
                generator = root.as_expr()
            field = SympyField(root, generator)
            images = {i: field.numbers.reduced(p(old)) for i, p in images.items()}
        images[index] = image

    def value(p: Terms) -> fmpq_poly:
        terms = (prod((images[i] for i in m), start=fmpq_poly([c])) for m, c in p.items())
        return field.numbers.reduced(sum(terms, fmpq_poly()))

    return field, tuple(map(value, expanded))


def _too_large(old: RealRoot, new: RealRoot) -> UndecidedError:
    return UndecidedError(
        f"numbers of degrees {old.degree} and {new.degree} need too large a field; "
        "give an example in simpler numbers"
    )


@lru_cache(maxsize=_REMEMBERED)
def _adjoin(old: RealRoot, new: RealRoot) -> tuple[RealRoot, int, fmpq_poly, fmpq_poly]:
    """A generator, a weight, and the two numbers as polynomials in the generator.

    The generator is `old` if that will do, else `new`, else ``old + weight * new``.
    """
    if (old.coefficients, old.index) == (new.coefficients, new.index):
        return old, 0, GENERATOR, GENERATOR
    if old.degree * new.degree > _MAX_PAIRS or new.degree > _MAX_DEGREE:
        raise _too_large(old, new)
    if old.is_rational:
        return new, 1, fmpq_poly([old.low]), GENERATOR
    primitive, root = join(old, new, Budget.start(None))
    if root.degree > _MAX_DEGREE:
        raise _too_large(old, new)
    first, second = numbers_of(primitive.pair(root))
    if root.degree == old.degree:
        return old, 0, GENERATOR, NumberField(root).in_powers_of(first, [second])[0]
    if root.degree == new.degree:
        return new, 1, NumberField(root).in_powers_of(second, [first])[0], GENERATOR
    return root, primitive.weight, first, second
