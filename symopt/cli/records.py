"""Results as JSON data. Numbers are strings, since most readers round JSON's own to doubles."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sympy import Expr, Symbol

from symopt.checker.notation import write_number
from symopt.checker.polynomials import rational

if TYPE_CHECKING:
    from symopt.compiler import Problem
    from symopt.results import Result, Verdict


def number(value: Expr | None) -> str | None:
    """Write a Rational as a fraction, a Float as a decimal, and infinity as "oo" or "-oo"."""
    if value is None:
        return None
    return write_number(rational(value.p, value.q)) if value.is_Rational else str(value)


def result_record(result: "Result") -> dict[str, Any]:
    """Return everything in a result but its certificate and its trace."""
    return {
        **_problem_record(result.problem),
        "status": str(result.status),
        "value": number(result.value),
        "lower": number(result.lower),
        "upper": number(result.upper),
        "points": [_point_record(point) for point in result.points],
        "attained": result.attained,
        "complete": result.complete,
        "message": result.message,
    }


def verdict_record(verdict: "Verdict") -> dict[str, Any]:
    """Return everything in a verdict but its certificate and its trace."""
    point = verdict.counterexample
    return {
        **({} if verdict.problem is None else _problem_record(verdict.problem)),
        "holds": verdict.holds,
        "counterexample": None if point is None else _point_record(point),
        "message": verdict.message,
    }


def _problem_record(problem: "Problem") -> dict[str, Any]:
    return {
        "problem": str(problem),
        "variables": [str(variable) for variable in problem.variables],
        "integers": [str(variable) for variable in problem.integers],
        "notes": list(problem.notes),
    }


def _point_record(point: Mapping[Symbol, Expr]) -> dict[str, str | None]:
    return {str(variable): number(value) for variable, value in point.items()}
