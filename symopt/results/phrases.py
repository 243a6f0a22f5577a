"""Problems, points and bounds as parts of an explanation."""

from collections.abc import Mapping
from typing import Any

import sympy

from symopt.compiler import Problem
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.display.formulas import relation, typeset

_ANSWERS = {True: "yes", False: "no", None: "unknown"}
_LONG_TEXT = 400
_POINT_DIGITS = 12
_SHOWN_ENTRIES = 36


def _short(value: Any) -> str:
    text = str(value)
    return text if len(text) <= _LONG_TEXT else f"{text[:_LONG_TEXT]} ... (abridged)"


def assignments(point: Mapping[Any, Any]) -> list[Piece]:
    """Of Symbols to numbers, or of a theorem's argument names to anything."""

    def one(name: Any, value: Any) -> list[Piece]:
        if value is None or isinstance(value, bool):
            return [f"{name}: {_ANSWERS[value]}"]
        if isinstance(value, sympy.MatrixBase) and 0 < len(value) <= _SHOWN_ENTRIES:
            return [f"{name} = ", typeset(value.as_immutable())]
        if not isinstance(value, sympy.Expr) or value.is_Matrix:
            return [f"{name} = {_short(value)}"]
        if isinstance(name, sympy.Symbol):
            return [relation(name, "=", value.evalf(_POINT_DIGITS) if value.is_Float else value)]
        return [f"{name} = ", typeset(value)]

    return listed(one(*item) for item in point.items()) or ["the only point"]


def condition(constraint: sympy.Basic) -> list[Piece]:
    if constraint.is_Relational:
        return [relation(constraint.lhs, constraint.rel_op, constraint.rhs)]
    return [_short(constraint)]


def feasible_set(problem: Problem) -> list[Piece]:
    statement = problem.statement
    given = [condition(c) for c in problem.constraints]
    given += [[typeset(v), " is an integer"] for v in problem.integers]
    given += [[relation(problem.to_expr(d), "!=", 0)] for d in statement.divisors]
    given += [["the function is defined"]] * (statement.elementary is not None)
    if not given:
        return ["Every real point is feasible."]
    return ["A point is feasible if ", *listed(given), "."]


def question(problem: Problem) -> Paragraph:
    if problem.sense == "prove":
        claim = relation(problem.objective, problem.statement.task.split()[1], 0)
        return say("The claim is that ", claim, " at all feasible points. ", *feasible_set(problem))
    goal = typeset(problem.objective)
    return say(f"We {problem.sense} ", goal, ". ", *feasible_set(problem))


def notes(texts: tuple[str, ...]) -> list[Paragraph]:
    return [say(f"Note: {text}") for text in texts]
