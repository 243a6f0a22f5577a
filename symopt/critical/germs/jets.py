"""Polynomials over a point's number field, which may be the start of a longer series.

As in every `Field`, variable 0 of the ring is the generator, variable 1 is the small parameter
s, and the unknowns follow. A jet does not hold s, which is left for curves and for grading.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symopt.algebra.fields import FIRST_UNKNOWN, Field, degree_in_unknowns, numbers_of
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.algebra.rings import Exponents
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, degree


def field_of(root: RealRoot, count: int) -> Field:
    """The polynomials in `count` unknowns over the rationals with `root`."""
    return Field(root, fmpq_mpoly_ctx.get(("x", FIRST_UNKNOWN + count), "lex"))


def unknowns(field: Field) -> list[fmpq_mpoly]:
    return list(field.ring.gens()[FIRST_UNKNOWN:])


def coefficients_of(p: fmpq_mpoly, field: Field) -> dict[Exponents, fmpq_mpoly]:
    """The coefficients of a polynomial free of s, as numbers in the ring of `field`."""
    rest = (0,) * (field.ring.nvars() - 1)
    tables: dict[Exponents, dict[Exponents, fmpq]] = {}
    for m, c in p.terms():
        tables.setdefault(tuple(map(int, m[FIRST_UNKNOWN:])), {})[(m[0], *rest)] = c
    return {m: field.ring.from_dict(table) for m, table in tables.items()}


def composed(p: fmpq_mpoly, field: Field, images: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """`p` with its unknowns replaced by polynomials of `field`, which has the same root."""
    return field.reduced(p.compose(*field.ring.gens()[:FIRST_UNKNOWN], *images))


@dataclass(frozen=True)
class Jet:
    """A function near the origin: `polynomial`, plus unknown terms of degrees above `order`.

    The polynomial is reduced. If `order` is None, it is the whole function.
    """

    field: Field
    polynomial: fmpq_mpoly
    order: int | None = None

    @property
    def count(self) -> int:
        return int(self.field.ring.nvars()) - FIRST_UNKNOWN

    @property
    def is_exact(self) -> bool:
        return self.order is None

    @property
    def degree(self) -> int:
        return degree_in_unknowns(self.polynomial)

    @cached_property
    def coefficients(self) -> dict[Exponents, fmpq_mpoly]:
        return coefficients_of(self.polynomial, self.field)

    @property
    def multiplicity(self) -> int:
        """The lowest degree of a term. There must be one."""
        return min(map(sum, self.coefficients))

    def __neg__(self) -> "Jet":
        return replace(self, polynomial=-self.polynomial)

    def part(self, low: int, high: int | None = None) -> fmpq_mpoly:
        """The terms whose degrees lie from `low` to `high`."""
        top = self.degree if high is None else high
        terms = self.polynomial.terms()
        return self.field.ring.from_dict(
            {m: c for m, c in terms if low <= sum(m[FIRST_UNKNOWN:]) <= top}
        )

    def determines(self, power: int, pace: int) -> bool:
        """Whether s^power outweighs the unknown terms, where the unknowns are O(s^pace)."""
        return self.order is None or power < (self.order + 1) * pace

    def pulled_back(self, field: Field, images: Sequence[fmpq_mpoly]) -> "Jet":
        """The jet after a linear substitution."""
        return Jet(field, composed(self.polynomial, field, images), self.order)


class Shift:
    """Moves the origin to `point`. Its coordinates from `free` on are constants."""

    def __init__(self, point: AlgebraicPoint, free: int, budget: Budget) -> None:
        self.field, self._budget = field_of(point.root, free), budget
        self._centre = [self.field.element(number) for number in numbers_of(point, budget)]
        moved = [c + x for c, x in zip(self._centre, unknowns(self.field))]
        self._moved = moved + self._centre[free:]

    def _at(self, p: Terms, images: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
        """Horner's rule, which keeps the degree in the generator low."""
        zero = self.field.ring.constant(0)
        levels: list[dict[tuple[int, ...], fmpq_mpoly]] = [{} for _ in range(degree(p) + 1)]
        for m, c in p.items():
            levels[len(m)][m] = zero + c
        while len(levels) > 1:
            for m, tail in levels.pop().items():
                self._budget.check()
                term = self.field.reduced(images[m[-1]] * tail)
                levels[-1][m[:-1]] = levels[-1].get(m[:-1], zero) + term
        return levels[0].get((), zero)

    def __call__(self, p: Terms) -> fmpq_mpoly:
        """`p` at the point plus the unknowns."""
        return self._at(p, self._moved)

    def value(self, p: Terms) -> fmpq_mpoly:
        return self._at(p, self._centre)

    def increment(self, objective: Objective) -> Jet:
        """A polynomial with the sign of the objective's change from the point."""
        above, below = objective.numerator, objective.denominator
        change = self(above) * self.value(below) - self(below) * self.value(above)
        return Jet(self.field, self.field.reduced(change))
