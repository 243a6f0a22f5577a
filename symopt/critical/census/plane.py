"""Curves of critical points in two variables, settled by a cylindrical decomposition.

Between the abscissae at which a curve turns, is singular or meets a boundary, its branches are
graphs along which no condition changes its sign. One rational abscissa speaks for each strip.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

from flint import fmpq, fmpq_mpoly, fmpq_poly

from symopt.algebra.effort import Effort
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot, isolate, isolate_all, samples_around
from symopt.algebra.rings import (
    from_terms,
    height,
    irreducible_factors,
    ring_of,
    terms_in,
    to_terms,
    univariate,
)
from symopt.algebra.solutions import solve_in_ring
from symopt.algebra.stationary import Face
from symopt.checker.polynomials import variable
from symopt.checker.refutations import System


def _identity(root: RealRoot) -> tuple[tuple[int, ...], int]:
    return root.coefficients, root.index


def _gap_around(root: RealRoot, roots: list[RealRoot]) -> tuple[fmpq, fmpq]:
    """Rationals on both sides of one of the `roots`, with no other between them."""
    gaps = dict(zip(map(_identity, roots), pairwise(samples_around(roots))))
    return gaps[_identity(root)]


class _Curve:
    """The feasible real zeros of an irreducible polynomial, as graphs over one axis."""

    def __init__(
        self, h: fmpq_mpoly, system: System, boundaries: list[fmpq_mpoly], effort: Effort
    ) -> None:
        self.h, self._system, self._effort = h, system, effort
        self._others = [g for g in boundaries if g != h]
        self._x, self._y = (0, 1) if h.degrees()[1] else (1, 0)
        # This resultant has the leading coefficient for a factor, and so the asymptotes too.
        cuts = [self._eliminated(g, self._y) for g in (h.derivative(self._y), *self._others)]
        self._cuts = isolate_all(cuts, effort.budget)
        self.has_arcs = any(any(self._above(x)) for x in samples_around(self._cuts))

    def _eliminated(self, g: fmpq_mpoly, index: int) -> fmpq_poly:
        size = int(self.h.total_degree() * max(g.total_degree(), 1))
        self._effort.multiply(size**3, height(self.h) + height(g))
        return univariate(self.h.resultant(g, index), 1 - index)

    def _above(self, x: fmpq) -> Iterator[RealRoot]:
        """The ordinates of the feasible points with this abscissa, which is not a cut."""
        lines = {self._x: fmpq_poly([x]), self._y: fmpq_poly([0, 1])}
        for y in isolate(univariate(self.h.subs({self._x: x}), self._y), self._effort.budget):
            if AlgebraicPoint.at(y, [lines[0], lines[1]]).satisfies(self._system):
                yield y

    def special_points(self) -> Iterator[AlgebraicPoint]:
        """The singular points and those on a boundary: through any other there is an arc."""
        singular = [self.h.derivative(0), self.h.derivative(1)]
        for equations in (singular, *([g] for g in self._others)):
            yield from solve_in_ring([self.h, *equations], 2, self._effort) or ()

    def reaches(self, x_y: tuple[RealRoot, ...]) -> bool:
        """Whether a feasible arc ends at, or passes through, this point of the curve."""
        x, y, budget = x_y[self._x], x_y[self._y], self._effort.budget
        minimal = from_terms(terms_in(x.coefficients, self._x), self.h.context())
        # A rectangle whose middle line meets the curve only here, and whose lids miss it.
        low, high = _gap_around(y, isolate(self._eliminated(minimal, self._x), budget))
        lids = [univariate(self.h.subs({self._y: level}), self._x) for level in (low, high)]
        cuts = [fmpq_poly(list(root.coefficients)) for root in (x, *self._cuts)]
        sides = _gap_around(x, isolate_all([*cuts, *lids], budget))
        return any(
            root.sign_of(fmpq_poly([-low, 1])) > 0 > root.sign_of(fmpq_poly([-high, 1]))
            for side in sides
            for root in self._above(side)
        )


class Plane:
    """The stationary set of a problem in two variables, if no face is the whole plane."""

    def __init__(self, faces: list[Face], system: System, effort: Effort) -> None:
        self._faces, self._system, self._effort = faces, system, effort
        self._divisors = [reduce(fmpq_mpoly.gcd, face.equations) for face in faces]
        conditions = [from_terms(p, ring_of(2)) for p, _ in system.conditions if p]
        boundaries = self._factors(conditions)
        self._curves = [
            _Curve(h, system, boundaries, effort) for h in self._factors(self._divisors)
        ]

    def _factors(self, polynomials: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        factors = (f for p in polynomials for f in irreducible_factors(p, self._effort))
        return list({str(f): f for f in factors}.values())

    @property
    def arcs(self) -> list[fmpq_mpoly]:
        """The irreducible curves that have infinitely many feasible real points."""
        return [curve.h for curve in self._curves if curve.has_arcs]

    def isolated_points(self) -> Iterator[AlgebraicPoint]:
        curves, budget = [curve.h for curve in self._curves], self._effort.budget
        for face, divisor in zip(self._faces, self._divisors):
            coprime = [p / divisor for p in face.equations]
            found = solve_in_ring(coprime, 2, self._effort, [*face.nonzero, *curves]) or ()
            yield from (point for point in found if point.satisfies(self._system))
        seen = set()
        for point in (p for curve in self._curves for p in curve.special_points()):
            if not point.satisfies(self._system):
                continue
            x_y = tuple(point.value_of(variable(i), budget=budget) for i in range(2))
            if (key := tuple(map(_identity, x_y))) not in seen:
                seen.add(key)
                through = (c for c in self._curves if not point.sign_of(to_terms(c.h), budget))
                if not any(curve.has_arcs and curve.reaches(x_y) for curve in through):
                    yield point
