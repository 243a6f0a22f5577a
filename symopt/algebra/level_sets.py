"""All the feasible zeros of a polynomial that is nonnegative on the feasible set.

The equations alone often have a complex curve of solutions through each real one. But every
such zero is a minimizer, so Fritz John's condition holds there and supplies more equations.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from flint import fmpq_mpoly

from symopt.algebra.effort import Effort, TooHard
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.rings import Minors, from_terms, irreducible_factors, ring_of, support
from symopt.algebra.solutions import in_order, solve_in_ring
from symopt.checker.polynomials import Terms
from symopt.checker.refutations import System

_MAX_INEQUALITIES = 10  # whose subsets are worth going through


def _stationarity(
    rows: Sequence[fmpq_mpoly], moving: Sequence[int], effort: Effort
) -> list[fmpq_mpoly]:
    """The minors that vanish where the gradients of the `rows` are dependent."""
    effort.spend(len(rows) * len(moving) * 2 + sum(map(len, rows)) * len(moving) / 10)
    minors = Minors([[p.derivative(j) for j in moving] for p in rows], effort)
    every = tuple(range(len(rows)))
    found = (minors(every, columns) for columns in combinations(range(len(moving)), len(rows)))
    return [p for p in found if p]


def _without_powers(p: fmpq_mpoly, effort: Effort) -> fmpq_mpoly:
    """The same zeros, on which the gradient no longer vanishes throughout."""
    total = p.context().constant(1)
    for factor in irreducible_factors(p, effort):
        total *= factor
    return total


class _Zeros:
    """The search for one polynomial's zeros, in cases by which inequalities are active."""

    def __init__(self, system: System, excess: Terms, known: Sequence[Terms]) -> None:
        self._count, ring = system.count, ring_of(system.count)
        equalities, self._weak, self._strict = (
            [from_terms(p, ring) for p, r in system.conditions if r == relation and p]
            for relation in ("=", ">=", ">")
        )
        self._excess = from_terms(excess, ring)
        self._equations = [*equalities, self._excess, *(from_terms(p, ring) for p in known)]
        # A minimizer stays one when variables are held: integers, and algebraic constants.
        held = {*system.integers, *(i for p in equalities for i in support(p) if _is_univariate(p))}
        self._moving = [i for i in range(system.count) if i not in held]
        self._weak = [p for p in self._weak if not held.issuperset(support(p))]
        self._equalities = [p for p in equalities if not held.issuperset(support(p))]

    def of_equations(self, effort: Effort) -> list[AlgebraicPoint] | None:
        return solve_in_ring(self._equations, self._count, effort, self._strict)

    def _with_active(self, active: Sequence[int], effort: Effort) -> list[AlgebraicPoint] | None:
        """The stationary solutions at which just the `active` weak inequalities are zero."""
        touched = [self._weak[k] for k in active]
        loose = [p for k, p in enumerate(self._weak) if k not in active]
        rows = [self._excess]
        # Within the set on which the active ones stay zero, the point is still a minimizer.
        for p in (*self._equalities, *touched):
            if (simple := _without_powers(p, effort)) not in rows[1:]:
                rows.append(simple)
        equations = [*self._equations, *touched, *_stationarity(rows, self._moving, effort)]
        return solve_in_ring(equations, self._count, effort, [*self._strict, *loose])

    def by_cases(self, effort: Effort) -> list[AlgebraicPoint] | None:
        if len(self._weak) > _MAX_INEQUALITIES:
            return None
        points = []
        for active in _subsets(len(self._weak)):
            if (found := self._with_active(active, effort)) is None:
                return None
            points += found
        return in_order(points)


def _is_univariate(p: fmpq_mpoly) -> bool:
    return len(support(p)) == 1


def _subsets(size: int) -> Iterator[tuple[int, ...]]:
    return (s for k in range(size + 1) for s in combinations(range(size), k))


def feasible_zeros(
    system: System, excess: Terms, known: Sequence[Terms], effort: Effort
) -> list[AlgebraicPoint] | None:
    """All solutions of `system` at which `excess` is zero, or None if that cannot be told.

    `excess` must be nonnegative on all solutions, and the `known` vanish at those zeros.
    """
    zeros = _Zeros(system, excess, known)
    # Without constraints to split on, the gradient is cheap and makes the basis easier.
    attempts = [zeros.of_equations, zeros.by_cases]
    if all(relation == ">" for _, relation in system.conditions):
        attempts.reverse()
    for attempt, share in zip(attempts, (0.5, 1.0)):
        try:
            points = attempt(effort.share(share))
        except TooHard:
            continue
        if points is not None:
            return [point for point in points if point.satisfies(system)]
    return None
