"""Recognising a problem's structure, and handing it to the method that suits it."""

from dataclasses import replace

from symopt.budget import OutOfTime
from symopt.checker.polynomials import degree
from symopt.checker.systems import feasible_system
from symopt.compiler import Problem
from symopt.engine import Context, solve
from symopt.errors import InputError
from symopt.local import feasible_ranges
from symopt.quartic.multistart import global_descent
from symopt.results import Result, Status
from symopt.tensor.recognition import improved_starts
from symopt.trust_region.proofs import solve_on_ellipsoid
from symopt.univariate.algebraic import is_algebraic, poles, solve_polynomial
from symopt.univariate.smooth import solve_callable, solve_elementary

METHODS = ("auto", "sos", "roots", "sdp")
_MAX_DESCENT_VARIABLES = 40  # global descent holds the quartic as a dense tensor


def _is_free_quartic(problem: Problem) -> bool:
    s = problem.statement
    plain = not (s.constraints or s.constants or s.divisors or s.integers)
    return plain and s.count <= _MAX_DESCENT_VARIABLES and degree(s.objective.numerator) == 4


def _reporting_poles(result: Result, context: Context) -> Result:
    """Poles are left out of the domain. One that makes a bounded problem unbounded is a slip."""
    problem = result.problem
    try:
        places = ", ".join(
            f"{problem.variables[0]} = {p.as_expr()}" for p in poles(problem, context.budget)
        )
        ends = feasible_ranges(feasible_system(problem.statement, []), context.budget)[0]
    except OutOfTime:
        return result
    if places and result.status is Status.UNBOUNDED and None not in ends:
        raise InputError(
            f"the function has a pole at {places}, within the interval; choose an interval "
            "clear of it, or leave it out with a strict inequality or != to prove unboundedness"
        )
    notes = (*problem.notes, f"A denominator is zero at {places}, which is left out.")
    return replace(result, problem=replace(problem, notes=notes)) if places else result


def optimize(
    problem: Problem, context: Context, method: str, solver: str | None, certify: bool
) -> Result:
    if problem.statement.elementary is not None:
        if method == "sos":
            raise InputError('method="sos" is for polynomials; choose auto, roots or sdp')
        solver = None if method == "roots" else solver
        if problem.callable is not None:
            return solve_callable(problem, context, method=method, solver=solver)
        return solve_elementary(problem, context, method=method, solver=solver, certify=certify)
    if is_algebraic(problem) and method in ("auto", "roots") and certify:
        result = solve_polynomial(problem, context)
        return _reporting_poles(result, context) if problem.statement.divisors else result
    if method == "roots" and not is_algebraic(problem):
        raise InputError(
            'method="roots" is for one real variable and rational coefficients; leave it out'
        )
    if method == "auto" and certify and (found := solve_on_ellipsoid(problem, context)):
        return found
    if method == "auto" and _is_free_quartic(problem):
        context = replace(context, search=global_descent)
    elif method == "auto" and (starts := improved_starts(problem, context)):
        context = replace(context, hints=(*context.hints, *starts))
    return solve(problem, context, certify=certify)
