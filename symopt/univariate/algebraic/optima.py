"""Root isolation as a method: it decides any rational problem or claim in one real variable."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from flint import fmpq

from symopt.algebra.dyadics import decimal_above, decimal_below, exponent
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.polynomials import sign
from symopt.engine import (
    Attempt,
    Context,
    Cutoff,
    Findings,
    LowerBound,
    Method,
    Optimizers,
    Task,
    Witness,
    effort,
)
from symopt.methods import refuting_witness
from symopt.univariate.algebraic.candidates import Candidate, MonotonePieces, least
from symopt.univariate.algebraic.cases import refute
from symopt.univariate.algebraic.conditions import (
    Condition,
    DenseTask,
    SignTable,
    complexity,
    dense,
)
from symopt.univariate.algebraic.identities import IdentitySearch
from symopt.univariate.algebraic.intervals import X
from symopt.univariate.algebraic.limits import limit_at, narrowed, never_reached

_LEAST_DIGITS = 20  # they cost next to nothing here
_GUARD_DIGITS = 2


def _bits(digits: int) -> int:
    return math.ceil((digits + _GUARD_DIGITS) * math.log2(10))


def _as_point(root: RealRoot) -> AlgebraicPoint:
    return AlgebraicPoint.at(root, [X])


def _enclosure(point: RealRoot, bits: int) -> Enclosure:
    places = bits
    while (point.high - point.low) * 2**bits > abs(point.midpoint):
        zeros = -min(0, exponent(point.high or point.low))
        point, places = point.refine(places), places + _bits(0) + zeros
    return Enclosure((point.midpoint,), ((point.high - point.low) / 2,))


def _witness(task: DenseTask, point: RealRoot, level: fmpq, bits: int, budget: Budget) -> Witness:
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
                return Witness.at((x,), level)
        if len(ends) == 2:
            return Witness.algebraic(_as_point(point), level)


def _attained(
    task: DenseTask, best: list[Candidate], is_all: bool, found: Findings, budget: Budget
) -> None:
    digits = max(found.goal.digits, _LEAST_DIGITS)
    points = [c.point for c in best if c.point is not None]
    simplest, value = min(points, key=complexity), best[0].rational
    if value is not None:
        floor, witness = value, Witness.algebraic(_as_point(simplest), value)
    else:
        value, high = best[0].enclosure(_bits(digits), budget)
        gap = abs(value) / 10 ** (digits + 1)
        floor = decimal_below(value, gap)
        witness = _witness(task, simplest, decimal_above(high, gap), _bits(digits), budget)
    found.offer_witness(witness)
    listed = tuple(
        FeasiblePoint(partial(_enclosure, point), is_stationary=True) for point in points
    )
    found.offer_optimizers(Optimizers(listed, value, is_all))
    found.is_attained = True
    goal = Condition(floor * task.denominator - task.numerator, ">")
    found.offer_bound(LowerBound(floor, refute([*task.conditions, goal], budget)))


def _approached(
    task: Task, own: DenseTask, end: Candidate, found: Findings, budget: Budget
) -> None:
    low, high = end.enclosure(_bits(_LEAST_DIGITS), budget)
    level = decimal_above(high, (abs(low) or fmpq(1)) / 10**_LEAST_DIGITS)
    found.offer_witness(Witness(level, limit_at(end).curve))
    value = end.exact(budget)
    if value.is_rational:
        goal = Condition(value.low * own.denominator - own.numerator, ">=")
        proof = refute([*own.conditions, goal], budget)
        found.offer_bound(LowerBound(value.low, proof, is_strict=True))
    else:
        value = narrowed(value, budget)
        proof = never_reached(task, own, value, budget)
    found.offer_limit(replace(limit_at(end, value), proof=proof))


def _optimize(task: Task, found: Findings, context: Context) -> None:
    own, budget = DenseTask.of(task), context.budget
    pieces = MonotonePieces(own, budget)
    table = pieces.table
    context.record("roots", f"{len(table.roots)} of the constraints and the derivative, isolated")
    if not table.feasible:
        found.offer_infeasibility(refute(own.conditions, budget))
        return
    candidates = pieces.candidates()
    # The objective falls towards each of these places, so an infinite limit is minus infinity.
    if falls := [c for c in candidates if c.side and c.is_infinite]:
        found.offer_limit(
            limit_at(min(falls, key=lambda c: 0 if c.point is None else c.point.degree))
        )
        return
    best = least(candidates, budget)
    context.record("compare", f"{len(best)} least among {len(candidates)} local minima and limits")
    if reached := [c for c in best if not c.side]:
        is_all = not pieces.is_constant or all(piece % 2 for piece in table.feasible)
        _attained(own, reached, is_all, found, budget)
    else:
        end = min(best, key=lambda c: 0 if c.point is None else c.point.degree)
        _approached(task, own, end, found, budget)


def _decide(task: Task, goal: Cutoff, found: Findings, context: Context) -> None:
    conditions, budget = DenseTask.of(task).conditions, context.budget
    opposite, relation = task.beating(goal.level, or_equal=goal.is_strict)
    failing = [*conditions, Condition(dense(opposite), relation)]
    # The common case needs no factoring, and no roots beyond the interval.
    if identity := IdentitySearch(failing, len(conditions), budget).on_hull():
        found.offer_bound(LowerBound(goal.level, identity.node(failing, budget), goal.is_strict))
    elif (point := SignTable(failing, budget).simplest_solution()) is not None:
        found.offer_witness(refuting_witness(task, goal, _as_point(point)))
    else:
        found.offer_bound(LowerBound(goal.level, refute(failing, budget), goal.is_strict))
    if found.holds and conditions and not SignTable(conditions, budget).feasible:
        found.offer_infeasibility(refute(conditions, budget))
    context.record("roots", "the signs of the claim and the hypotheses, decided exactly")


class RootIsolation(Method):
    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        if task.is_polynomial and task.free == task.system.count == 1 and not task.system.integers:
            goal = found.goal
            run = (
                partial(_decide, task, goal)
                if isinstance(goal, Cutoff)
                else partial(_optimize, task)
            )
            yield Attempt(effort.IMMEDIATE, partial(run, found, context))
