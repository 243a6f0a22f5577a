"""Denominators in one variable: their zeros."""

from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.compiler import Problem
from symopt.univariate.algebraic.conditions import Condition, SignTable, dense
from symopt.univariate.algebraic.intervals import ONE


def is_algebraic(problem: Problem) -> bool:
    """Whether the problem has one real variable, and rational functions with rational numbers."""
    statement = problem.statement
    plain = not statement.constants and not statement.integers and statement.is_plain
    return plain and len(statement.variables) == 1


def poles(problem: Problem, budget: Budget) -> list[RealRoot]:
    """The zeros of the divisors that satisfy every constraint without a denominator, in order.

    >>> from symopt.compiler import build_problem
    >>> problem = build_problem("1/(x^2 - 2)", "x >= 0")
    >>> [pole.as_expr() for pole in poles(problem, Budget.start())]
    [sqrt(2)]
    """
    statement, product = problem.statement, ONE
    if not statement.divisors:
        return []
    for divisor in statement.divisors:
        product *= dense(divisor)
    plain = [c for c in statement.constraints if not c.function.over]
    conditions = [Condition(dense(c.function.numerator), c.relation) for c in plain]
    table = SignTable([*conditions, Condition(product, "=")], budget)
    return [table.point_of(piece) for piece in table.feasible]
