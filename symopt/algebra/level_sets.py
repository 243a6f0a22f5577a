"""All the feasible zeros of a polynomial that is nonnegative on the feasible set.

The equations alone often have a complex curve of solutions through each real one. But every
such zero is a minimizer, so Fritz John's condition holds there and supplies more equations.
"""

from collections.abc import Sequence

from symopt.algebra.effort import Effort, TooHard
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.rings import from_terms, ring_of
from symopt.algebra.solutions import solve_in_ring
from symopt.algebra.stationary import of_polynomial
from symopt.checker.polynomials import Terms
from symopt.checker.refutations import System

_MAX_INEQUALITIES = 10  # with more, there are too many active sets to enumerate


def feasible_zeros(
    system: System, excess: Terms, known: Sequence[Terms], effort: Effort
) -> list[AlgebraicPoint] | None:
    """All solutions of `system` at which `excess` is zero, or None if that cannot be told.

    `excess` must be nonnegative on all solutions, and the `known` vanish at those zeros.
    """
    conditions, ring = of_polynomial(excess, system), ring_of(system.count)

    def of_equations(effort: Effort) -> list[AlgebraicPoint] | None:
        equations = [*conditions.equalities, *(from_terms(p, ring) for p in (excess, *known))]
        return solve_in_ring(equations, system.count, effort, conditions.strict)

    def by_cases(effort: Effort) -> list[AlgebraicPoint] | None:
        if len(conditions.weak) > _MAX_INEQUALITIES:
            return None
        return conditions.solutions(effort, [excess, *known])

    # Without constraints to split on, the gradient is cheap and makes the basis easier.
    attempts = [of_equations, by_cases]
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
