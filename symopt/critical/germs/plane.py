"""The sign of a function of two variables, by the method of Newton and Puiseux.

A sector is a family of arcs in s > 0, indexed by w. On it the function is s^power times a
polynomial that is, at s = 0, a nonzero polynomial in w: the edge. A negative value of the edge
gives a falling arc. Where it is positive so is the function, which leaves its real roots, all
multiple. Around each, the steepest side of the Newton polygon gives a narrower sector, outside
which the root's own term dominates.

The edge's degree falls, unless the sector follows a multiple branch of the zero set. That shows
as a simple root for the square-free part, and then the function is an even power times a unit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import prod

from flint import fmpq_mpoly

from symopt.algebra.extensions import Extension, multiple_roots
from symopt.algebra.fields import FIRST_UNKNOWN, SMALL, Field
from symopt.budget import Budget
from symopt.critical.germs.arcs import Arc
from symopt.critical.germs.findings import GermSign
from symopt.critical.germs.jets import Jet, composed
from symopt.critical.germs.series import lowest_term

_W = FIRST_UNKNOWN
_PATIENCE = 3  # sectors in one another before the square-free part, which may be dear, is asked


@dataclass(frozen=True)
class _Sector:
    """At `coordinates`, which are of order s^pace, the function is ``s^power * rest``."""

    field: Field
    generator: fmpq_mpoly
    coordinates: tuple[fmpq_mpoly, ...]
    rest: fmpq_mpoly
    power: int
    pace: int = 1
    depth: int = 0

    def _substituted(self, field: Field, *images: fmpq_mpoly) -> "_Sector":
        generator, rest, *coordinates = (
            field.reduced(p.compose(*images, field.ring.constant(0)))
            for p in (self.generator, self.rest, *self.coordinates)
        )
        return replace(
            self, field=field, generator=generator, rest=rest, coordinates=tuple(coordinates)
        )

    def centred(self, at: Extension) -> "_Sector":
        _, s, w, _ = self.field.ring.gens()
        return self._substituted(at.field, at.generator, s, w + at.root)

    def narrowed(self) -> "_Sector | None":
        """The next sector around w = 0, or None if the function is a power of w times a unit."""
        a, s, w, _ = self.field.ring.gens()
        support = {(int(m[SMALL]), int(m[_W])) for m in self.rest.monoms()}
        height = min(j for i, j in support if not i)
        slope = min((Fraction(i, height - j) for i, j in support if j < height), default=None)
        if slope is None:
            return None
        p, q = slope.numerator, slope.denominator
        inner = self._substituted(self.field, a, s**q, s**p * w)
        return replace(
            inner,
            rest=inner.rest // s ** (p * height),
            power=q * self.power + p * height,
            pace=q * self.pace,
            depth=self.depth + 1,
        )


class _PuiseuxSearch:
    def __init__(self, jet: Jet, budget: Budget) -> None:
        self._jet, self._budget = jet, budget
        self._pending: list[_Sector] = []
        self._vanishes, self._too_short, self._deep = False, False, False

    @cached_property
    def _square_free(self) -> fmpq_mpoly:
        """A square-free rational polynomial that vanishes wherever the function does."""
        factors = self._jet.field.norm(self._jet.polynomial, self._budget).factor_squarefree()[1]
        return prod((p for p, _ in factors), start=self._jet.field.ring.constant(1))

    def _follows_one_branch(self, sector: _Sector) -> bool:
        if not self._jet.is_exact or sector.depth < _PATIENCE:
            return False
        edge = lowest_term(composed(self._square_free, sector.field, sector.coordinates))[1]
        return bool(edge.derivative(_W).subs({_W: 0}))

    def _look_closer(self, sector: _Sector) -> None:
        """Deal with the root w = 0 of a nonnegative edge."""
        self._deep = True
        inner = None if self._follows_one_branch(sector) else sector.narrowed()
        if inner is None and self._jet.is_exact:
            self._vanishes = True
        elif inner is not None and self._jet.determines(inner.power, inner.pace):
            self._pending.append(inner)
        else:
            self._too_short = True

    def _blown_up(self, vertical: bool) -> Iterator[_Sector]:
        field, power = self._jet.field, self._jet.multiplicity
        a, s, w, _ = field.ring.gens()
        for side in (s, -s):
            coordinates = (s * w, side) if vertical else (side, s * w)
            rest = composed(self._jet.polynomial, field, coordinates) // s**power
            yield _Sector(field, a, coordinates, rest, power)

    def _finding(self, falling: Arc | None, strict: bool | None = None) -> GermSign:
        leading = f"the form of degree {self._jet.multiplicity}"
        return GermSign("the Newton-Puiseux expansion" if self._deep else leading, falling, strict)

    def run(self) -> GermSign | None:
        self._pending += self._blown_up(vertical=False)
        # Those two sectors hold every direction but the two along the second axis.
        upright = [v for v in self._blown_up(vertical=True) if not v.rest.subs({SMALL: 0, _W: 0})]
        while self._pending:
            self._budget.check()
            sector = self._pending.pop(0)
            field, edge = sector.field, sector.rest.subs({SMALL: 0})
            for w in field.samples([edge], _W, self._budget):
                if field.sign(edge.subs({_W: w})) < 0:
                    coordinates = [c.subs({_W: w}) for c in sector.coordinates]
                    return self._finding(Arc.of(field, sector.generator, coordinates))
            for root in multiple_roots(edge, _W, field, self._budget):
                self._look_closer(sector.centred(root))
            while upright and not self._pending:  # now the leading form is known to be nonnegative
                self._look_closer(upright.pop())
        return None if self._too_short else self._finding(None, not self._vanishes)


def in_the_plane(jet: Jet, budget: Budget) -> GermSign | None:
    """The finding for a nonzero jet in two unknowns. There is always one if the jet is exact."""
    return _PuiseuxSearch(jet, budget).run()
