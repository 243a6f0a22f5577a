"""The method for an elementary function on an interval; and the optimum of a callable."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import sympy

from symopt.algebra.dyadics import exponent, power_of_two, to_float
from symopt.budget import OutOfTime
from symopt.checker.coverings import MAX_BITS, is_empty
from symopt.checker.enclosures import Singular, ball_arithmetic
from symopt.checker.formulas import Elementary
from symopt.checker.notation import Rejected
from symopt.compiler import Problem
from symopt.engine import (
    Attempt,
    Context,
    Cutoff,
    Findings,
    Means,
    Method,
    OnInterval,
    Strategy,
    Task,
    effort,
)
from symopt.errors import InputError
from symopt.proofs import CrossedEnds
from symopt.results import Result, Status
from symopt.solving import optimize
from symopt.univariate.interpolation import minimize_interpolant
from symopt.univariate.smooth.outlines import ORDER
from symopt.univariate.smooth.runs import (
    FLOAT_DIGITS,
    SPARE_DIGITS,
    SPARE_SPLITS,
    ZERO_DIGITS,
    IntervalMinimization,
)
from symopt.univariate.smooth.samples import Sampler

_TIGHT = "the two sides touch, or nearly, where ball arithmetic cannot tell them apart"
_NO_PRECISION = "the bounds stopped closing, as they do at a jump; split the interval there"


def _precision(function: Elementary, digits: int) -> int:
    """Enough for a value near zero, at a square root's end, far from the origin."""
    with ball_arithmetic(MAX_BITS // 8, 0):
        sampler = Sampler(function, 1, "", MAX_BITS // 8)
    width, size = sampler.high - sampler.low, max(abs(sampler.low), abs(sampler.high))
    offset = exponent(size / width) if width > power_of_two(-1000) else 0
    return min(MAX_BITS, 7 * (digits + SPARE_DIGITS + ZERO_DIGITS) + max(offset, 0))


def _minimize(run: IntervalMinimization, found: Findings, certify: bool) -> None:
    splits = math.inf if certify else SPARE_SPLITS
    agreed = run.tighten(splits)
    if run.cover.best is not None and run.cover.floor is not None:
        run.locate()
        # A minimizer that is alone at its height has only now been sampled.
        if certify and not (run.prove_unattained() or agreed or run.tighten(splits)):
            run.close_at_jumps()
    found.obstacles["cover"] = run.unattained() or _NO_PRECISION


@dataclass(frozen=True)
class IntervalCover(Method):
    """An interpolant proposes, and balls decide. `method` and `solver` minimize the former."""

    method: str = "auto"
    solver: str | None = None

    def _cover(self, f: OnInterval, found: Findings, context: Context) -> None:
        goal, digits = found.goal, found.goal.digits
        bits, order = _precision(f.function, digits), min(ORDER + digits // 3, 40)
        with ball_arithmetic(bits, order):
            if is_empty(f.function, bits):
                found.offer_infeasibility(CrossedEnds(bits))
                return
            # Checking a cover takes about half as long as finding it.
            budget = context.budget.extended(-max(0.0, min(context.budget.remaining, 1e9) / 3 - 1))
            sampler = Sampler(f.function, f.sign, f.name, bits)
            run = IntervalMinimization(
                sampler, order, replace(context, budget=budget, digits=digits)
            )
            with contextlib.suppress(OutOfTime):
                run.propose(self.method, self.solver)
                if isinstance(goal, Cutoff):
                    run.decide(goal, found)
                    found.obstacles["cover"] = _TIGHT
                else:
                    _minimize(run, found, Means.PROOF in context.means)
            context.record("enclose", f"{len(run.cover.pieces)} cells, to order {order}")
            if not isinstance(goal, Cutoff):
                run.report(found)

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        def cover(f: OnInterval) -> None:
            with _naming_bad_ends():
                self._cover(f, found, context)

        if task.elementary is not None:
            yield Attempt(effort.IMMEDIATE, partial(cover, task.elementary))


@contextlib.contextmanager
def _naming_bad_ends() -> Iterator[None]:
    try:
        yield
    except Rejected as error:
        cause = "is undefined" if isinstance(error, Singular) else "is undefined or too large"
        raise InputError(f"an end of the interval {cause}; give real numbers as ends") from None


def solve_callable(problem: Problem, context: Context, method: str, solver: str | None) -> Result:
    """Nothing can be proved of a callable: this is the optimum of its interpolant."""
    function, f = problem.statement.elementary, problem.callable
    assert function is not None and f is not None
    bits, sign = _precision(function, FLOAT_DIGITS), -1 if problem.sense == "maximize" else 1
    with ball_arithmetic(bits, 0):
        if is_empty(function, bits):
            return optimize(problem, context, Strategy(methods=(IntervalCover(),)))
        sampler = Sampler(function, sign, "", bits)
    limit = None if math.isinf(context.budget.remaining) else max(context.budget.remaining, 0.01)
    ends = to_float(sampler.low), to_float(sampler.high)
    found = minimize_interpolant(
        lambda x: sign * f(x), ends, method=method, solver=solver, time_limit=limit
    )
    points = tuple((sympy.Float(x),) for x in found.points.tolist())
    value, message = (
        sympy.Float(sign * found.value),
        f"nothing can be proved of a callable; {found.message}",
    )
    return Result(Status.NUMERICAL, problem, -sympy.oo, sympy.oo, value, points, message=message)
