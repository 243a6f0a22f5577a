"""Problems, points and bounds as parts of an explanation."""

import sympy

from symopt.compiler import Problem
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.display.formulas import relation, typeset
from symopt.display.points import abridged


def condition(constraint: sympy.Basic) -> list[Piece]:
    if constraint.is_Relational:
        return [relation(constraint.lhs, constraint.rel_op, constraint.rhs)]
    return [abridged(constraint)]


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
