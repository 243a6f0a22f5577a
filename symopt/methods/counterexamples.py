"""Exact points at which a claim fails, as simple as can be found."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from symopt.algebra.dyadics import normalized, simplest_between
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.checker.polynomials import Rational
from symopt.checker.refutations import System
from symopt.checker.witnesses import Point
from symopt.compiler import FloatMap
from symopt.engine import Attempt, Context, Cutoff, Findings, Means, Method, Task, Witness, effort
from symopt.methods.candidates import Candidates
from symopt.methods.curves import point_at
from symopt.methods.exact_points import algebraic_point_near
from symopt.methods.feasibility import satisfies, witness_near
from symopt.proofs import CurveWitness

_ROUNDINGS = [fmpq(1, 2), *(fmpq(1, 10**k) for k in (1, 2, 3, 5, 8, 12, 20, 30))]
_POINTS_TRIED = 8
_FEW_BITS = 40
_LARGE = 100
_PLAIN = 10  # a numerator or denominator up to which a point is not worth simplifying
_SMALL_NUMBERS = [(0, 1)] + [
    (s * p, q) for p, q in ((1, 1), (2, 1), (3, 1), (1, 2), (5, 1)) for s in (1, -1)
]
_GRID_TERMS, _GRID_TESTS, _ROUNDING = 1_000_000, 200, 1e-12


def failing_system(task: Task, goal: Cutoff) -> System:
    return task.system.assuming(task.beating(goal.level, or_equal=goal.is_strict))


def refuting_witness(task: Task, goal: Cutoff, point: AlgebraicPoint) -> Witness:
    """For a solution of the failing system."""
    objective, bits = task.objective, 64
    if point.rational is not None:
        return Witness.at(point.rational, objective.at(point.rational))
    level = goal.level
    while not goal.is_broken_by(level) or point.sign_of(objective.above(level)) > 0:
        level, bits = (goal.level + objective.at(point.approximation(bits))) / 2, 2 * bits
    return Witness.algebraic(point, level)


def _solves(system: System, point: Sequence[Rational]) -> bool:
    return all(point[i].q == 1 for i in system.integers) and satisfies(system, Point(list(point)))


def _roundings(point: Sequence[Rational], *, rescale: bool) -> Iterator[list[Rational]]:
    size = max(map(abs, point), default=0)
    scaled = [c / size for c in point] if rescale and size else point
    if size > _LARGE:  # a search that left for infinity passed plainer points on its way
        for reach in (1, 2, 5, *(10**k for k in range(1, 7))):
            yield [fmpq(round(c * reach / size)) for c in point]
    for error in _ROUNDINGS:
        yield [simplest_between(c - error, c + error) for c in scaled]
        yield [simplest_between(c - abs(c) * error, c + abs(c) * error) for c in scaled]
    yield list(point)


def simplified(
    system: System, point: Sequence[Rational], *, rescale: bool = False
) -> AlgebraicPoint | None:
    """The simplest rounding of `point`, or with `rescale` of a multiple, that solves `system`."""
    solutions = (p for p in _roundings(point, rescale=rescale) if _solves(system, p))
    return next(map(AlgebraicPoint.from_rationals, solutions), None)


def among_candidates(
    system: System, level: Rational, candidates: Candidates, budget: Budget, *, rescale: bool
) -> AlgebraicPoint | None:
    """A solution of `system` near the lowest points of a search for its last condition."""
    task, strict = candidates.task, system.conditions[-1][1] == ">"
    found = sorted([*candidates.local_minima, *candidates.unconverged], key=lambda m: m.value)
    low = [
        m for m in found if (m.value < level - m.error if strict else m.value <= level + m.error)
    ]
    # The nearest make the plainest counterexamples.
    low = sorted(low, key=lambda m: max(map(abs, m.point), default=0))[:_POINTS_TRIED]
    for m in low:
        budget.check()
        if point := simplified(system, m.point, rescale=rescale):
            return point
    for m in low[:3]:
        inside = witness_near(task, candidates.scaled, m, candidates.bits, candidates.gap, budget)
        if (
            inside
            and inside.box
            and (point := simplified(system, inside.box.centre, rescale=rescale))
        ):
            return point
        tight = [] if m.value < level - m.error else [task.objective.above(level)]
        bits = None if m.is_exact else m.bits or _FEW_BITS
        if point := algebraic_point_near(system, m.point, tight, budget, bits=bits):
            return point
    return None


def _along_curve(system: System, curve: CurveWitness, budget: Budget) -> AlgebraicPoint | None:
    """A solution of `system` on a curve that ends among its solutions."""
    for t in (fmpq(10) ** k for k in (0, 1, 2, 3, 4, 6, 10, 20, 40, 100, 300, 1000)):
        budget.check()
        if (point := point_at(curve, t)) is not None and point.satisfies(system):
            return (point.rational and simplified(system, point.rational)) or point
    return None


def _height(point: Sequence[Rational]) -> int:
    return max((max(abs(int(c.p)), int(c.q)) for c in point), default=1)


def _small_solution(system: System, rng: np.random.Generator) -> list[Rational] | None:
    """Among the points with the plainest coordinates: floats sift them, and the best are tested."""
    count, values = system.count, [fmpq(*pair) for pair in _SMALL_NUMBERS]
    size = _GRID_TERMS // (1 + sum(len(p) for p, _ in system.conditions) + count)
    conditions = FloatMap([normalized(p) for p, _ in system.conditions], count)
    is_equality = np.array([relation == "=" for _, relation in system.conditions])
    for width in range(3, len(values) + 1, 2):
        is_whole = width**count <= size
        grid = (
            np.indices((width,) * count).reshape(count, -1).T
            if is_whole
            else rng.integers(width, size=(size, count))
        )
        sides = conditions.value(np.array([float(c) for c in values])[grid])
        near = grid[(np.where(is_equality, -np.abs(sides), sides) >= -_ROUNDING).all(axis=1)]
        for row in near[np.argsort(near.sum(axis=1), kind="stable")][:_GRID_TESTS]:
            if _solves(system, point := [values[k] for k in row]):
                return point
    return None


def _by_coordinates(system: System, point: Sequence[Rational], budget: Budget) -> list[Rational]:
    """Each coordinate in turn, as simple as the others let it be."""
    point = list(point)
    for i in [*range(len(point))] * 2:
        budget.check()
        tries = (fmpq(*pair) for pair in _SMALL_NUMBERS)
        rounded = (p[0] for p in _roundings(point[i : i + 1], rescale=False))
        for c in sorted({*tries, *rounded}, key=lambda c: (_height([c]), -c)):
            if _height([c]) < _height([point[i]]) and _solves(
                system, [*point[:i], c, *point[i + 1 :]]
            ):
                point[i] = c
                break
    return point


class SimpleCounterexample(Method):
    """Takes an exact point from a curve, and looks for one of small numbers."""

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        goal, budget = found.goal, context.budget
        if not isinstance(goal, Cutoff) or found.holds or not task.is_polynomial:
            return
        system = failing_system(task, goal)

        def offer(point: AlgebraicPoint | None) -> None:
            if point is not None:
                found.offer_witness(refuting_witness(task, goal, point))

        def simplify() -> None:
            known = found.counterexample and found.counterexample.rational
            if known and (rounded := simplified(system, known)) and rounded.rational:
                known = min(known, rounded.rational, key=_height)
            if (not known or _height(known) > _PLAIN) and (
                small := _small_solution(system, context.rng)
            ):
                known = tuple(small)
            if known and _height(known) > _PLAIN and len(known) * task.terms <= _GRID_TERMS // 100:
                known = tuple(_by_coordinates(system, known, budget))
            offer(AlgebraicPoint.from_rationals(known) if known else None)

        curve = found.limit and found.limit.curve
        if found.counterexample is None and isinstance(curve, CurveWitness):
            yield Attempt(effort.GLANCE, lambda: offer(_along_curve(system, curve, budget)))
        point = found.counterexample
        if (
            point
            and Means.SEARCH in context.means
            and (not point.rational or _height(point.rational) > 2)
        ):
            yield Attempt(effort.GLANCE, simplify)
