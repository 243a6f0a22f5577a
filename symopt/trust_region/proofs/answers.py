"""Stating the array functions' data exactly, and holding their answers to what was proved."""

from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat

from symopt.algebra.dyadics import from_float
from symopt.checker.polynomials import Rational, Terms, evaluate
from symopt.compiler import to_rational
from symopt.compiler.arrays import Array
from symopt.results import Result, Step, Trace, unit_of
from symopt.trust_region.proofs.problems import quadratic
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import ExactData, Subproblem

_SAME_VALUE = fmpq(1, 10**9)  # relative: room for rounding, in an answer that is given in floats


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


def proved_optimum(result: Result) -> tuple[Array, float]:
    """The minimizers of an optimal result as rows, and their value."""
    assert result.value is not None
    rows = [[float(c) for c in point.values()] for point in result.points]
    return np.array(rows), float(result.value)


def proved_solution(found: Solution, problem: Subproblem, result: Result) -> Solution:
    """The proof's minimizer in place of the one that floats found."""
    (x, *others), value = proved_optimum(result)
    # At a KKT point x'Gx + g'x = -μ radius², and the value spares the product that cancelled.
    multiplier = float(problem.gradient @ x - 2 * value) / problem.radius**2
    multiplier = multiplier if problem.on_sphere else max(multiplier, 0.0)
    step = Step("proof", "floats missed the minimum", tuple(x.tolist()), value)
    return replace(
        found,
        x=x,
        value=value,
        multiplier=multiplier,
        method="proof",
        hard_case=bool(others),
        centre=(x + others[0]) / 2 if others else None,
        directions=(x - others[0])[:, None] / 2 if others else np.empty((len(x), 0)),
        residual=problem.residual(x, multiplier),
        converged=True,
        trace=Trace((*found.trace, step)),
    )
