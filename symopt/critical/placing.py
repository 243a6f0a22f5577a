"""From the point that a user gave to the exact one that it stands for."""

from collections.abc import Sequence
from math import prod

import sympy
from flint import fmpq_mat

from symopt.algebra.dyadics import power_of_two
from symopt.algebra.locations import Location
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.solutions import real_solutions
from symopt.budget import Budget
from symopt.checker.polynomials import (
    Rational,
    Terms,
    add,
    constant,
    degree,
    derivative,
    enclose,
    evaluate,
    variable,
)
from symopt.checker.refutations import System
from symopt.checker.systems import feasible_system
from symopt.checker.witnesses import encloses_solution
from symopt.compiler import build_problem, to_rational
from symopt.critical.census import BoxPoint, ProductPoint
from symopt.critical.settings import Setting
from symopt.errors import InputError
from symopt.local import AffineScaling

_MAX_DEGREE = 128  # of the field that all the coordinates could generate together
_EFFORT = 10**8
_BITS = (64, 256, 1024, 4096)


def exact_point(
    setting: Setting, coordinates: Sequence[sympy.Expr], budget: Budget
) -> AlgebraicPoint | None:
    """The coordinates and the problem's constants in one number field, unless it is too large."""
    values = [*coordinates, *setting.problem.constants]
    if all(c.is_Rational for c in values):
        return AlgebraicPoint.from_rationals([to_rational(c) for c in values])
    unknowns = [sympy.Symbol(f"u{i}") for i in range(len(values))]
    equations = [sympy.Eq(u, c, evaluate=False) for u, c in zip(unknowns, values)]
    statement = build_problem(0, equations, variables=unknowns, budget=budget).statement
    if not statement.is_plain:
        culprit = next((c for c in values if not c.is_algebraic), values[0])
        raise InputError(f"the coordinate {culprit} is not known to be algebraic; give a float")
    if prod(degree(root.polynomial) for root in statement.constants) > _MAX_DEGREE:
        return None
    system = feasible_system(statement, [0] * len(statement.divisors))
    zeros = [p for p, relation in system.conditions if relation == "="]
    for point in real_solutions(zeros, system.count, budget, effort=_EFFORT) or ():
        if point.satisfies(system):
            return point.mapped([variable(i) for i in range(len(values))])
    return None


def violated(setting: Setting, point: AlgebraicPoint) -> str | None:
    """What keeps the point out of the feasible set, in words."""
    problem, system = setting.problem, setting.system
    for divisor in problem.statement.divisors:
        if not point.sign_of(divisor):
            return f"makes the denominator {problem.to_expr(divisor)} zero"
    for condition, constraint in zip(system.conditions, problem.constraints):
        if not point.satisfies(System(system.count, (condition,))):
            return f"violates the constraint {constraint}"
    return None


def _lies_between(point: Location, index: int, low: Rational, high: Rational) -> bool | None:
    if isinstance(point, ProductPoint):
        return _lies_between(*point.source(index), low, high)
    if isinstance(point, AlgebraicPoint):
        above, below = (point.sign_of(add(variable(index), constant(-c))) for c in (low, high))
        return above >= 0 >= below
    for bits in _BITS:
        x = point.approximation(bits)[index]
        if abs(gap := min(x - low, high - x)) > power_of_two(-bits):
            return bool(gap > 0)
    return None


def is_within(
    point: Location, centre: Sequence[Rational], radii: Sequence[Rational]
) -> bool | None:
    """Whether a point lies in a closed box; None if it is not exact, and may be on a face."""
    answer: bool | None = True
    # The widest first: they exclude most points before a face costs many digits.
    for i in sorted(range(len(centre)), key=lambda i: -radii[i]):
        inside = _lies_between(point, i, centre[i] - radii[i], centre[i] + radii[i])
        if inside is False:
            return False
        answer = answer and inside
    return answer


def has_slope_throughout(
    setting: Setting, centre: Sequence[Rational], radii: Sequence[Rational]
) -> bool:
    """Whether a box plainly holds no critical point: no constraint reaches it, nor a flat spot."""
    if setting.problem.constants:
        return False

    def is_nonzero(p: Terms) -> bool:
        value, error = enclose(p, centre, radii)
        return bool(abs(value) > error)

    slopes = map(setting.objective.slope, range(setting.free))
    return all(is_nonzero(p) for p, r in setting.system.conditions if r != ">") and any(
        map(is_nonzero, slopes)
    )


def isolated_near(
    f: Terms, centre: Sequence[Rational], radii: Sequence[Rational]
) -> Location | None:
    """The only critical point of a cube around the given box, if Krawczyk's test finds one."""
    count, radius = len(centre), 4 * max(radii)
    every, gradient = range(count), [derivative(f, i) for i in range(count)]
    hessian = fmpq_mat([[evaluate(derivative(p, j), centre) for j in every] for p in gradient])
    if not hessian.det():
        return None
    inverse = hessian.inv().tolist()
    # With the exact inverse, contracting a cube twice as wide means halving distances in this one.
    if not all(
        encloses_solution(gradient, every, centre, [k * radius] * count, inverse) for k in (1, 2)
    ):
        return None
    point = BoxPoint(
        tuple(gradient),
        tuple(centre),
        radius,
        tuple(map(tuple, inverse)),
        AffineScaling.identity(count),
    )
    return point.as_rational() or point
