"""From an approximate solution of a system of conditions to an exact one close by."""

import contextlib
from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mpoly

from symopt.algebra.deflation import RegularSystem, Vicinity
from symopt.algebra.dyadics import power_of_two, round_to, simplest_between
from symopt.algebra.effort import Effort, TooHard
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.recognition import recognize
from symopt.algebra.rings import from_terms, ring_of
from symopt.algebra.solutions import solve_in_ring
from symopt.checker.polynomials import Rational
from symopt.checker.refutations import System

# Binary places, relative to the coordinate or to 1, whichever is larger. All empirical.
_ROUGH_BITS = 10  # to which even a degenerate point is trusted
_FINE_BITS = 96  # more would only slow down the choice of equations
_RELATION_BITS = 40  # with fewer, integer relations arise by chance
_MAX_DEFLATIONS = 6
_SHARE = 0.4  # of the remaining effort, for one exact solve


class _NearbySearch:
    """The attempts at one point. All that they return has passed the exact test."""

    def __init__(self, system: System, point: Sequence[Rational], reach: Rational) -> None:
        self._system, self._reach, self._ring = system, reach, ring_of(system.count)
        self._point = [
            round_to(c, fmpq(1)) if i in system.integers else c for i, c in enumerate(point)
        ]
        self._sizes = [
            fmpq(0) if i in system.integers else max(fmpq(1), abs(c)) for i, c in enumerate(point)
        ]
        self._tried: set[tuple[str, ...]] = set()

    def _distance(self, found: AlgebraicPoint) -> Rational:
        triples = zip(found.approximation(2 * _FINE_BITS), self._point, self._sizes)
        return max((abs(a - b) / (size or 1) for a, b, size in triples), default=fmpq(0))

    def nearest(self, points: Sequence[AlgebraicPoint]) -> AlgebraicPoint | None:
        ranked = sorted((self._distance(point), k) for k, point in enumerate(points))
        close = (points[k] for distance, k in ranked if distance <= self._reach)
        return next((point for point in close if point.satisfies(self._system)), None)

    def roundings(self, bits: int) -> Iterator[list[Rational]]:
        """Rational points ever closer to the given one, down to `bits` places."""
        radius, finest = self._reach / 2, power_of_two(-bits)
        while True:
            pairs = zip(self._point, self._sizes)
            yield [simplest_between(c - radius * size, c + radius * size) for c, size in pairs]
            if radius <= finest:
                return
            radius = max(radius * min(radius, fmpq(1, 8)), finest)

    def _solved(self, equations: Sequence[fmpq_mpoly], effort: Effort) -> AlgebraicPoint | None:
        """Raises `TooHard`, since the next rounding would be no easier."""
        effort.spend(sum(map(len, equations)))
        if (key := tuple(map(str, equations))) in self._tried:
            return None
        self._tried.add(key)
        return self.nearest(solve_in_ring(equations, self._system.count, effort) or [])

    def _on(self, stratum: RegularSystem, bits: int, effort: Effort) -> AlgebraicPoint | None:
        """A point of the stratum, whose free coordinates are simple."""
        free = [(i, x) for i, x in enumerate(self._ring.gens()) if i not in stratum.pivots]
        with contextlib.suppress(TooHard):
            for near in self.roundings(bits):
                held = [x - near[i] for i, x in free]
                if found := self._solved([*stratum.equations, *held], effort):
                    return found
        return None

    def _equations(self, vicinity: Vicinity, effort: Effort) -> list[list[fmpq_mpoly]]:
        """Guesses at the active equations: all candidates, one factor of each, no inequalities."""
        factored = []
        for terms, relation in self._system.conditions:
            p = from_terms(terms, self._ring)
            if relation == "=" or (relation == ">=" and vicinity.may_vanish(p, effort)):
                factored.append((vicinity.vanishing_factors(p, effort), relation))
        guesses = (
            [f for factors, _ in factored for f in factors],
            [f for factors, _ in factored for f in factors[:1]],
            [f for factors, relation in factored for f in factors[:1] if relation == "="],
        )
        distinct = [[f for k, f in enumerate(guess) if f not in guess[:k]] for guess in guesses]
        return [guess for k, guess in enumerate(distinct) if guess and guess not in distinct[:k]]

    def by_equations(self, bits: int, effort: Effort) -> AlgebraicPoint | None:
        error = power_of_two(-bits)
        centre = [round_to(c, error / 256) for c in self._point]
        vicinity = Vicinity(centre, [round_to(size, fmpq(1)) * error for size in self._sizes])
        for equations in self._equations(vicinity, effort):
            stratum = RegularSystem(equations, vicinity, float(error), effort)
            for _ in range(_MAX_DEFLATIONS):
                if found := self._on(stratum, bits, effort.share(_SHARE)):
                    return found
                if (deeper := stratum.deflated(effort)) is None:
                    break
                stratum = deeper
            with contextlib.suppress(TooHard):  # the rank may have been judged too low
                if found := self._solved(stratum.equations, effort.share(_SHARE)):
                    return found
        return None


def solution_near(
    system: System, point: Sequence[Rational], bits: int, reach: Rational, effort: Effort
) -> AlgebraicPoint | None:
    """A solution of `system` near a `point` that is right to about `bits` binary places.

    No coordinate c moves by more than ``reach * max(1, |c|)``. Simple solutions are preferred.
    """
    search = _NearbySearch(system, point, reach)
    trusted = max(_ROUGH_BITS, 2 * bits // 3)  # the last places are often noise
    for near in search.roundings(max(bits, trusted)):
        effort.budget.check()
        if found := search.nearest([AlgebraicPoint.from_rationals(near)]):
            return found
    for places in dict.fromkeys((min(trusted, _FINE_BITS), _ROUGH_BITS)):
        with contextlib.suppress(TooHard):
            if found := search.by_equations(places, effort.share(0.7)):
                return found
    for places in (trusted, 9 * bits // 10) if bits >= _RELATION_BITS else ():
        guess = recognize(point, places, effort.budget)
        if guess is not None and (found := search.nearest([guess])):
            return found
    return search.nearest([AlgebraicPoint.from_rationals(point)])
