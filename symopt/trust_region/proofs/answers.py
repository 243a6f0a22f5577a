"""Stating the array functions' data exactly, and holding their answers to what was proved."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat

from symopt.algebra.dyadics import from_float, to_float
from symopt.budget import Budget, OutOfTime
from symopt.checker.polynomials import Rational, Terms, evaluate
from symopt.compiler import to_rational
from symopt.compiler.arrays import Array
from symopt.results import Result, Step, Trace, unit_of
from symopt.results.witnessed import proved_points, proved_value
from symopt.trust_region.martinez.kkt import KKTPoint, list_kkt_points
from symopt.trust_region.proofs.problems import quadratic
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import EPSILON, ExactData, Subproblem

_SAME_VALUE = fmpq(1, 10**9)  # relative: room for rounding, in an answer that is given in floats
_SAME_POINT = 1e-6  # relative


def ball_constraint(data: ExactData, on_sphere: bool) -> tuple[Terms, str]:
    return quadratic(-data.metric, data.gradient * 0, data.radius**2), "=" if on_sphere else ">="


def cylinder_constraints(a: fmpq_mat, b: fmpq_mat, theta: Rational) -> list[tuple[Terms, str]]:
    """``|As + b| <= theta``. For theta = 0 it is linear equalities, which leave an interior."""
    if theta:
        room = theta**2 - (b.transpose() * b)[0, 0]
        return [(quadratic(-a.transpose() * a, -2 * a.transpose() * b, room), ">=")]
    zero = fmpq_mat(a.ncols(), a.ncols())
    return [
        (quadratic(zero, fmpq_mat([row]).transpose(), c), "=")
        for row, c in zip(a.tolist(), b.entries())
    ]


def falls_short(x: Array, value: float, result: Result) -> bool:
    """Whether a minimum is proved that the point, or the value given for it, does not match."""
    if result.status != "optimal":
        return False
    low, high = to_rational(result.lower), to_rational(result.upper)
    size = unit_of(result.problem) if low <= 0 <= high else min(abs(low), abs(high))
    at_x = evaluate(result.problem.statement.objective.numerator, list(map(from_float, x)))
    slack = size * _SAME_VALUE
    return not all(low - slack <= v <= high + slack for v in (at_x, from_float(value)))


def is_listed(x: Array, rows: Array) -> bool:
    """Whether a point of the search is one of these, to the accuracy of floats."""
    return bool((abs(rows - x).max(axis=1) <= _SAME_POINT * abs(rows).max(axis=1)).any())


def _multiplier(data: ExactData, on_sphere: bool, point: Sequence[Rational]) -> float:
    """The μ of ``(G + μM)x = -g``, in rationals, as the terms may cancel."""
    x = fmpq_mat(len(point), 1, point)
    square = (x.transpose() * data.metric * x)[0, 0]
    if not on_sphere and square < data.radius**2 * (1 - from_float(EPSILON)):
        return 0.0
    mu = to_float(-(x.transpose() * (data.hessian * x + data.gradient))[0, 0] / square)
    return mu if on_sphere else max(mu, 0.0)


def _continuum(data: ExactData, problem: Subproblem, budget: Budget) -> KKTPoint | None:
    """The point that stands for infinitely many minimizers, if they are proved in time."""
    with suppress(OutOfTime):
        first = list_kkt_points(problem, data, budget)[0]
        return first if first.dimension else None
    return None


def proved_solution(
    found: Solution, problem: Subproblem, data: ExactData, result: Result, budget: Budget
) -> Solution:
    """The proof's minimizers in place of those that floats found, which a near tie can mislead."""
    if not (points := proved_points(result, found.value)):
        return found
    rows, value = np.array([list(map(to_float, p)) for p in points]), proved_value(result)
    x, multiplier = rows[0], _multiplier(data, problem.on_sphere, points[0])
    centre, directions = None, np.empty((len(x), 0))
    is_wide = found.directions.shape[1] > 1 or (found.hard_case and not found.multiplier)
    is_open = result.status == "optimal" and not result.complete
    if is_wide and is_open and (whole := _continuum(data, problem, budget)):
        centre, directions, multiplier = whole.centre, whole.directions, whole.multiplier
    elif len(rows) > 1:
        centre, directions = (x + rows[1]) / 2, (x - rows[1])[:, None] / 2
    if not is_listed(found.x, rows):
        step = Step("proof", "its minimizer replaces that of floats", tuple(x.tolist()), value)
        found = replace(found, method="proof", trace=Trace((*found.trace, step)))
    return replace(
        found,
        x=x,
        value=value,
        multiplier=multiplier,
        hard_case=centre is not None,
        centre=centre,
        directions=directions,
        residual=problem.residual(x, multiplier),
        converged=found.converged or result.status == "optimal",
    )
