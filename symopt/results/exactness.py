"""A proved optimum and its optimizers as algebraic numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from flint import fmpq

from symopt.algebra.effort import DEFAULT_EFFORT, Effort, TooHard
from symopt.algebra.level_sets import feasible_zeros
from symopt.algebra.nearby import solution_near
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot, compare
from symopt.algebra.solutions import in_order
from symopt.algebra.stationary import stationary_points
from symopt.budget import Budget, OutOfTime
from symopt.checker.claims import Claim
from symopt.checker.polynomials import Rational, add, constant, product, scale, variable
from symopt.checker.refutations import System
from symopt.checker.roots import Root
from symopt.checker.statement import Statement
from symopt.checker.systems import feasible_system, graphs_of
from symopt.compiler import Problem, to_rational, to_sympy
from symopt.display.documents import render, say
from symopt.display.formulas import typeset
from symopt.display.points import assignments
from symopt.errors import UndecidedError
from symopt.results.certificates import Certificate, data_of
from symopt.results.reports import SHOWN_ROWS

_LEVEL_EFFORT = 3 * DEFAULT_EFFORT
_LISTED_BITS, _REACH, _FEW = 50, fmpq(1, 1000), 40  # for making a result's own points exact
_EFFORT = 10**12  # only the clock limits an answer that the user asked for


@dataclass(frozen=True)
class ExactOptimum:
    """Unpacks as ``value, points``. Numbers are in radicals where short, else `CRootOf`.

    `minimal_polynomial` is that of `value`, or None if it is infinite or the irrational limit of
    an elementary function. Where the optimizers form a continuum, `points` holds some of them.
    """

    value: sympy.Expr
    points: list[dict[sympy.Symbol, sympy.Expr]]
    minimal_polynomial: sympy.Poly | None = None

    @property
    def point(self) -> dict[sympy.Symbol, sympy.Expr] | None:
        return self.points[0] if self.points else None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.points))

    def _repr_markdown_(self) -> str:
        rows = [say("Value: ", typeset(self.value))]
        if self.minimal_polynomial is not None and not self.value.is_Rational:
            rows.append(say("It is a root of ", typeset(self.minimal_polynomial.as_expr())))
        rows += [say("At ", *assignments(point)) for point in self.points[:SHOWN_ROWS]]
        return render("Exact optimum", rows, "markdown", numbered=False)


def as_polynomial(root: RealRoot) -> sympy.Poly:
    return sympy.Poly(root.coefficients[::-1], sympy.Symbol("x"))


def limit_polynomial(certificate: Certificate) -> sympy.Poly | None:
    """The minimal polynomial of the limit that a certificate shows not to be attained."""
    limit = Claim.read(data_of(certificate)["claim"], certificate.problem.statement.task).limit
    if limit is None or isinstance(limit, tuple):  # an elementary constant need not be algebraic
        return None
    if not isinstance(limit, Root):
        return as_polynomial(RealRoot.from_rational(limit))
    coefficients = {(len(m),): to_sympy(c) for m, c in limit.polynomial.items()}
    return sympy.Poly(coefficients, sympy.Symbol("x")).monic().clear_denoms(convert=True)[1]


def _candidates(
    statement: Statement,
    ends: tuple[Rational, Rational],
    listed: Sequence[Sequence[Rational]],
    budget: Budget,
) -> list[AlgebraicPoint]:
    """Feasible points among which, if an optimizer exists, is each isolated one."""
    system, free = (
        feasible_system(statement, [0] * len(statement.divisors)),
        len(statement.variables),
    )
    objective, effort = Objective.of(statement, statement.objective), Effort(_EFFORT, budget)
    cases = dict.fromkeys(tuple(point[i] for i in statement.integers) for point in listed)
    points = []
    for values in cases:
        fixed = ((add(variable(i), constant(-k)), "=") for i, k in zip(statement.integers, values))
        case = System(system.count, (*system.conditions, *fixed))
        found = None
        if ends[0] == ends[1]:  # the level's own equation spares the other stationary points
            excess = scale(objective.above(ends[0]), -1 if statement.task == "maximize" else 1)
            found = feasible_zeros(case, excess, [], Effort(_LEVEL_EFFORT, budget))
        if found is None and ends[0] == ends[1] and not statement.constants:
            near = (
                solution_near(
                    case.assuming((excess, "=")),
                    p,
                    _LISTED_BITS,
                    _REACH,
                    Effort(DEFAULT_EFFORT, budget),
                )
                for p in listed[:_FEW]
            )
            found = [point for point in near if point is not None] or None
        found = stationary_points(objective, case, free, effort) if found is None else found
        if found is None:
            raise UndecidedError(
                "the stationary points are not isolated, so no exact optimum was found; use value"
            )
        points += found
    return points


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
            valued.append((point.value_of(top, bottom, budget), point))
    for value, _ in valued:
        a, b = (best or value, value) if problem.sense == "maximize" else (value, best or value)
        if best is None or compare(a, b, budget) < 0:
            best = value
    if best is None:
        raise UndecidedError("the optimizers are not isolated, and none is exact; use result.value")
    for value, point in valued:
        budget.check()
        if (value.coefficients, value.index) == (best.coefficients, best.index):
            ties[point.as_exprs(budget)[: len(problem.variables)]] = None
    return ExactOptimum(
        best.as_expr(), [dict(zip(problem.variables, p)) for p in ties], as_polynomial(best)
    )


def exact_optimum(
    problem: Problem,
    ends: tuple[Rational, Rational],
    listed: Sequence[Sequence[sympy.Expr]],
    complete: bool,
    budget: Budget,
) -> ExactOptimum:
    """For an attained optimum between `ends`, and the result's `listed` points."""
    statement = problem.statement
    is_exact = all(c.is_Rational for point in listed for c in point)
    if ends[0] == ends[1] and listed and is_exact and (complete or len(problem.variables) > 1):
        root, points = (
            RealRoot.from_rational(ends[0]),
            [dict(zip(problem.variables, p)) for p in listed],
        )
        if all(problem.objective.xreplace(point) == root.as_expr() for point in points):
            return ExactOptimum(root.as_expr(), points, as_polynomial(root))
    if graphs_of(statement):
        raise UndecidedError(
            "with pi, a sine or the like, the optimum need not be algebraic; ask for more digits"
        )
    if statement.integers and not complete:
        raise UndecidedError("it is not proved which integers are optimal; use value")
    near = [[to_rational(sympy.Rational(c)) for c in point] for point in listed]
    try:
        return best_of(problem, _candidates(statement, ends, near, budget), ends, budget)
    except TooHard:
        raise OutOfTime from None
