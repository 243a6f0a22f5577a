"""The upper side of a run: from the best points found to a proved feasible one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from symopt.algebra.dyadics import decimal_above, from_float, power_of_two
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, constant, degree
from symopt.engine import Context, Task, Witness
from symopt.local import NOISE_BITS, Minimizer, ScaledProblem, descend, natural_scaling, scatter
from symopt.methods.candidates import NEAR_TIE, Candidates
from symopt.methods.exact_points import algebraic_point_near
from symopt.methods.feasibility import witness_near
from symopt.methods.optimizers import ROUGH_BITS

_TRIES = 6
_NEAR = 100  # in a scaling: an exact point so near is no stage of an escape to infinity
_ZEROS = 4  # starts for the zeros of squares, and the most of those that are made exact
_QUICK_DEGREE = 4  # empirical: up to it, refining degenerate points is quick enough


def as_minimizer(
    candidates: Candidates, point: AlgebraicPoint, *, optimal: bool = False
) -> Minimizer:
    objective, scaled = candidates.task.objective, candidates.scaled
    if (exact := point.rational) is not None:
        return Minimizer(
            exact, objective.at(exact), None, fmpq(0), algebraic=point, is_optimal=optimal
        )
    bits = candidates.bits
    near = point.approximation(2 * bits)
    error = scaled.height * power_of_two(NOISE_BITS - bits)
    return Minimizer(near, objective.at(near), bits, error, algebraic=point, is_optimal=optimal)


def algebraic_witness(candidates: Candidates, point: AlgebraicPoint) -> Witness:
    objective, near = candidates.task.objective, as_minimizer(candidates, point)
    value = point.value_of(objective.numerator, objective.denominator)
    level = value.midpoint if value.is_rational else decimal_above(near.value, candidates.gap)
    return Witness.algebraic(point, level)


def exact_point_at(
    candidates: Candidates, m: Minimizer, tight: Sequence[Terms], budget: Budget
) -> AlgebraicPoint | None:
    bits = None if m.is_exact else m.bits or ROUGH_BITS
    # Unless `tight` holds the value in place, a settled point must not be left for a simpler one.
    near = partial(algebraic_point_near, candidates.task.system, m.point, tight, budget, bits=bits)
    if tight or not m.is_converged:
        return near()
    return near(reach=power_of_two(-(bits or 100) * 2 // 3))


def has_few_squares(task: Task) -> bool:
    """With too few squares, their common zeros are degenerate minimizers, and slow to refine."""
    equations = len(task.squares) + sum(relation == "=" for _, relation in task.system.conditions)
    return equations < task.system.count and degree(task.objective.numerator) > _QUICK_DEGREE


def find_zeros_of_squares(candidates: Candidates, context: Context) -> bool:
    """For an objective that is its visible squares plus a constant: whether they all vanish.

    As solutions of equations such points are regular, and have a scale of their own.
    """
    task, budget = candidates.task, context.budget
    bases, nothing = [base for _, base in task.squares], Objective({}, constant(1))
    level_set = task.system.assuming(*((base, "=") for base in bases))
    scaling = (
        candidates.scaled.scaling
        if has_few_squares(task)
        else natural_scaling(level_set, nothing, budget)
    )
    scaled = ScaledProblem.of(level_set, nothing, scaling)
    ends = descend(scaled, scatter(scaled.count, _ZEROS, context.rng, plain=True), budget)
    found = False
    for end in ends[:_ZEROS]:
        near = scaling.outward(list(map(from_float, end)))
        point = algebraic_point_near(task.system, near, bases, budget, bits=ROUGH_BITS)
        if point is None:
            break
        found = True
        candidates.supersede_unconverged(as_minimizer(candidates, point, optimal=True))
    return found


def point_at_level(
    candidates: Candidates, level: Rational, budget: Budget
) -> AlgebraicPoint | None:
    """An exact point by the best ones whose value is `level` itself."""
    tight = [candidates.task.objective.above(level)]
    tries = (exact_point_at(candidates, m, tight, budget) for m in candidates.minimizers[:2])
    return next(filter(None, tries), None)


def settle_by_algebra(candidates: Candidates) -> None:
    """Where a minimizer exists, a search that did not settle is by a degenerate one."""
    best = candidates.best
    if best and not best.is_converged and (point := candidates.verified.by_algebra(best)):
        exact = as_minimizer(candidates, point)
        if exact.value <= best.value + candidates.scaled.height * from_float(NEAR_TIE):
            candidates.supersede_unconverged(replace(exact, is_degenerate=True))


def _witness_at(candidates: Candidates, m: Minimizer, budget: Budget) -> Witness | None:
    scaled, bits = candidates.scaled, candidates.bits
    if witness := witness_near(candidates.task, scaled, m, bits, candidates.gap, budget):
        return witness
    # Interval Newton fails where the constraints are singular, as the refinement may have.
    if (point := exact_point_at(candidates, m, [], budget)) is None:
        return None
    exact = as_minimizer(candidates, point)
    if not m.is_converged and all(abs(c) < _NEAR for c in scaled.scaling.inward(exact.point)):
        candidates.supersede_unconverged(exact)
    return algebraic_witness(candidates, point)


def best_witness(candidates: Candidates, budget: Budget) -> Witness | None:
    best = candidates.best
    order = [*candidates.minimizers[:2], *filter(None, [best]), *candidates.local_minima]
    for m in list(dict.fromkeys([*order, *candidates.unconverged]))[:_TRIES]:
        budget.check()
        if witness := _witness_at(candidates, m, budget):
            return witness
    return best_witness(candidates, budget) if best and candidates.leave_boundary() else None
