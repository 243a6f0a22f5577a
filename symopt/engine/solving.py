"""From a problem to its result."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy

from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.budget import OutOfTime
from symopt.checker.polynomials import scale
from symopt.compiler import Problem, to_sympy
from symopt.engine.branching import Branching
from symopt.engine.divisors import reduce_to_task
from symopt.engine.findings import Findings
from symopt.engine.loop import Run
from symopt.engine.tasks import Context
from symopt.local import Minimizer
from symopt.results import Evidence, Result, judge, numerical_result, unit_of
from symopt.results.optimizers import list_points
from symopt.sos import Proof

_FLOAT_DIGITS = 15
OUT_OF_TIME = "time ran out; raise time_limit"
_ENDLESS = "time ran out; bound the integer variables on both sides, or raise time_limit"
OUT_OF_METHODS = (
    "no relaxation within the limits decides it; "
    "bound the variables, or raise time_limit to admit larger ones"
)


def _coordinates(m: Minimizer, free: int, integers: Sequence[int]) -> tuple[sympy.Expr, ...]:
    """For a result that proves nothing."""
    pairs = enumerate(map(to_sympy, m.point[:free]))
    return tuple(c if i in integers else sympy.Float(c, _FLOAT_DIGITS) for i, c in pairs)


def _feasible_points(found: Findings) -> tuple[FeasiblePoint, ...]:
    listed = tuple(optimizer.listed for optimizer in found.optimizers)
    if (witness := found.witness) is None or not (witness.point or found.points):
        return listed
    box = witness.box or Enclosure.exactly(witness.point or found.points[0].point)
    is_optimal = witness.level == found.floor and not listed
    return (*listed, FeasiblePoint.within(box, is_stationary=is_optimal))


def _evidence(found: Findings, signs: tuple[Proof | None, ...], problem: Problem) -> Evidence:
    escape, witness = found.escape, found.witness
    sign = -1 if problem.sense == "maximize" else 1
    if found.kind == "infeasible":
        return Evidence(found.kind, signs, found.refutation)
    if escape is not None and found.kind == "unbounded":
        return Evidence(found.kind, witness=escape.rule())
    if escape is not None and escape.limit is not None and found.kind == "not_attained":
        limit, rational = escape.limit, escape.limit.is_rational
        stated = limit.midpoint if rational else limit.as_checker_root()
        rule = replace(escape, level=scale(escape.level, sign)).rule(with_limit=not rational)
        return Evidence(
            found.kind, signs, found.refutation, rule, limit=stated, value=limit.as_expr()
        )
    value = None
    for best in found.points[:1]:
        value = (
            to_sympy(best.value)
            if best.is_exact
            else sympy.Float(to_sympy(best.value), _FLOAT_DIGITS)
        )
    return Evidence(
        signs=signs,
        refutation=found.refutation,
        floor=found.floor,
        witness=witness.rule if witness else None,
        reached=witness.level if witness else None,
        feasible=_feasible_points(found),
        value=value,
        attained=found.attained,
        complete=found.complete,
    )


def conclude(
    problem: Problem,
    found: Findings,
    signs: tuple[Proof | None, ...],
    context: Context,
    *,
    in_time: bool,
    certify: bool = True,
) -> Result:
    """Put a method's findings to the checker."""
    obstacle = OUT_OF_METHODS if in_time else _ENDLESS if found.is_endless else OUT_OF_TIME
    evidence = replace(_evidence(found, signs, problem), obstacle=obstacle, trace=context.trace)
    if not certify:
        free, integers = len(problem.variables), problem.statement.integers
        exact = list_points(
            problem.statement, evidence.feasible, (None, None), context.digits, context.budget
        )
        rough = tuple(_coordinates(m, free, integers) for m in found.points)
        return numerical_result(problem, replace(evidence, points=exact.points or rough))
    return judge(problem, evidence, context.digits, context.budget)


def solve(problem: Problem, context: Context, *, certify: bool = True) -> Result:
    """Minimize or maximize, as the problem says."""
    context, found, in_time = replace(context, unit=unit_of(problem)), Findings(), False
    signs: tuple[Proof | None, ...] = ()
    with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
        reduction = reduce_to_task(problem.statement, problem.visible_squares, context)
        task = reduction.task
        method = Branching(task, context) if task.system.integers else Run(task, context)
        found, signs = method.findings, reduction.signs
        if certify or not isinstance(method, Run):
            method.solve()
        else:
            method.search(first=True)
        in_time = True
    return conclude(problem, found, signs, context, in_time=in_time, certify=certify)
