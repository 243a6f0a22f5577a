"""From a statement to the polynomial systems that a proof must refute."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

from symopt.checker.polynomials import Terms, add, constant, multiply, product, scale, variable
from symopt.checker.refutations import Condition, System
from symopt.checker.roots import Root
from symopt.checker.statement import Constraint, Quotient, Statement


def with_constant(statement: Statement, root: Root) -> tuple[Statement, Terms]:
    """The statement with one more algebraic constant, and that constant as a polynomial."""
    return replace(statement, constants=(*statement.constants, root)), variable(statement.count)


def all_constraints(statement: Statement) -> list[Constraint]:
    """The user's constraints, then three for each constant, which leave it its one value."""
    constraints = list(statement.constraints)
    for i, root in enumerate(statement.constants, len(statement.variables)):
        minimal = {(i,) * len(m): c for m, c in root.polynomial.items()}
        constraints += [
            Constraint(Quotient(minimal), "="),
            Constraint(Quotient(add(variable(i), constant(root.low), -1)), ">"),
            Constraint(Quotient(add(constant(root.high), variable(i), -1)), ">"),
        ]
    return constraints


def cleared(function: Quotient, signs: Sequence[int]) -> Terms:
    """A polynomial with the sign of `function`, given the signs of the divisors."""
    return scale(function.numerator, prod(signs[i] for i in function.over))


def feasible_system(statement: Statement, signs: Sequence[int]) -> System:
    """What every feasible point satisfies, once the first divisors are known to have `signs`.

    A constraint that waits for the sign of a later divisor stands as 1 > 0.
    """
    conditions = [
        (cleared(c.function, signs), c.relation)
        if all(i < len(signs) for i in c.function.over)
        else (constant(1), ">")
        for c in all_constraints(statement)
    ]
    conditions += [(scale(d, s), ">") for d, s in zip(statement.divisors, signs, strict=False)]
    return System(statement.count, tuple(conditions), statement.integers)


def excess(statement: Statement, level: Terms) -> Quotient:
    """By how much the objective is worse than `level`."""
    objective = statement.objective
    denominator = product(statement.divisors[i] for i in objective.over)
    difference = add(objective.numerator, multiply(level, denominator), -1)
    sense = -1 if statement.task == "maximize" else 1
    return Quotient(scale(difference, sense), objective.over)


def negation(p: Terms, relation: str) -> Condition:
    if relation == "=":
        return multiply(p, p), ">"
    return scale(p, -1), ">" if relation == ">=" else ">="
