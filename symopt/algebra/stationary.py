"""Fritz John's points: where the gradients of an objective and the active conditions are dependent.

Every local minimizer and maximizer is one. A condition counts by its zeros alone: its powers are
dropped, and so is a condition that is a linear combination of others.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod

from flint import fmpq_mat, fmpq_mpoly

from symopt.algebra.effort import Effort
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.rings import (
    Minors,
    from_terms,
    height,
    irreducible_factors,
    ring_of,
    support,
    to_terms,
)
from symopt.algebra.solutions import in_order, solve_in_ring, solve_saturated
from symopt.checker.polynomials import Terms, constant
from symopt.checker.refutations import System


@dataclass(frozen=True)
class Face:
    """The stationary points with one set of active conditions, feasible or not."""

    equations: list[fmpq_mpoly]
    nonzero: list[fmpq_mpoly]


def _is_combination(p: fmpq_mpoly, independent: Sequence[fmpq_mpoly], effort: Effort) -> bool:
    rows = [q.to_dict() for q in (*independent, p)]
    monomials = list({m for row in rows for m in row})
    effort.spend(len(rows) * len(monomials))
    matrix = fmpq_mat([[row.get(m, 0) for m in monomials] for row in rows])
    return bool(matrix.rank() < len(rows))


class FritzJohn:
    """The equations of stationarity, in disjoint cases by which inequalities are active.

    The variables from `free` on are held, as are integers and those with finitely many values.
    """

    def __init__(self, objective: Objective, system: System, free: int) -> None:
        self.count, ring = system.count, ring_of(system.count)
        self.equalities, weak, self.strict = (
            [from_terms(p, ring) for p, r in system.conditions if r == relation and p]
            for relation in ("=", ">=", ">")
        )
        fixed = (indices[0] for indices in map(support, self.equalities) if len(indices) == 1)
        held = {*system.integers, *range(free, system.count), *fixed}
        self._moving = [i for i in range(system.count) if i not in held]
        self.weak = [p for p in weak if not held.issuperset(support(p))]
        self._binding = [p for p in self.equalities if not held.issuperset(support(p))]
        self._top = from_terms(objective.numerator, ring)
        self._bottom = from_terms(objective.denominator, ring)
        self.excluded = self.strict + ([] if self._bottom.is_constant() else [self._bottom])

    def _slopes(self, effort: Effort) -> list[fmpq_mpoly]:
        """The objective's gradient, times the square of its denominator."""
        top, bottom, size = self._top, self._bottom, len(self._moving)
        effort.multiply(3 * size * len(top) * len(bottom), height(top) + height(bottom))
        return [top.derivative(j) * bottom - top * bottom.derivative(j) for j in self._moving]

    def _dependence(
        self, slopes: list[fmpq_mpoly], rows: Sequence[fmpq_mpoly], effort: Effort
    ) -> list[fmpq_mpoly]:
        """The minors that vanish where the `slopes` and the gradients of `rows` are dependent."""
        size, every = len(self._moving), tuple(range(len(rows) + 1))
        effort.spend(len(every) * size * 2 + sum(map(len, rows)) * size / 10)
        minors = Minors([slopes, *([p.derivative(j) for j in self._moving] for p in rows)], effort)
        found = (minors(every, columns) for columns in combinations(range(size), len(every)))
        return [p for p in found if p]

    @staticmethod
    def _joined(rows: list[fmpq_mpoly], p: fmpq_mpoly, effort: Effort) -> list[fmpq_mpoly]:
        # A power's gradient vanishes at all its zeros, which would all count as stationary.
        simple = prod(irreducible_factors(p, effort), start=p.context().constant(1))
        return rows if _is_combination(simple, rows, effort) else [*rows, simple]

    def on_face(self, active: Sequence[Terms], effort: Effort) -> list[Terms]:
        """The equations of a stationary point at which these inequalities are zero."""
        rows: list[fmpq_mpoly] = []
        touched = [from_terms(p, ring_of(self.count)) for p in active]
        for p in (*self._binding, *(p for p in touched if p in self.weak)):
            rows = self._joined(rows, p, effort)
        return [*active, *map(to_terms, self._dependence(self._slopes(effort), rows, effort))]

    def faces(self, effort: Effort) -> Iterator[Face]:
        """The cases, from the fewest active inequalities up."""
        slopes, rows = self._slopes(effort), list[fmpq_mpoly]()
        for p in self._binding:
            rows = self._joined(rows, p, effort)
        pending = deque([(list[int](), rows)])
        while pending:
            active, rows = pending.popleft()
            later = range(active[-1] + 1 if active else 0, len(self.weak))
            # With a row for each variable all points are stationary, whatever else is active.
            is_corner = len(rows) >= len(self._moving)
            decided = self.weak[: later.start] if is_corner else self.weak
            touched = [self.weak[k] for k in active]
            yield Face(
                [*self.equalities, *touched, *self._dependence(slopes, rows, effort)],
                [*self.excluded, *(p for k, p in enumerate(decided) if k not in active)],
            )
            if not is_corner:
                pending += [([*active, k], self._joined(rows, self.weak[k], effort)) for k in later]

    def solutions(self, effort: Effort, known: Iterable[Terms] = ()) -> list[AlgebraicPoint] | None:
        """The real solutions on all faces at which the `known` vanish; None if too many."""
        extra, points = [from_terms(p, ring_of(self.count)) for p in known], []
        for face in self.faces(effort):
            equations = face.equations + extra
            found = solve_in_ring(equations, self.count, effort, face.nonzero)
            # A ratio's slopes vanish wherever its numerator and denominator both do.
            if found is None and self.excluded:
                found = solve_saturated(equations, self.count, effort, face.nonzero, self.excluded)
            if found is None:
                return None
            points += found
        return in_order(points)


def of_polynomial(p: Terms, system: System) -> FritzJohn:
    return FritzJohn(Objective(p, constant(1)), system, system.count)


def stationary_points(
    objective: Objective, system: System, free: int, effort: Effort
) -> list[AlgebraicPoint] | None:
    """All feasible Fritz John points, once each, ordered by their coordinates.

    None means that some case has infinitely many complex solutions. Raises `TooHard`.

    >>> from symopt.budget import Budget
    >>> disc = System(2, (({(): 1, (0, 0): -1, (1, 1): -1}, ">="),))
    >>> height = Objective({(1,): 1}, {(): 1})
    >>> [p.as_exprs() for p in stationary_points(height, disc, 2, Effort(1e6, Budget.start()))]
    [(0, -1), (0, 1)]
    """
    points = FritzJohn(objective, system, free).solutions(effort)
    return points and [point for point in points if point.satisfies(system)]
