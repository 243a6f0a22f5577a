"""The choice of a method for finding all critical points."""

from dataclasses import replace
from math import prod

import numpy as np

from symopt.algebra.effort import Effort
from symopt.algebra.objectives import Objective
from symopt.algebra.solutions import in_order
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, constant, degree, derivative
from symopt.checker.refutations import System
from symopt.critical.census.blocks import combine, split
from symopt.critical.census.counting import census_by_counting
from symopt.critical.census.elimination import census_by_elimination
from symopt.critical.census.record import Census

_QUICK_EFFORT = 5e5  # enough for a dense quartic in three variables
_SECOND_EFFORT = 2e7  # when counting has left a doubt
_SOLE_EFFORT = 1e8  # when there is no other method
_HOPELESS_TERMS = 50_000  # the terms times Bezout's number, beyond which elimination comes second


def _of_block(f: Terms, count: int, budget: Budget, rng: np.random.Generator) -> Census:
    def eliminate(units: float) -> tuple[Census, bool]:
        objective, effort = Objective(f, constant(1)), Effort(units, budget)
        return census_by_elimination(objective, System(count), count, effort, rng)

    if count == 1:
        return eliminate(_SOLE_EFFORT)[0]
    exact, ended = Census(), False
    if len(f) * prod(degree(derivative(f, i)) for i in range(count)) <= _HOPELESS_TERMS:
        exact, ended = eliminate(_QUICK_EFFORT)
        if exact.complete or (ended and exact.continuum):
            return exact
    counted = census_by_counting(f, count, budget, rng)
    if counted.complete:
        return counted
    if not ended and budget.remaining > 0:
        exact, ended = eliminate(_SECOND_EFFORT)
    if exact.complete or len(exact.points) >= len(counted.points) + (not exact.how):
        return exact
    return replace(exact, points=counted.points) if exact.continuum else counted


def find_critical_points(
    objective: Objective, system: System, free: int, budget: Budget, rng: np.random.Generator
) -> Census:
    """All real critical points; under constraints, all feasible Fritz John points.

    The variables from `free` on are algebraic constants, which the conditions fix. If the time
    runs out, the census holds what is proved so far.

    >>> f = Objective({(0, 0, 0): 1, (0,): -3, (1, 1): 1}, {(): 1})  # x^3 - 3x + y^2
    >>> census = find_critical_points(f, System(2), 2, Budget.start(), np.random.default_rng(0))
    >>> [point.as_exprs() for point in census.points], census.complete
    ([(-1, 0), (1, 0)], True)
    """
    is_plain = not system.conditions and not system.integers and not degree(objective.denominator)
    if is_plain and system.count:
        blocks = split(objective.numerator, system.count)
        censuses = [_of_block(b.terms, len(b.indices), budget, rng) for b in blocks]
        census = combine(blocks, censuses, budget)
    else:
        census, _ = census_by_elimination(
            objective, system, free, Effort(_SOLE_EFFORT, budget), rng
        )
    return replace(census, points=tuple(in_order(census.points)))
