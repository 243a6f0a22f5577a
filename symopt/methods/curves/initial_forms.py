"""The choice of leading coefficients, once the unknowns' orders in s are chosen.

Only the initial forms matter for it. Where none of them vanishes, they settle the signs and the
limit. Where one does, later terms will.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, islice, product

from flint import fmpq, fmpq_mpoly

from symopt.algebra.fields import Field, Specialization, unknowns_of
from symopt.algebra.objectives import Objective
from symopt.checker.polynomials import constant, degree, scale
from symopt.checker.refutations import System
from symopt.methods.curves.descents import low_points, roundings
from symopt.methods.curves.state import CurveSearch
from symopt.methods.feasibility import SIGNS

_TRIAL_VALUES = (1, -1, 0)
_SHORT_ROUNDINGS = 3
_MAX_SOLVED = 3  # unknowns of a system that is solved exactly
_SOLVING_STEPS, _DESCENT_STEPS = 150, 600


@dataclass(frozen=True)
class Choice:
    """`limit` is roughly the objective's, if the forms tell a finite one."""

    place: Specialization
    limit: fmpq | None
    is_settled: bool  # no form vanishes; with no `limit`, the objective falls without end
    is_outside: bool  # the form of a strict condition or of a denominator vanishes

    @property
    def rank(self) -> tuple[bool, fmpq, bool, int]:
        degree = self.place.field.root.degree
        return self.limit is not None, self.limit or fmpq(0), not self.is_settled, degree


