"""Results as JSON data. Numbers are strings, since most readers round JSON's own to doubles."""

from typing import TYPE_CHECKING, Any

from sympy import Expr

from symopt.checker.notation import write_number
from symopt.checker.polynomials import rational

if TYPE_CHECKING:
    from symopt.results import Result


def number(value: Expr | None) -> str | None:
    """Write a Rational as a fraction, a Float as a decimal, and infinity as "oo" or "-oo"."""
    if value is None:
        return None
    return write_number(rational(value.p, value.q)) if value.is_Rational else str(value)


def result_record(result: "Result") -> dict[str, Any]:
    """Return everything in a result but its certificate and its trace."""
    return {
        "problem": str(result.problem),
        "variables": [str(variable) for variable in result.problem.variables],
        "status": str(result.status),
        "value": number(result.value),
        "lower": number(result.lower),
        "upper": number(result.upper),
        "points": [{str(v): number(c) for v, c in point.items()} for point in result.points],
        "attained": result.attained,
        "complete": result.complete,
        "message": result.message,
        "notes": list(result.notes),
    }
