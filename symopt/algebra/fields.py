"""Polynomials over a real number field, which grows when a curve needs another root.

Variable 0 of the ring is the field's generator, variable 1 is s, and the rest are unknowns. A
number is a polynomial in the generator alone, and is always reduced, so a zero test is trivial.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from symopt.algebra.numbers import NumberField
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot, isolate, sample_points
from symopt.algebra.rings import renumbered, univariate
from symopt.algebra.solutions import real_solutions
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, variable

SMALL, FIRST_UNKNOWN = 1, 2
BITS = 200  # of the approximations by which choices are ranked
MAX_FIELD_DEGREE = 12
_INVERSE_FLOPS = 20  # empirical
_MAX_SOLUTIONS = 64  # by Bezout's count, of a system solved for a curve's coefficients


def approximation(root: RealRoot) -> fmpq:
    return root.refine(BITS).midpoint


def numbers_of(point: AlgebraicPoint, budget: Budget | None = None) -> list[fmpq_poly]:
    """The coordinates as polynomials in the point's root."""
    budget, field = budget or Budget.start(None), point.field
    below = field.reduced(fmpq_poly(list(point.denominator)))
    n, bits = below.degree(), below.numer().height_bits()
    budget.before_call(_INVERSE_FLOPS * n * n * bits * (n + bits / 10))
    inverse, numbers = field.inverse(below), []
    for p in point.numerators:
        budget.check()
        numbers.append(field.reduced(fmpq_poly(list(p)) * inverse))
    return numbers


def unknowns_of(polynomials: Iterable[fmpq_mpoly]) -> list[int]:
    used = {i for p in polynomials for i, d in enumerate(p.degrees()) if d > 0}
    return sorted(i for i in used if i >= FIRST_UNKNOWN)


def degree_in_unknowns(p: fmpq_mpoly) -> int:
    return int(max((sum(m[FIRST_UNKNOWN:]) for m in p.monoms()), default=0))


def coefficients_in(p: fmpq_mpoly, j: int) -> list[fmpq_mpoly]:
    """The coefficients of the powers of variable `j`, from the constant up."""
    parts: list[fmpq_mpoly] = []
    while p:
        parts.append(p.subs({j: 0}))
        p = p.derivative(j) / len(parts)
    return parts


@dataclass(frozen=True)
class Field:
    """The rationals with `root`. If that is rational, no polynomial holds the generator."""

    root: RealRoot
    ring: fmpq_mpoly_ctx

    @property
    def numbers(self) -> NumberField:
        return NumberField(self.root)

    @cached_property
    def _modulus(self) -> fmpq_mpoly:
        return self.element(self.root.polynomial)

    @cached_property
    def _near(self) -> fmpq:
        return approximation(self.root)

    def element(self, number: fmpq_poly) -> fmpq_mpoly:
        rest = (0,) * (self.ring.nvars() - 1)
        return self.ring.from_dict({(k, *rest): c for k, c in enumerate(number.coeffs()) if c})

    def reduced(self, p: fmpq_mpoly) -> fmpq_mpoly:
        return p if self.root.is_rational else p % self._modulus

    def inverse(self, number: fmpq_mpoly) -> fmpq_mpoly:
        return self.element(self.numbers.inverse(univariate(number, 0)))

    def sign(self, number: fmpq_mpoly) -> int:
        if not number.is_constant():
            return self.numbers.sign(univariate(number, 0))
        return 0 if not number else 1 if number.leading_coefficient() > 0 else -1

    def rounded(self, number: fmpq_mpoly) -> fmpq:
        return univariate(number, 0)(self._near)

    def rounded_terms(self, p: fmpq_mpoly, axes: Sequence[int]) -> Terms:
        """A rational polynomial near `p`, in which the unknown ``axes[k]`` is variable k."""
        return renumbered(p.subs({0: self._near}), axes)

    def place(self, values: Mapping[int, fmpq | fmpq_mpoly]) -> "Specialization":
        """Unknowns without a value are zero."""
        zero = self.ring.constant(0)
        images = [zero + values[i] if i in values else zero for i in range(1, self.ring.nvars())]
        return Specialization(self, (self.ring.gen(0), *images))

    def solution(self, linear: fmpq_mpoly, j: int) -> fmpq_mpoly:
        """The zero of a polynomial of degree one in variable `j`."""
        rest, slope = coefficients_in(linear, j)
        return self.reduced(-rest * self.inverse(slope))

    def norm(self, p: fmpq_mpoly, budget: Budget) -> fmpq_mpoly:
        """A nonzero rational multiple of `p`: the product of its conjugates, or itself."""
        if p.degrees()[0] <= 0:
            return p
        budget.before_call(float(len(p) ** 2 * self.root.degree**4))
        return p.resultant(self._modulus, 0)

    def samples(self, polynomials: Sequence[fmpq_mpoly], j: int, budget: Budget) -> list[fmpq]:
        """Rationals that the roots in `j` of these polynomials separate, the shortest first."""
        points = sample_points([univariate(self.norm(p, budget), j) for p in polynomials], budget)
        return sorted(points, key=lambda c: c.height_bits())

    def _rational_zeros(self, p: fmpq_mpoly, j: int, budget: Budget) -> list[AlgebraicPoint]:
        roots = isolate(univariate(p, j), budget)
        return [
            AlgebraicPoint.at(root, [fmpq_poly(), fmpq_poly([0, 1])])
            for root in roots
            if root.degree <= MAX_FIELD_DEGREE
        ]

    def _common_zeros(
        self, equations: Sequence[fmpq_mpoly], axes: Sequence[int], budget: Budget
    ) -> list[AlgebraicPoint]:
        """Solutions for the generator, first, and the unknowns `axes`."""
        if self.root.is_rational and len(equations) == len(axes) == 1:
            return self._rational_zeros(equations[0], axes[0], budget)
        degrees = sorted(map(degree_in_unknowns, equations), reverse=True)
        if self.root.degree * prod(degrees[: len(axes)]) > _MAX_SOLUTIONS:
            return []
        system = [renumbered(p, [0, *axes]) for p in (self._modulus, *equations)]
        return [
            point
            for point in real_solutions(system, 1 + len(axes), budget) or []
            if point.root.degree <= MAX_FIELD_DEGREE
            and point.value_of(variable(0)).index == self.root.index
        ]

    def zeros(
        self,
        equations: Sequence[fmpq_mpoly],
        axes: Sequence[int],
        fixed: Mapping[int, fmpq],
        budget: Budget,
    ) -> list["Specialization"]:
        """The isolated real zeros in the unknowns `axes`, with the others at `fixed`."""
        if not unknowns_of(equations):
            return []
        if len(equations) == len(axes) == 1 and equations[0].degrees()[axes[0]] == 1:
            return [self.place({**fixed, axes[0]: self.solution(equations[0], axes[0])})]
        places = []
        for point in self._common_zeros(equations, axes, budget):
            field = Field(point.root, self.ring)
            generator, *values = map(field.element, numbers_of(point))
            images = field.place({**fixed, **dict(zip(axes, values))}).images
            places.append(Specialization(field, (generator, *images[1:])))
        return places


@dataclass(frozen=True)
class Specialization:
    """Numbers of `field` for all the ring's variables, of which the first is the old generator."""

    field: Field
    images: tuple[fmpq_mpoly, ...]

    @property
    def key(self) -> tuple[object, ...]:
        return self.field.root.coefficients, self.field.root.index, *map(str, self.images[1:])

    def value(self, p: fmpq_mpoly) -> fmpq_mpoly:
        return self.field.reduced(p.compose(*self.images))
