"""Straight curves, whose cost grows mildly with size: rays, and segments to the boundary."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from math import lcm

import numpy as np
from flint import fmpq

from symopt.algebra.dyadics import from_float, normalized, to_float
from symopt.algebra.fields import BITS, numbers_of
from symopt.algebra.objectives import Objective, squared_norm
from symopt.algebra.points import AlgebraicPoint
from symopt.checker.polynomials import (
    Terms,
    accumulate,
    add,
    constant,
    degree,
    evaluate,
    multiply,
    variable,
)
from symopt.checker.refutations import System
from symopt.compiler import FloatMap, dense_tensor
from symopt.local import FAR, AffineScaling, ScaledProblem
from symopt.methods.curves.descents import low_points
from symopt.methods.curves.polyhedra import Polyhedron
from symopt.methods.curves.state import CurveSearch, Vector
from symopt.methods.curves.verification import as_terms
from symopt.methods.feasibility import inward_direction

_T = variable(1)
_MAX_SCREENED = 4_000_000  # directions times terms
_MAX_DESCENT_SIZE = 2_000_000  # variables times terms


def _leading_form(p: Terms) -> Terms:
    size = degree(p)
    return {m: c for m, c in p.items() if len(m) == size}


def _holds(conditions: Sequence[tuple[Terms, str]], point: Sequence[fmpq]) -> bool:
    values = ((evaluate(p, point), relation) for p, relation in conditions)
    return all(v == 0 if r == "=" else v > 0 if r == ">" else v >= 0 for v, r in values)


class Lines:
    """The problem in its free variables, with the `constants` rounded. It only proposes."""

    def __init__(self, search: CurveSearch, constants: AlgebraicPoint) -> None:
        self._quest, self._constants = search, constants
        task, near = search.task, constants.approximation(BITS)
        self._count = count = task.free

        def rounded(p: Terms) -> Terms:
            total: Terms = {}
            for m, c in p.items() if near else ():
                weight = evaluate({tuple(i - count for i in m if i >= count): c}, near)
                accumulate(total, {tuple(i for i in m if i < count): weight}, 1)
            return total if near else p

        self._top, self._bottom = map(
            rounded, (task.objective.numerator, task.objective.denominator)
        )
        self._conditions = [(q, r) for p, r in task.system.conditions if degree(q := rounded(p))]
        self._polyhedron = Polyhedron(self._conditions, count)
        self._form = _leading_form(self._top)
        self._cone = [(_leading_form(p), "=" if r == "=" else ">=") for p, r in self._conditions]

    @cached_property
    def _bases(self) -> list[Vector]:
        """Short feasible points, and the origin: a ray may start outside."""
        origin = (fmpq(0),) * self._count
        if not self._conditions:
            return [origin]
        hints, bases = self._quest.hints, [origin]

        def collect(points: Sequence[Vector]) -> None:
            for point in points:
                self._quest.spend()
                near = self._polyhedron.points_near(point[: self._count])
                bases.extend(islice((p for p in near if _holds(self._conditions, p)), 1))

        collect([*hints.feasible[:2], *hints.unconverged[:1]])
        if len(bases) == 1 and self._quest.thorough and (inner := self._polyhedron.inner_point()):
            collect([inner])
        return list(dict.fromkeys(bases))

    def _screened(self, base: Vector) -> list[Vector]:
        """Plain directions, along which floats see a feasible ray and a steep fall."""
        count, search = self._count, self._quest
        plain = np.vstack([np.eye(count), np.ones(count), search.rng.integers(-2, 3, (6, count))])
        plain = plain[-max(7, _MAX_SCREENED // search.terms) :]
        trials = np.stack([plain, -plain], axis=1).reshape(-1, count)
        start = np.array([to_float(c) for c in base])
        with np.errstate(all="ignore"):
            near, far = (self._map.value(start + reach * trials) for reach in (FAR, 4 * FAR))
            before, after = near[:, 0] / near[:, 1], far[:, 0] / far[:, 1]
            good = (after < 2 * before) & (before < 0) & (far[:, 2:] >= -1 / FAR).all(axis=1)
        return [tuple(map(from_float, d)) for d in trials[good]]

    @cached_property
    def _map(self) -> FloatMap:
        polynomials = [self._top, self._bottom, *(p for p, _ in self._conditions)]
        return FloatMap([normalized(p) for p in polynomials], self._count)

    def _lowest_of_form(self) -> Iterator[Vector]:
        """Where the leading form is least on the recession cone. A thin dip is found too."""
        count, search, one = self._count, self._quest, constant(1)
        if self._cone:
            sphere = add(squared_norm(count), one, -1), "="
            system = System(count, (*self._cone, sphere))
            yield from low_points(system, Objective(self._form, one), search)[:2]
            return
        for j in range(min(count, 3 if count <= 20 else 1)):
            piece = {tuple(i - (i > j) for i in m if i != j): c for m, c in self._form.items()}
            for end in low_points(System(count - 1), Objective(piece, one), search)[:1]:
                yield (*end[:j], fmpq(1), *end[j:])

    def _directions(self) -> Iterator[Vector]:
        search, polyhedron = self._quest, self._polyhedron
        for stray in search.hints.unconverged[: 3 if search.thorough else 1]:
            yield from polyhedron.directions_near(stray[: self._count])
        if degree(self._form) == 2:
            matrix = dense_tensor(normalized(self._form), self._count, 2)
            curvatures, axes = np.linalg.eigh(matrix)
            for side in (1, -1) if curvatures[0] < 0 else ():
                yield from polyhedron.directions_near([from_float(side * c) for c in axes[:, 0]])
        curved = [p for p, _ in self._conditions if degree(p) > 1]
        yield from polyhedron.recession(self._top, [*curved, self._bottom])
        is_affordable = search.terms * self._count <= _MAX_DESCENT_SIZE
        if search.thorough and self._count > 1 and is_affordable and degree(self._form):
            for end in self._lowest_of_form():
                yield from polyhedron.directions_near(end)

    def _offer_ray(self, base: Vector, direction: Vector) -> None:
        whole = lcm(*(int(c.q) for c in direction))  # so that integers stay integers
        moving = [add(constant(p), _T, whole * d) for p, d in zip(base, direction)]
        still = map(as_terms, numbers_of(self._constants, self._quest.budget))
        self._quest.offer(self._constants.root, [*moving, *still], constant(1))

    def offer_plain_rays(self) -> None:
        for base in self._bases:
            screened = (d for d in self._screened(base) if _holds(self._cone, d))
            for direction in islice(screened, 3):
                self._offer_ray(base, direction)
                if self._quest.is_over:
                    return

    def offer_rays(self) -> None:
        search = self._quest
        stop = search.spent + 12 * search.terms + (5000 if search.thorough else 300)
        for direction in self._directions():
            search.spend()
            if evaluate(self._form, direction) <= 0 and _holds(self._cone, direction):
                for base in self._bases:
                    self._offer_ray(base, direction)
                    if search.is_over or search.spent > stop:
                        return

    def offer_segments(self, end: AlgebraicPoint) -> None:
        """Curves ``end + direction / t``, for a point on the boundary of the feasible set."""
        search, count = self._quest, self._count
        near, numbers = end.approximation(BITS)[:count], numbers_of(end, self._quest.budget)
        touched = [
            end.sign_of(p) == 0
            for p, _ in search.task.system.conditions
            if any(i < count for m in p for i in m)
        ]
        system = System(count, tuple(self._conditions))
        scaled = ScaledProblem.of(system, Objective({}, constant(1)), AffineScaling.identity(count))
        y, inward = np.array([to_float(c) for c in near]), None
        with np.errstate(all="ignore"):
            if (
                len(touched) == len(scaled.conditions)
                and np.isfinite(scaled.constraints.jacobian(y)).all()
            ):
                inward = inward_direction(scaled, y, np.array(touched, dtype=bool))
        normals = [] if inward is None else [[from_float(c) for c in inward]]
        chords = ([q - p for p, q in zip(near, point)] for point in search.hints.feasible[:2])
        for rough in chain(normals, chords):
            for direction in islice(self._polyhedron.directions_near(rough), 4):
                steps = [*direction, *[fmpq(0)] * (len(numbers) - count)]
                coordinates = [
                    add(multiply(as_terms(p), _T), constant(d)) for p, d in zip(numbers, steps)
                ]
                if search.offer(end.root, coordinates, _T):
                    return
