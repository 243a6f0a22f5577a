"""Real algebraic points: all coordinates in the field of one real algebraic number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from symopt.algebra.dyadics import power_of_two, round_to
from symopt.algebra.locations import Enclosure
from symopt.algebra.numbers import GENERATOR, NumberField
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import Rational, Terms, constant, degree, evaluate, sign, variable
from symopt.checker.refutations import Alternative, System
from symopt.checker.statement import ALLOWED_SIGNS
from symopt.errors import InputError

Coefficients = tuple[fmpq, ...]  # from the constant term up

# Beyond this degree, dividing out a denominator lengthens the coefficients too much.
_PLAIN_DEGREE = 8
_SIGN_BITS = 192


def _check(budget: Budget | None) -> None:
    if budget is not None:
        budget.check()


@dataclass(frozen=True)
class AlgebraicPoint:
    """The point ``numerators / denominator`` at `root`, where the denominator is positive.

    The polynomials are reduced modulo the root's. A rational point has the root 0, and in
    low degrees the denominator is 1. Equal points may be written differently.

    >>> from symopt.algebra.real_roots import isolate
    >>> point = AlgebraicPoint.at(isolate(fmpq_poly([-2, 0, 1]))[1], [fmpq_poly([1, 1])])
    >>> point.as_exprs(), point.sign_of({(0, 0): 1, (0,): -2, (): -1})
    ((1 + sqrt(2),), 0)
    """

    root: RealRoot
    numerators: tuple[Coefficients, ...]
    denominator: Coefficients = (fmpq(1),)

    @classmethod
    def from_rationals(cls, coordinates: Sequence[Rational]) -> "AlgebraicPoint":
        numerators = tuple((fmpq(c),) if c else () for c in coordinates)
        return cls(RealRoot.from_rational(fmpq(0)), numerators)

    @classmethod
    def at(
        cls, root: RealRoot, numerators: Sequence[fmpq_poly], denominator: fmpq_poly | None = None
    ) -> "AlgebraicPoint":
        """The point whose coordinates are these quotients at `root`."""
        modulus = root.polynomial
        below = fmpq_poly([1]) if denominator is None else denominator % modulus
        if not below:
            raise InputError("the denominator of a point's coordinates is zero")
        above = [p % modulus for p in numerators]
        ratios = [p.leading_coefficient() / below.leading_coefficient() for p in above]
        if all(p == ratio * below for p, ratio in zip(above, ratios)):
            return cls.from_rationals(ratios)
        # A coordinate is often the root itself, and needs no denominator in any degree.
        itself = below * GENERATOR % modulus
        if all(p in (itself, ratio * below) for p, ratio in zip(above, ratios)):
            plain = (GENERATOR if p == itself else fmpq_poly([c]) for p, c in zip(above, ratios))
            return cls(root, tuple(tuple(p.coeffs()) for p in plain))
        if root.degree <= _PLAIN_DEGREE:
            unit = NumberField(root).inverse(below)
        else:
            unit = fmpq_poly([fmpq(root.sign_of(below) * below.denom(), below.numer().content())])
        bottom, *tops = (tuple((p * unit % modulus).coeffs()) for p in (below, *above))
        return cls(root, tuple(tops), bottom)

    def __reduce__(self) -> tuple[Any, ...]:
        # Leaves out the cached FLINT polynomials, which cannot be pickled.
        return type(self), (self.root, self.numerators, self.denominator)

    @property
    def field(self) -> NumberField:
        return NumberField(self.root)

    @cached_property
    def _above(self) -> list[fmpq_poly]:
        return [fmpq_poly(list(p)) for p in self.numerators]

    @cached_property
    def _below(self) -> fmpq_poly:
        return fmpq_poly(list(self.denominator))

    @cached_property
    def rational(self) -> tuple[fmpq, ...] | None:
        """The coordinates, if all are rational."""
        return tuple(p[0] for p in self._above) if self.root.is_rational else None

    @property
    def height(self) -> int:
        """The bits of the longest coefficient."""
        return max(int(c.height_bits()) for p in (self.denominator, *self.numerators) for c in p)

    def _cleared(self, p: Terms, size: int, budget: Budget | None = None) -> fmpq_poly:
        """`p` at the point, times the denominator to the power `size`, by Horner's rule."""
        modulus = self.root.polynomial
        levels: list[dict[tuple[int, ...], fmpq_poly]] = [{} for _ in range(size + 1)]
        powers = [fmpq_poly([1])]
        for _ in range(size):
            _check(budget)
            powers.append(powers[-1] * self._below % modulus)
        for m, c in p.items():
            levels[len(m)][m] = c * powers[size - len(m)]
        while len(levels) > 1:
            for m, tail in levels.pop().items():
                _check(budget)
                term = self._above[m[-1]] * tail % modulus
                levels[-1][m[:-1]] = levels[-1].get(m[:-1], 0) + term
        return levels[0].get((), fmpq_poly())

    @cached_property
    def _reciprocal(self) -> fmpq_poly:
        return self.field.inverse(self._below)

    def _times_derivative(self, p: Terms, budget: Budget | None) -> fmpq_poly:
        """`p` at the point times the minimal polynomial's derivative: that multiple is short."""
        modulus = self.root.polynomial
        value = self._cleared(p, degree(p), budget) * modulus.derivative() % modulus
        for _ in range(degree(p)):
            _check(budget)
            value = value * self._reciprocal % modulus
        return value

    def sign_of(self, p: Terms, budget: Budget | None = None) -> int:
        """The exact sign of `p` at the point: -1, 0 or 1."""
        if self.rational is not None:
            return sign(evaluate(p, self.rational))
        # Balls settle most signs; only a zero, or nearly one, needs the field's arithmetic.
        if self.root.degree > _PLAIN_DEGREE and (clear := self._clear_sign(p)):
            return clear
        return self.root.sign_of(self._cleared(p, degree(p), budget))

    @cached_property
    def _approximations(self) -> dict[int, tuple[fmpq, ...]]:
        return {}

    def _clear_sign(self, p: Terms) -> int:
        """The sign of `p` if a small ball shows it, else 0."""
        near, radius = self.approximation(_SIGN_BITS), power_of_two(-_SIGN_BITS)
        with working_precision(2 * _SIGN_BITS):
            balls = [arb(c - radius).union(arb(c + radius)) for c in near]
            return sign(evaluate(p, balls))

    def is_integer(self, index: int) -> bool:
        p = self._above[index]
        ratio = p.leading_coefficient() / self._below.leading_coefficient()
        return bool(ratio.q == 1 and p == ratio * self._below)

    def _meets(self, case: System | Alternative) -> bool:
        signs = (self.sign_of(p) in ALLOWED_SIGNS[relation] for p, relation in case.conditions)
        return all(signs) and all(any(map(self._meets, clause)) for clause in case.clauses)

    def satisfies(self, system: System) -> bool:
        return all(map(self.is_integer, system.integers)) and self._meets(system)

    def approximation(self, bits: int) -> tuple[fmpq, ...]:
        """Rationals that differ from the coordinates by less than 2^-bits."""
        if self.rational is not None:
            return self.rational
        if bits not in self._approximations:
            step = power_of_two(-bits - 1)
            enclosures = self.field.enclosures(self._above, self._below)
            balls = next(balls for balls in enclosures if all(radius < step for _, radius in balls))
            self._approximations[bits] = tuple(round_to(centre, step) for centre, _ in balls)
        return self._approximations[bits]

    def enclosure(self, bits: int) -> Enclosure:
        """Rational coordinates exactly, and the others to `bits` significant binary places."""
        if self.rational is not None:
            return Enclosure.exactly(self.rational)
        ratios = [p.leading_coefficient() / self._below.leading_coefficient() for p in self._above]
        exact = {i: c for i, c in enumerate(ratios) if self._above[i] == c * self._below}
        for balls in self.field.enclosures(self._above, self._below):
            balls = [(exact[i], fmpq(0)) if i in exact else ball for i, ball in enumerate(balls)]
            if all(radius * power_of_two(bits) <= abs(centre) for centre, radius in balls):
                break
        return Enclosure(tuple(c for c, _ in balls), tuple(r for _, r in balls))

    def value_of(self, p: Terms, q: Terms | None = None, budget: Budget | None = None) -> RealRoot:
        """``p / q`` at the point, with its minimal polynomial."""
        q = constant(1) if q is None else q
        above, below = self._times_derivative(p, budget), self._times_derivative(q, budget)
        if not below:
            raise InputError("the denominator is zero at this point")
        return self.field.real_root(above, below, budget)

    def mapped(self, images: Sequence[Terms]) -> "AlgebraicPoint":
        """The point whose coordinates are the values of these polynomials."""
        if self.rational is not None:
            return self.from_rationals([evaluate(p, self.rational) for p in images])
        size = max(map(degree, images), default=0)
        below, *above = (self._cleared(p, size) for p in (constant(1), *images))
        return self.at(self.root, above, below)

    def replaced(self, images: Mapping[int, Terms]) -> "AlgebraicPoint":
        """The point with some coordinates replaced by the values of these polynomials."""
        if self.rational is not None:
            values = {i: evaluate(p, self.rational) for i, p in images.items()}
            return self.from_rationals([values.get(i, c) for i, c in enumerate(self.rational)])
        size = max([1, *map(degree, images.values())])
        unit = self._cleared(constant(1), size - 1)
        above = [
            self._cleared(images[i], size) if i in images else p * unit
            for i, p in enumerate(self._above)
        ]
        return self.at(self.root, above, self._below * unit)

    def as_exprs(
        self, budget: Budget | None = None, count: int | None = None
    ) -> tuple[sp.Expr, ...]:
        """The first `count` coordinates, or all: a `Rational`, short radicals, or a `CRootOf`."""
        roots = (self.field.real_root(p, self._below, budget) for p in self._above[:count])
        return tuple(root.as_expr() for root in roots)

    def in_a_coordinate(self) -> "AlgebraicPoint":
        """The same point with one of its coordinates for a root, if one generates the field."""
        size = self.root.degree
        if size > _PLAIN_DEGREE:
            return self
        for i, x in enumerate(self._above):
            if x.degree() > 0 and (root := self.value_of(variable(i))).degree == size:
                return self.at(root, self.field.in_powers_of(x, self._above))
        return self
