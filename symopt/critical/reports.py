"""From a located point of a polynomial problem to the classified point that users see."""

import sympy

from symopt.algebra.locations import Location
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget, OutOfTime
from symopt.checker.polynomials import product
from symopt.critical.behaviours import Behaviour
from symopt.critical.constrained import classify_constrained
from symopt.critical.germs import classify_germ
from symopt.critical.proposition import by_proposition_2
from symopt.critical.settings import Setting
from symopt.results import CriticalPoint, Kind

OUT_OF_TIME = Behaviour(Kind.UNDECIDED, None, "time ran out; raise time_limit", multipliers=None)


def behaviour_at(setting: Setting, point: Location, budget: Budget) -> Behaviour:
    try:
        if setting.is_constrained and isinstance(point, AlgebraicPoint):
            return classify_constrained(
                setting.objective, setting.system, point, setting.free, budget
            )
        return classify_germ(setting.objective, point, setting.free, budget)
    except OutOfTime:
        return OUT_OF_TIME


def _multipliers(
    setting: Setting, point: Location, behaviour: Behaviour
) -> tuple[sympy.Expr, ...] | None:
    """For the constraints as the user wrote them, before their denominators were cleared."""
    statement = setting.problem.statement
    if behaviour.multipliers is None or behaviour.kind is Kind.NOT_CRITICAL:
        return None if statement.constraints else ()
    weights = [sympy.S.Zero] * len(statement.constraints)
    for k, weight in zip(behaviour.active, behaviour.multipliers):
        constraint = statement.constraints[k]
        if constraint.function.over and isinstance(point, AlgebraicPoint):
            function = constraint.function
            whole = product(statement.divisors[i] for i in function.over)
            factor = (
                whole
                if constraint.relation == "="
                else Objective.of(statement, function).denominator
            )
            weight = weight * point.value_of(factor).as_expr()
        weights[k] = weight
    return tuple(weights)


def report(
    setting: Setting, point: Location, behaviour: Behaviour, *, is_normal: bool = False
) -> CriticalPoint:
    return CriticalPoint(
        behaviour.kind,
        behaviour.strict,
        behaviour.rule,
        setting.problem,
        point,
        behaviour.inertia,
        tuple(setting.problem.constraints[k] for k in behaviour.active),
        _multipliers(setting, point, behaviour),
        by_proposition_2(setting, point, behaviour) if is_normal else None,
        setting.problem.notes,
        behaviour.rising,
        behaviour.falling,
    )
