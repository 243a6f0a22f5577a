"""Minimizing a rational function of one variable, by exact root isolation."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy
from flint import fmpq

from symopt.algebra.dyadics import exponent
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget, OutOfTime
from symopt.checker.polynomials import sign
from symopt.compiler import Problem, to_sympy
from symopt.engine.solving import OUT_OF_TIME
from symopt.engine.tasks import Context
from symopt.results import Evidence, Result, judge
from symopt.sos import Proof, decimal_below
from symopt.univariate.algebraic.candidates import Candidate, Landscape, least
from symopt.univariate.algebraic.cases import refute
from symopt.univariate.algebraic.conditions import Condition, complexity, witness_at
from symopt.univariate.algebraic.denominators import Cleared, clear_denominators, statement_of
from symopt.univariate.algebraic.limits import curve_to, narrowed, never_reached

_LEAST_DIGITS = 20  # they cost next to nothing here
_GUARD_DIGITS = 2


def _bits(digits: int) -> int:
    return math.ceil((digits + _GUARD_DIGITS) * math.log2(10))


def _enclosure(point: RealRoot, bits: int) -> Enclosure:
    places = bits
    while (point.high - point.low) * 2**bits > abs(point.midpoint):
        zeros = -min(0, exponent(point.high or point.low))
        point, places = point.refine(places), places + _bits(0) + zeros
    return Enclosure((point.midpoint,), ((point.high - point.low) / 2,))


def _witness(task: Cleared, point: RealRoot, level: fmpq, bits: int, budget: Budget) -> Proof:
    """A feasible point at which the objective is at most `level`, which it is below at `point`.

    A rational neighbour is quicker to check, but an isolated point has none.
    """
    excess = task.numerator - level * task.denominator
    while True:
        budget.check()
        point, bits = point.refine(bits), 2 * bits
        ends = [x for x in (point.low, point.high) if excess(x) <= 0]
        for x in ends:
            if all(c.allows(sign(c.polynomial(x))) for c in task.conditions):
                return witness_at(RealRoot.from_rational(x))
        if len(ends) == 2:
            return witness_at(point.refine(bits))


def _attained(
    task: Cleared, best: list[Candidate], complete: bool, context: Context
) -> Iterator[Evidence]:
    digits, budget = max(context.digits, _LEAST_DIGITS), context.budget
    points = [c.point for c in best if c.point is not None]
    simplest, value = min(points, key=complexity), best[0].rational
    if value is not None:
        floor, reached, shown, witness = value, value, to_sympy(value), witness_at(simplest)
    else:
        low, high = best[0].enclosure(_bits(digits), budget)
        gap = abs(low) / 10 ** (digits + 1)
        floor, reached = decimal_below(low, gap), -decimal_below(-high, gap)
        shown = sympy.Float(to_sympy(low), digits)
        witness = _witness(task, simplest, reached, _bits(digits), budget)
    evidence = Evidence(
        witness=witness,
        reached=reached,
        feasible=tuple(FeasiblePoint(partial(_enclosure, p), is_stationary=True) for p in points),
        value=shown,
        attained=True,
        complete=complete,
    )
    yield evidence
    goal = Condition(floor * task.denominator - task.numerator, ">")
    proof = refute([*task.conditions, goal], budget)
    yield replace(evidence, signs=task.signs, refutation=proof, floor=floor)


def _approached(task: Cleared, end: Candidate, sense: int, context: Context) -> Iterator[Evidence]:
    budget = context.budget
    low, high = end.enclosure(_bits(_LEAST_DIGITS), budget)
    gap = (abs(low) or fmpq(1)) / 10**_LEAST_DIGITS
    yield Evidence(witness=curve_to(end), reached=-decimal_below(-high, gap))
    limit = end.exact(budget)
    if limit.is_rational:
        goal = Condition(limit.low * task.denominator - task.numerator, ">=")
        proof, curve, stated = refute([*task.conditions, goal], budget), curve_to(end), limit.low
    else:
        limit = narrowed(limit, budget)
        proof, curve = never_reached(task, limit, sense, budget), curve_to(end, sense)
        stated = limit.as_checker_root()
    yield Evidence("not_attained", task.signs, proof, curve, limit=stated, value=limit.as_expr())


def _findings(problem: Problem, context: Context) -> Iterator[Evidence]:
    """Ever better evidence, so that the last survives the end of time."""
    budget = context.budget
    task = clear_denominators(statement_of(problem), budget)
    landscape = Landscape(task, budget)
    table = landscape.table
    context.record("roots", f"{len(table.roots)} of the constraints and the derivative, isolated")
    if not table.feasible:
        yield Evidence("infeasible", task.signs, refute(task.conditions, budget))
        return
    candidates = landscape.candidates()
    # The objective falls towards each of these places, so an infinite limit is minus infinity.
    if falls := [c for c in candidates if c.side and c.is_infinite]:
        end = min(falls, key=lambda c: 0 if c.point is None else c.point.degree)
        yield Evidence("unbounded", witness=curve_to(end))
        return
    best = least(candidates, budget)
    context.record("compare", f"{len(best)} least among {len(candidates)} local minima and limits")
    if reached := [c for c in best if not c.side]:
        complete = not landscape.is_constant or all(piece % 2 for piece in table.feasible)
        yield from _attained(task, reached, complete, context)
    else:
        end = min(best, key=lambda c: 0 if c.point is None else c.point.degree)
        yield from _approached(task, end, -1 if problem.sense == "maximize" else 1, context)


def solve_polynomial(problem: Problem, context: Context) -> Result:
    """Minimize or maximize a rational function of one real variable, with all its optimizers.

    >>> from symopt.compiler import build_problem
    >>> result = solve_polynomial(build_problem("x^2", "x^2 >= 2"), Context(Budget.start()))
    >>> result.value, [float(*point.values()) for point in result.points]
    (2, [-1.4142135623730951, 1.4142135623730951])
    """
    evidence = Evidence()
    with contextlib.suppress(OutOfTime):
        for found in _findings(problem, context):
            evidence = found
    evidence = replace(evidence, obstacle=OUT_OF_TIME, trace=context.trace)
    return judge(problem, evidence, context.digits, context.budget)
