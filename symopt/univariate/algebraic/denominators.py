"""Denominators in one variable: their signs on the feasible set, and their zeros."""

from dataclasses import dataclass

from flint import fmpq_poly

from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.statement import Statement
from symopt.checker.systems import cleared, excess, feasible_system
from symopt.compiler import Problem
from symopt.errors import InputError
from symopt.sos import Proof
from symopt.univariate.algebraic.cases import refute
from symopt.univariate.algebraic.conditions import Condition, SignTable, conditions_in, dense
from symopt.univariate.algebraic.intervals import ONE


def is_algebraic(problem: Problem) -> bool:
    """Whether the problem has one real variable, and rational functions with rational numbers."""
    statement = problem.statement
    plain = not statement.constants and not statement.integers and statement.elementary is None
    return plain and len(statement.variables) == 1


def statement_of(problem: Problem) -> Statement:
    if not is_algebraic(problem):
        raise InputError(
            "root isolation needs one real variable and rational functions with rational "
            "coefficients; use minimize, maximize or prove for other problems"
        )
    return problem.statement


@dataclass(frozen=True)
class Cleared:
    """Minimize ``numerator / denominator`` under the checker's feasible system.

    The denominator is the product of the strict conditions numbered `factors`. `signs` is the
    certificate's part of that name.
    """

    conditions: list[Condition]
    numerator: fmpq_poly
    denominator: fmpq_poly
    factors: tuple[int, ...]
    signs: tuple[Proof | None, ...]


def clear_denominators(statement: Statement, budget: Budget) -> Cleared:
    """Every divisor that keeps one sign on the feasible set gets a proof of it."""
    signs: list[int] = []
    proofs: list[Proof | None] = []
    for divisor in map(dense, statement.divisors):
        conditions = conditions_in(feasible_system(statement, signs))
        table = SignTable(conditions, budget, [divisor])
        along = table.signs(divisor)
        seen = {along[piece] for piece in table.feasible}
        sign = 1 if -1 not in seen else 0 if 1 in seen else -1
        signs.append(sign)
        proofs.append(None)
        if sign:
            proof = refute([*conditions, Condition(-sign * divisor, ">")], budget)
            proofs[-1] = {"sign": "+" if sign > 0 else "-", "refutation": proof}
    conditions, function = conditions_in(feasible_system(statement, signs)), excess(statement, {})
    factors, denominator = [], ONE
    for i, sign in enumerate(signs):
        index, power = len(statement.constraints) + i, function.over.count(i)
        factors += [index] * (power if sign else (power + 1) // 2)
    for index in factors:
        denominator *= conditions[index].polynomial
    numerator = dense(cleared(statement, function, signs))
    return Cleared(conditions, numerator, denominator, tuple(factors), tuple(proofs))


def poles(problem: Problem, budget: Budget) -> list[RealRoot]:
    """The zeros of the divisors that satisfy every constraint without a denominator, in order.

    >>> from symopt.compiler import build_problem
    >>> problem = build_problem("1/(x^2 - 2)", "x >= 0")
    >>> [pole.as_expr() for pole in poles(problem, Budget.start())]
    [sqrt(2)]
    """
    statement, product = statement_of(problem), ONE
    if not statement.divisors:
        return []
    for divisor in statement.divisors:
        product *= dense(divisor)
    plain = [c for c in statement.constraints if not c.function.over]
    conditions = [Condition(dense(c.function.numerator), c.relation) for c in plain]
    table = SignTable([*conditions, Condition(product, "=")], budget)
    return [table.point_of(piece) for piece in table.feasible]