@dataclass(frozen=True)
class InitialForms:
    """The objective behaves as ``s**order * top / bottom``."""

    field: Field
    top: fmpq_mpoly
    bottom: fmpq_mpoly
    order: int
    conditions: Sequence[tuple[fmpq_mpoly, str]]

    @cached_property
    def polynomials(self) -> list[fmpq_mpoly]:
        return [self.top, self.bottom, *(p for p, _ in self.conditions)]

    def with_value(self, j: int, value: int) -> "InitialForms":
        top, bottom, *rest = (p.subs({j: value}) for p in self.polynomials)
        conditions = [(p, relation) for p, (_, relation) in zip(rest, self.conditions)]
        return InitialForms(self.field, top, bottom, self.order, conditions)

    def judged(self, place: Specialization) -> Choice | None:
        """None if the place is infeasible, or sends the objective up without end."""
        field, is_settled, is_outside = place.field, True, False
        top, bottom = place.value(self.top), place.value(self.bottom)
        if bottom and top and self.order < 0 and field.sign(top) == field.sign(bottom):
            return None
        for p, relation in self.conditions:
            sign = field.sign(place.value(p))
            if sign and sign not in SIGNS[relation]:
                return None
            is_settled &= sign != 0
            is_outside |= not sign and 0 not in SIGNS[relation]
        if not bottom:
            return Choice(place, None, False, True)
        if self.order < 0:
            return Choice(place, None, is_settled and bool(top), is_outside)
        limit = fmpq(0) if self.order else field.rounded(top) / field.rounded(bottom)
        return Choice(place, limit, is_settled, is_outside)

    def _slope(self, top: fmpq_mpoly, bottom: fmpq_mpoly, j: int) -> fmpq_mpoly:
        return self.field.reduced(top.derivative(j) * bottom - top * bottom.derivative(j))

    def _on_line(
        self, base: dict[int, fmpq], j: int, search: CurveSearch
    ) -> Iterator[Specialization]:
        """A point of each cell that the forms cut out of a line parallel to axis `j`."""
        fixed = {i: c for i, c in base.items() if i != j}
        top, bottom, *rest = (p.subs(dict(fixed.items())) for p in self.polynomials)
        equations = [p for p, (_, relation) in zip(rest, self.conditions) if relation == "=" and p]
        cuts = equations[:1] or [bottom, *rest]
        if not equations and self.order <= 0:
            cuts.append(top if self.order else self._slope(top, bottom, j))
        search.spend(4 + 4 * len(cuts))
        if not equations:
            for value in self.field.samples(cuts, j, search.budget):
                yield self.field.place({**fixed, j: value})
        for p in cuts:
            search.spend(0 if self.field.root.is_rational else 40)
            yield from self.field.zeros([p], [j], fixed, search.budget)

    def _descended(self, free: list[int], search: CurveSearch) -> Iterator[dict[int, fmpq]]:
        top, bottom, *rest = (self.field.rounded_terms(p, free) for p in self.polynomials)
        conditions = tuple(
            (p, "=" if relation == "=" else ">=")
            for p, (_, relation) in zip(rest, self.conditions)
            if relation != "!=" and degree(p)
        )
        if not degree(bottom) and bottom:
            top, bottom = scale(top, 1 / bottom[()]), constant(1)
        if bottom:
            system, objective = System(len(free), conditions), Objective(top, bottom)
            for end in low_points(system, objective, search)[:2]:
                # A long fraction can reach into a thin cone, but only misses an irrational limit.
                points = islice(roundings(end), None if self.order < 0 else _SHORT_ROUNDINGS)
                yield from (dict(zip(free, point)) for point in points)

    def _stationary(
        self, free: list[int], base: dict[int, fmpq], search: CurveSearch
    ) -> Iterator[Specialization]:
        """Critical points of the ratio, and those on the zeros of one condition."""
        field, moved = self.field, unknowns_of([self.top, self.bottom])
        slopes = {j: self._slope(self.top, self.bottom, j) for j in free}
        if 1 < len(moved) <= _MAX_SOLVED:
            search.spend(_SOLVING_STEPS)
            yield from field.zeros([slopes[j] for j in moved], moved, base, search.budget)
        for p, _ in self.conditions[:_MAX_SOLVED] if moved and not self.order else ():
            if len(p) > 1 and 1 < len(axes := unknowns_of([p, *slopes.values()])) <= _MAX_SOLVED:
                search.spend(_SOLVING_STEPS)
                minors = (
                    field.reduced(slopes[i] * p.derivative(j) - slopes[j] * p.derivative(i))
                    for i, j in combinations(axes, 2)
                )
                yield from field.zeros([p, *filter(None, minors)], axes, base, search.budget)

    def _places(self, free: list[int], search: CurveSearch) -> Iterator[Specialization]:
        field, size = self.field, len(free)
        trials: Iterator[Sequence[int]] = product(_TRIAL_VALUES, repeat=size)
        if size > 3:
            drawn = search.rng.choice(_TRIAL_VALUES, (24, size)).tolist()
            trials = chain(([c] * size for c in _TRIAL_VALUES), drawn)
        bases = [
            dict(zip(free, map(fmpq, c))) for c in islice(trials, 27 if search.thorough else 9)
        ]
        yield from map(field.place, bases)
        lines = {
            (j, *(c for i, c in base.items() if i != j)): (base, j) for base in bases for j in free
        }
        for base, j in islice(lines.values(), 12 if search.thorough else 4):
            yield from self._on_line(base, j, search)
        if (
            size < 2
            or self.order > 0
            or not search.thorough
            or len(self.top) + len(self.bottom) < 3
        ):
            return
        # A semidefinite form's zeros, and a limit's minimizers, can miss every line tried.
        moved = unknowns_of([self.top, self.bottom])
        yield from self._stationary(free, bases[0], search)
        if search.descents and moved and (size > _MAX_SOLVED or self.conditions):
            search.descents -= 1
            search.spend(_DESCENT_STEPS)
            for base in self._descended(free, search):
                yield field.place(base)
                if self.conditions:
                    yield from self._on_line(base, free[-1], search)

    def choices(self, search: CurveSearch) -> list[Choice]:
        """The coefficients worth following, the most promising first."""
        found, seen = [], set()
        for place in self._places(unknowns_of(self.polynomials), search):
            if (key := place.key) in seen:
                continue
            seen.add(key)
            search.spend(len(self.polynomials))
            choice = self.judged(place)
            if choice is not None and (choice.limit is None or search.wants(choice.limit)):
                found.append(choice)
                if choice.is_settled and choice.limit is None and place.field.root.is_rational:
                    break
        return sorted(found, key=lambda choice: choice.rank)
