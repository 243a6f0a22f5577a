"""Lowering the degree: a square that the user wrote lies above its tangent at the best point.

The problem with the tangents has the same first-order conditions there. If it has the same
minimum too, as a convex problem does, its proof is far smaller.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpq

from symopt.algebra.dyadics import (
    decimal_below,
    exponent,
    magnitude,
    normalized,
    power_of_two,
    round_to,
    to_float,
)
from symopt.algebra.quadratics import Squares
from symopt.checker.polynomials import Rational, add, constant, degree, evaluate
from symopt.checker.refutations import System
from symopt.checker.squares import SumOfSquares
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    Gap,
    LowerBound,
    Means,
    Method,
    Task,
    effort,
    solve,
)
from symopt.methods.ladder import Ladder, cost_of, orders
from symopt.methods.lower_bounds import SosBound
from symopt.methods.search import SearchState
from symopt.proofs import Identity, Lemmas, multiple
from symopt.sos import GENERIC_LEVEL

_GUARD_BITS = 20
_CURVATURE = 1e-6  # relative to the largest coefficient
_LONGEST_LEVEL = 4000  # bits: exact linear algebra in many variables gives far longer ones


def _tangent_gaps(task: Task, values: list[Rational]) -> Squares:
    """By how much each square of a nonlinear base exceeds its tangent."""
    pairs = zip(task.squares, values)
    return [(w, add(base, constant(value), -1)) for (w, base), value in pairs if degree(base) > 1]


def _lowered(task: Task, gaps: Squares) -> Task:
    return task.minimizing(add(task.objective.numerator, SumOfSquares.plain(gaps).expand(), -1))


def _is_saddle(task: Task) -> bool:
    """Whether it is a quadratic with no constraint that plainly falls without end."""
    f, size = task.objective.numerator, task.system.count
    if not task.is_unconstrained or degree(f) != 2 or size > effort.DENSE_PROGRAM:
        return False
    upper = np.zeros((size, size))
    for m, c in normalized({m: c for m, c in f.items() if len(m) == 2}).items():
        upper[m] = to_float(c)
    return bool(np.linalg.eigvalsh(upper + upper.T)[0] < -_CURVATURE)


def _bound(task: Task, found: Findings, context: Context, limit: float) -> None:
    candidates = SearchState.of(task, found, context).candidates
    if (best := candidates.best) is None or not best.is_converged:
        return
    values = [evaluate(base, best.point) for _, base in task.squares]
    if not best.is_exact:
        step = power_of_two(-exponent(candidates.scaled.height / candidates.gap) - _GUARD_BITS)
        values = [round_to(v, step * magnitude({(): v} if v else {})) for v in values]
    gaps = _tangent_gaps(task, values)
    lowered = replace(_lowered(task, gaps), starts=(best.point,), is_scaled=True)
    if _is_saddle(lowered):
        return
    size = abs(best.value) + candidates.widest_gap
    digits = max(1, int(0.302 * exponent(size / candidates.widest_gap)))
    inner = solve(lowered, Gap(digits, size), context.aside(), limit=limit).bound
    if inner is None:
        return
    if not isinstance(inner, SosBound) and inner.level.height_bits() > _LONGEST_LEVEL:
        inner = inner.weakened(lowered, decimal_below(inner.level, candidates.gap))
    known = lowered.objective.above(inner.level), ">="
    system = System(task.system.count, (known, task.beating(inner.level)))
    terms = [((), SumOfSquares.plain(gaps)), multiple((0,), fmpq(1)), multiple((1,), fmpq(1))]
    proof = Lemmas([(known, inner.weakened(lowered, inner.level).proof)], Identity(system, terms))
    context.record("certify", "a bound from the tangents of the squares", to_float(inner.level))
    # Whatever is nearly optimal for the objective is so for the lower one.
    if isinstance(inner, SosBound):
        found.offer_bound(replace(inner, proof=proof, is_direct=False))
    else:
        found.offer_bound(LowerBound(inner.level, proof))


class TangentBound(Method):
    needs = Means.BOTH

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        is_plain = task.is_continuous and task.objective.is_polynomial
        if not is_plain or all(degree(base) < 2 for _, base in task.squares):
            return
        yield Attempt(effort.FIRST_SEARCH, lambda: SearchState.of(task, found, context).begin())
        own = Ladder.of(task, found, context).orders
        if own and own[0].entries() <= effort.PRINTABLE:
            return
        lowered = _lowered(task, _tangent_gaps(task, [GENERIC_LEVEL] * len(task.squares)))
        goal = lowered.objective.above(GENERIC_LEVEL)
        if degree(goal) < degree(task.objective.numerator) and (
            small := orders(task.system, goal, task.free, context.budget)
        ):
            # The sparse orders of one degree come first, and the dense one may be needed.
            dearest = max(cost_of(order) for order in small if order.degree == small[0].degree)
            limit = effort.RELAXED_BOUND * dearest
            yield Attempt(cost_of(small[0]), partial(_bound, task, found, context, limit))
