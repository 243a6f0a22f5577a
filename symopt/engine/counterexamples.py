"""Exact points at which a claim fails, as simple as can be found."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from symopt.algebra.dyadics import simplest_between
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.checker.polynomials import Rational
from symopt.checker.refutations import System
from symopt.checker.witnesses import Point
from symopt.engine.candidates import Candidates
from symopt.engine.curves import WitnessCurve
from symopt.engine.exact_points import algebraic_point_near
from symopt.engine.feasibility import satisfies, witness_near

_ROUNDINGS = [fmpq(1, 2), *(fmpq(1, 10**k) for k in (1, 2, 3, 5, 8, 12, 20, 30))]
_POINTS_TRIED = 8
_FEW_BITS = 40
_LARGE = 100


def _roundings(point: Sequence[Rational], *, rescale: bool) -> Iterator[list[Rational]]:
    size = max(map(abs, point), default=0)
    scaled = [c / size for c in point] if rescale and size else point
    if size > _LARGE:  # a search that left for infinity passed plainer points on its way
        for reach in (1, 2, 5, *(10**k for k in range(1, 7))):
            yield [fmpq((c * reach / size).round()) for c in point]
    for error in _ROUNDINGS:
        yield [simplest_between(c - error, c + error) for c in scaled]
        yield [simplest_between(c - abs(c) * error, c + abs(c) * error) for c in scaled]
    yield list(point)


def simplified(
    system: System, point: Sequence[Rational], *, rescale: bool = False
) -> AlgebraicPoint | None:
    """The simplest rounding of `point`, or with `rescale` of a multiple, that solves `system`."""
    solutions = (p for p in _roundings(point, rescale=rescale) if satisfies(system, Point(p)))
    return next(map(AlgebraicPoint.from_rationals, solutions), None)


def among_candidates(
    system: System, candidates: Candidates, budget: Budget, *, rescale: bool
) -> AlgebraicPoint | None:
    """A solution of `system` near the lowest points of a search for its last condition."""
    task, strict = candidates.task, system.conditions[-1][1] == ">"
    found = sorted([*candidates.local_minima, *candidates.unconverged], key=lambda m: m.value)
    low = [m for m in found if (m.value < -m.error if strict else m.value <= m.error)]
    # The nearest make the plainest counterexamples.
    low = sorted(low, key=lambda m: max(map(abs, m.point), default=0))[:_POINTS_TRIED]
    for m in low:
        budget.check()
        if point := simplified(system, m.point, rescale=rescale):
            return point
    for m in low[:3]:
        inside = witness_near(task, candidates.scaled, m, candidates.refiner().bits, candidates.gap)
        if inside and (point := simplified(system, inside.point, rescale=rescale)):
            return point
        tight = [] if m.value < -m.error else [task.objective.numerator]
        bits = None if m.is_exact else m.bits or _FEW_BITS
        if point := algebraic_point_near(system, m.point, tight, budget, bits=bits):
            return point
    return None


def along_curve(system: System, escape: WitnessCurve, budget: Budget) -> AlgebraicPoint | None:
    """A solution of `system` on a curve that ends among its solutions."""
    for t in (fmpq(10) ** k for k in (0, 1, 2, 3, 4, 6, 10, 20, 40, 100, 300)):
        budget.check()
        if (point := escape.point_at(t)) is not None and satisfies(system, point):
            return (point.rational and simplified(system, point.rational)) or point
    return None
