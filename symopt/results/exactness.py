"""A proved optimum and its optimizers as algebraic numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.algebra.solutions import in_order, real_solutions
from symopt.budget import Budget
from symopt.checker.claims import Claim
from symopt.checker.polynomials import Rational, add, degree, derivative, multiply, product
from symopt.checker.roots import Root
from symopt.checker.statement import Statement
from symopt.checker.systems import feasible_system
from symopt.compiler import Problem, to_sympy
from symopt.errors import UndecidedError
from symopt.results.certificates import Certificate, data_of

_EFFORT = 10**12  # only the clock limits an answer that the user asked for


@dataclass(frozen=True)
class ExactOptimum:
    """Unpacks as ``value, points``. Numbers are in radicals where short, else `CRootOf`.

    `minimal_polynomial` is that of `value`, or None if it is infinite. Where the optimizers
    form a continuum, `points` holds some of them.
    """

    value: sympy.Expr
    points: list[dict[sympy.Symbol, sympy.Expr]]
    minimal_polynomial: sympy.Poly | None = None

    @property
    def point(self) -> dict[sympy.Symbol, sympy.Expr] | None:
        return self.points[0] if self.points else None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.points))


def as_polynomial(root: RealRoot) -> sympy.Poly:
    return sympy.Poly(root.coefficients[::-1], sympy.Symbol("x"))


def limit_polynomial(certificate: Certificate) -> sympy.Poly:
    """The minimal polynomial of the limit that a certificate shows not to be attained."""
    limit = Claim.read(data_of(certificate)["claim"], certificate.problem.statement.task).limit
    if not isinstance(limit, Root):
        return as_polynomial(RealRoot.from_rational(limit))
    coefficients = {(len(m),): to_sympy(c) for m, c in limit.polynomial.items()}
    return sympy.Poly(coefficients, sympy.Symbol("x")).monic().clear_denoms(convert=True)[1]


def _on_the_line(statement: Statement, budget: Budget) -> list[AlgebraicPoint]:
    """Points that include every isolated optimizer: an optimizer is stationary, or on an edge."""
    top, system = (
        statement.objective.numerator,
        feasible_system(statement, [0] * len(statement.divisors)),
    )
    bottom = product(statement.divisors[i] for i in statement.objective.over)
    slope = add(multiply(derivative(top, 0), bottom), multiply(top, derivative(bottom, 0)), -1)
    constants = [
        p for p, relation in system.conditions[len(statement.constraints) :] if relation == "="
    ]
    edges = [p for p, relation in system.conditions if relation != ">" and any(0 in m for m in p)]
    points = []
    for p in filter(degree, [slope, *edges]):
        points += real_solutions([p, *constants], system.count, budget, effort=_EFFORT) or []
    return [point for point in points if point.satisfies(system)]


def _is_less(a: RealRoot, b: RealRoot, budget: Budget) -> bool:
    bits = 32
    while (
        (a.coefficients, a.index) != (b.coefficients, b.index)
        and a.low <= b.high
        and b.low <= a.high
    ):
        budget.check()
        a, b, bits = a.refine(bits), b.refine(bits), 2 * bits
    return bool(a.high < b.low)


def best_of(
    problem: Problem,
    points: Sequence[AlgebraicPoint],
    ends: tuple[Rational, Rational],
    budget: Budget,
) -> ExactOptimum:
    """The best of feasible `points` that include an optimizer, whose value is between `ends`."""
    statement = problem.statement
    top, bottom = (
        statement.objective.numerator,
        product(statement.divisors[i] for i in statement.objective.over),
    )
    best: RealRoot | None = None
    ties: dict[tuple[sympy.Expr, ...], None] = {}
    valued = []
    for point in in_order(points):
        budget.check()
        # Signs are far cheaper than minimal polynomials.
        if (
            point.sign_of(add(top, bottom, -ends[0])) * point.sign_of(add(top, bottom, -ends[1]))
            <= 0
        ):
            valued.append((point.value_of(top, bottom), point))
    for value, _ in valued:
        a, b = (best or value, value) if problem.sense == "maximize" else (value, best or value)
        if best is None or _is_less(a, b, budget):
            best = value
    if best is None:
        raise UndecidedError("the optimizers are not isolated, and none is exact; use result.value")
    for value, point in valued:
        budget.check()
        if (value.coefficients, value.index) == (best.coefficients, best.index):
            ties[point.as_exprs()[: len(problem.variables)]] = None
    return ExactOptimum(
        best.as_expr(), [dict(zip(problem.variables, p)) for p in ties], as_polynomial(best)
    )


def exact_optimum(
    problem: Problem,
    ends: tuple[Rational, Rational],
    known: Sequence[Sequence[Rational]],
    budget: Budget,
) -> ExactOptimum:
    """For an attained optimum between `ends`; the `known` points are rational and feasible."""
    statement = problem.statement
    if len(statement.variables) != 1 or statement.integers:
        raise UndecidedError("exact optima are found in one real variable only; use result.value")
    points = [AlgebraicPoint.from_rationals(p) for p in known if not statement.constants]
    return best_of(problem, [*points, *_on_the_line(statement, budget)], ends, budget)
