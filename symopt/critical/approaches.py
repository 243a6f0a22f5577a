"""How a function behaves on one piece, near a point that need not belong to it.

Points here have the problem's coordinates, and may have further constants after them.
"""

from collections.abc import Sequence

from flint import fmpq_poly

from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint, Coefficients
from symopt.algebra.solutions import real_solutions
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, add, constant, multiply, product, scale, variable
from symopt.checker.refutations import Condition, System
from symopt.checker.statement import ALLOWED_SIGNS, Definition
from symopt.critical.constrained.classification import trend_at
from symopt.critical.constrained.trends import Trend
from symopt.critical.settings import Setting

_EFFORT = 10**8
_FAR = Trend(False, False, False)


def with_quotient(point: AlgebraicPoint, index: int, top: Terms, bottom: Terms) -> AlgebraicPoint:
    """The point with this value for one coordinate, which may be a new last one."""
    images = [multiply(variable(i), bottom) for i in range(len(point.numerators))]
    return _divided(point.mapped([*images[:index], top, *images[index + 1 :], bottom]))


def _divided(point: AlgebraicPoint) -> AlgebraicPoint:
    *above, below = (fmpq_poly(list(p)) for p in point.numerators)
    return AlgebraicPoint.at(point.root, above, below)


def _in_generator(coefficients: Coefficients) -> Terms:
    return {(0,) * k: c for k, c in enumerate(coefficients) if c}


def _with_root(
    point: AlgebraicPoint, index: int, order: int, budget: Budget
) -> AlgebraicPoint | None:
    """One coordinate, which is positive, replaced by its root; None if that is too much work."""
    root, below = point.root, _in_generator(point.denominator)
    images = [_in_generator(p) for p in point.numerators]
    power = add(product([below, *[variable(1)] * order]), images[index], -1)
    images[index] = multiply(variable(1), below)
    equations = [_in_generator(tuple(root.polynomial.coeffs())), power]
    for s in real_solutions(equations, 2, budget, effort=_EFFORT) or ():
        low, high = (s.sign_of(add(variable(0), constant(-c))) for c in (root.low, root.high))
        if low >= 0 >= high and s.sign_of(variable(1)) > 0:
            return _divided(s.mapped([*images, below]))
    return None


def limit_on(
    setting: Setting, definitions: Sequence[Definition], point: AlgebraicPoint, budget: Budget
) -> AlgebraicPoint | bool:
    """The point with the auxiliaries that the piece's formulas give there.

    False if the piece plainly stays away. True if it may not, and a formula has no value here.
    """

    def is_excluded(known: int) -> bool:
        return any(
            point.sign_of(p) not in (0, *ALLOWED_SIGNS[relation])
            for p, relation in setting.system.conditions
            if not any(known <= i < setting.free for m in p for i in m)
        )

    for index, definition in enumerate(definitions, setting.free - len(definitions)):
        if is_excluded(index):
            return False
        (f,) = definition.arguments
        below = product(setting.problem.statement.divisors[i] for i in f.over)
        if not point.sign_of(below):
            return True
        point = with_quotient(point, index, f.numerator, below)
        if definition.name == "root" and (side := point.sign_of(variable(index))):
            if side < 0:
                return False
            if (rooted := _with_root(point, index, definition.order, budget)) is None:
                return True
            point = rooted
    return False if is_excluded(setting.free) else point


def _trend(
    f: Terms, closed: Sequence[Condition], point: AlgebraicPoint, free: int, budget: Budget
) -> Trend:
    system = System(len(point.numerators), tuple(closed))
    return trend_at(Objective(f, constant(1)), system, point, free, budget)


def _comes_near(
    strict: Sequence[Terms],
    closed: Sequence[Condition],
    point: AlgebraicPoint,
    free: int,
    budget: Budget,
) -> bool | None:
    """Whether all the `strict`, which are zero at the point, are positive arbitrarily near it."""
    if len(strict) == 1:
        return _trend(strict[0], closed, point, free, budget).rises

    def spaced(p: Terms) -> Terms:
        return {tuple(i + (i >= free) for i in m): c for m, c in p.items()}

    # They are so just if a new variable that stays under them all can rise from zero.
    under = [(add(spaced(p), variable(free), -1), ">=") for p in strict]
    images = [variable(i) for i in range(len(point.numerators))]
    wider = point.mapped([*images[:free], {}, *images[free:]])
    conditions = [*((spaced(p), relation) for p, relation in closed), *under]
    rises = _trend(variable(free), conditions, wider, free + 1, budget).rises
    if rises is None:  # their product needs no new variable, and two variables always decide
        conditions = [*closed, *((p, ">=") for p in strict)]
        return _trend(product(strict), conditions, point, free, budget).rises
    return rises


def trend_towards(setting: Setting, limit: AlgebraicPoint, budget: Budget) -> Trend:
    """The values on a piece near its `limit`, beside the level that is the last coordinate."""
    f, free, level = setting.objective, setting.free, variable(setting.system.count)
    excess = add(f.numerator, multiply(level, f.denominator), -1)
    tight = [(p, r) for p, r in setting.system.conditions if not limit.sign_of(p)]
    strict, closed = [p for p, r in tight if r == ">"], [(p, r) for p, r in tight if r != ">"]
    if not strict:
        return _trend(excess, closed, limit, free, budget)
    # A piece's strict inequalities, made weak, may allow more than its closure.
    near = _comes_near(strict, closed, limit, free, budget)
    if near is False:
        return _FAR
    if jump := limit.sign_of(excess):
        return Trend(jump > 0 and near, jump < 0 and near, False)
    around = _trend(excess, [*closed, *((p, ">=") for p in strict)], limit, free, budget)
    rises, falls = (
        known is not False and _comes_near([*strict, scale(excess, s)], closed, limit, free, budget)
        for known, s in ((around.rises, 1), (around.falls, -1))
    )
    if rises and falls:
        return Trend(True, True)
    if around.level is False or (rises, falls) == (False, False):
        return Trend(rises, falls, around.level is not False and near)
    return Trend(rises, falls, _comes_near(strict, [*closed, (excess, "=")], limit, free, budget))
