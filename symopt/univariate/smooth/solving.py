"""From a problem with an elementary function, or a callable, to its result."""

import contextlib
import math
from dataclasses import replace

import sympy

from symopt.algebra.dyadics import exponent, power_of_two, to_float
from symopt.budget import OutOfTime
from symopt.checker.coverings import MAX_BITS, is_empty
from symopt.checker.enclosures import Singular, ball_arithmetic
from symopt.checker.formulas import Elementary
from symopt.checker.notation import Rejected
from symopt.compiler import Problem
from symopt.engine import Context
from symopt.errors import InputError
from symopt.results import Evidence, Result, judge, numerical_result
from symopt.univariate.interpolation import minimize_interpolant
from symopt.univariate.smooth.outlines import ORDER
from symopt.univariate.smooth.runs import FLOAT_DIGITS, SPARE_DIGITS, SPARE_SPLITS, ZERO_DIGITS, Run
from symopt.univariate.smooth.samples import Sampler

_OUT_OF_TIME = "time ran out; raise time_limit, or ask for fewer digits"
_NO_PRECISION = "the bounds stopped closing, as they do at a jump; split the interval there"


def _sign(problem: Problem) -> int:
    return -1 if problem.sense == "maximize" else 1


def _precision(function: Elementary, digits: int) -> int:
    """Enough for a value near zero, at a square root's end, far from the origin."""
    with ball_arithmetic(MAX_BITS // 8, 0):
        sampler = Sampler(function, 1, "", MAX_BITS // 8)
    width, size = sampler.high - sampler.low, max(abs(sampler.low), abs(sampler.high))
    offset = exponent(size / width) if width > power_of_two(-1000) else 0
    return min(MAX_BITS, 7 * (digits + SPARE_DIGITS + ZERO_DIGITS) + max(offset, 0))


def _search(
    problem: Problem, context: Context, method: str, solver: str | None, certify: bool
) -> Evidence:
    function = problem.statement.elementary
    assert function is not None
    bits, order = _precision(function, context.digits), min(ORDER + context.digits // 3, 40)
    with ball_arithmetic(bits, order):
        if is_empty(function, bits):
            return Evidence("infeasible", refutation={"rule": "ends", "bits": bits})
        sampler = Sampler(function, _sign(problem), problem.variables[0].name, bits)
        # Checking a cover takes about half as long as finding it.
        budget = context.budget.extended(-max(0.0, min(context.budget.remaining, 1e9) / 3 - 1))
        run = Run(sampler, order, replace(context, budget=budget))
        obstacle = unattained = _OUT_OF_TIME
        with contextlib.suppress(OutOfTime):
            run.propose(method, solver)
            splits = math.inf if certify else SPARE_SPLITS
            agreed = run.tighten(splits)
            if run.cover.best is not None and run.cover.floor is not None:
                run.locate()
                unattained = run.unattained()
                # A minimizer that is alone at its height has only now been sampled.
                if certify and not (run.prove_unattained() or agreed or run.tighten(splits)):
                    run.close_at_jumps()
            obstacle = _NO_PRECISION
        context.record("enclose", f"{len(run.cover.pieces)} cells, to order {order}")
        return replace(
            run.evidence(), obstacle=obstacle, unattained=unattained, trace=context.trace
        )


def solve_elementary(
    problem: Problem,
    context: Context,
    *,
    method: str = "auto",
    solver: str | None = None,
    certify: bool = True,
) -> Result:
    """Minimize or maximize a function on an interval. `method` finds the interpolant's minimum."""
    try:
        evidence = _search(problem, context, method, solver, certify)
    except Rejected as error:
        cause = "is undefined" if isinstance(error, Singular) else "is undefined or too large"
        raise InputError(f"an end of the interval {cause}; give real numbers as ends") from None
    if not certify:
        return numerical_result(problem, evidence)
    return judge(problem, evidence, context.digits, context.budget)


def solve_callable(
    problem: Problem, context: Context, *, method: str = "auto", solver: str | None = None
) -> Result:
    """Nothing can be proved of a callable: this is the optimum of its interpolant."""
    function, sign, f = problem.statement.elementary, _sign(problem), problem.callable
    assert function is not None and f is not None
    bits = _precision(function, FLOAT_DIGITS)
    with ball_arithmetic(bits, 0):
        if is_empty(function, bits):
            empty = Evidence("infeasible", refutation={"rule": "ends", "bits": bits})
            return judge(problem, empty, context.digits, context.budget)
        sampler = Sampler(function, sign, "", bits)
    limit = None if math.isinf(context.budget.remaining) else max(context.budget.remaining, 0.01)
    ends = to_float(sampler.low), to_float(sampler.high)
    found = minimize_interpolant(
        lambda x: sign * f(x), ends, method=method, solver=solver, time_limit=limit
    )
    points = tuple((sympy.Float(x),) for x in found.points.tolist())
    result = numerical_result(problem, Evidence(points=points, value=sympy.Float(found.value)))
    return replace(result, message=f"nothing can be proved of a callable; {found.message}")
