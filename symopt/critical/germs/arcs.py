"""Polynomial arcs out of the origin, with real algebraic coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly

from symopt.algebra.fields import SMALL, Field
from symopt.budget import Budget
from symopt.critical.behaviours import Displacement, T
from symopt.critical.germs.jets import Jet, composed, field_of
from symopt.critical.germs.series import lowest_term, truncated


@dataclass(frozen=True)
class Arc:
    """`coordinates` are polynomials in s > 0 over `field`, whose ring has no unknowns.

    That field may be larger than the point's, whose generator is `generator` in it.
    """

    field: Field
    generator: fmpq_mpoly
    coordinates: tuple[fmpq_mpoly, ...]

    @classmethod
    def of(cls, field: Field, generator: fmpq_mpoly, coordinates: Sequence[fmpq_mpoly]) -> "Arc":
        """The arc of polynomials in a ring with unknowns, which are put to zero."""
        plain = field_of(field.root, 0)
        zeros = [plain.ring.constant(0)] * (field.ring.nvars() - plain.ring.nvars())
        first, *rest = (composed(p, plain, zeros) for p in (generator, *coordinates))
        return cls(plain, first, tuple(rest))

    @classmethod
    def monomial(
        cls, field: Field, vector: Sequence[fmpq | fmpq_mpoly], weights: Sequence[int] = ()
    ) -> "Arc":
        """Each coordinate is a multiple of a power of s; without `weights`, a ray."""
        s, powers = field.ring.gen(SMALL), weights or [1] * len(vector)
        return cls.of(field, field.ring.gen(0), [c * s**k for c, k in zip(vector, powers)])

    def value(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """A polynomial over the point's field, along the arc."""
        images = (self.generator, self.field.ring.gen(SMALL), *self.coordinates)
        return self.field.reduced(p.compose(*images))

    def mapped(self, images: Sequence[fmpq_mpoly]) -> "Arc":
        return replace(self, coordinates=tuple(map(self.value, images)))

    def sign_of(self, jet: Jet) -> int:
        """The sign for all small s; 0 if the function vanishes, or the jet does not tell."""
        along = self.value(jet.polynomial)
        if not along:
            return 0
        power, coefficient = lowest_term(along)
        pace = min(lowest_term(c)[0] for c in self.coordinates if c)
        return self.field.sign(coefficient) if jet.determines(power, pace) else 0

    def shortest_below(self, jet: Jet, budget: Budget) -> "Arc | None":
        """The shortest truncation along which substitution shows the jet to be negative."""
        for order in sorted({int(m[SMALL]) for c in self.coordinates for m in c.monoms()}):
            budget.check()
            start = tuple(truncated(c, self.field, order) for c in self.coordinates)
            if (arc := replace(self, coordinates=start)).sign_of(jet) < 0:
                return arc
        return None

    def _as_expr(self, p: fmpq_mpoly) -> sympy.Expr:
        numbers: dict[int, fmpq_poly] = {}
        for (k, power), c in p.terms():
            numbers.setdefault(int(power), fmpq_poly())[int(k)] = c
        real_root = self.field.numbers.real_root
        return sympy.Add(*(real_root(c).as_expr() * T**k for k, c in numbers.items()))

    def displacement(self) -> Displacement:
        return tuple(map(self._as_expr, self.coordinates))
