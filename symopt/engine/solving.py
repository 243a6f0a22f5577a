"""From a problem to its result."""

import contextlib
from dataclasses import replace

import sympy

from symopt.algebra.objectives import Objective
from symopt.budget import OutOfTime
from symopt.checker.polynomials import constant
from symopt.checker.systems import excess, feasible_system
from symopt.compiler import Problem, to_sympy
from symopt.engine.loop import Run
from symopt.engine.tasks import Context, Task
from symopt.errors import InputError
from symopt.local import Minimizer
from symopt.results import Evidence, Result, judge, numerical_result, unit_of

_FLOAT_DIGITS = 15


def _coordinates(m: Minimizer, free: int) -> tuple[sympy.Expr, ...]:
    exact = [to_sympy(c) for c in m.point[:free]]
    digits = max(_FLOAT_DIGITS, (m.bits or 0) * 3 // 10 - 6)
    return tuple(exact if m.is_exact else (sympy.Float(c, digits) for c in exact))


def _evidence(run: Run, obstacle: str) -> Evidence:
    floor, witness, best = run.floor, run.witness, next(iter(run.points), None)
    return Evidence(
        refutation=floor.proof if floor else None,
        floor=floor.level if floor else None,
        witness=witness.rule if witness else None,
        reached=witness.level if witness else None,
        points=tuple(_coordinates(m, run.task.free) for m in run.points),
        value=best
        and (
            to_sympy(best.value)
            if best.is_exact
            else sympy.Float(to_sympy(best.value), _FLOAT_DIGITS)
        ),
        converged=run.converged,
        attained=run.attained,
        complete=run.complete,
        obstacle=obstacle,
        trace=run.context.trace,
    )


def solve(problem: Problem, context: Context, *, certify: bool = True) -> Result:
    """Minimize or maximize, as the problem says."""
    statement = problem.statement
    if statement.divisors or statement.integers:
        raise InputError("rational functions and integer variables are not supported yet")
    objective = Objective(excess(statement, {}).numerator, constant(1))
    task = Task(
        feasible_system(statement, []), objective, len(statement.variables), problem.visible_squares
    )
    run = Run(task, replace(context, unit=unit_of(problem)))
    obstacle = "time ran out; raise time_limit, or ask for fewer digits"
    with contextlib.suppress(OutOfTime):
        run.search(first=True)
        if certify:
            run.prove()
        obstacle = (
            "no relaxation that fits the limits is tight; raise time_limit, or bound the variables"
        )
    evidence = _evidence(run, obstacle)
    return (
        judge(problem, evidence, context.digits) if certify else numerical_result(problem, evidence)
    )
