"""The exact points that curves are tied to: the constants, and ends on the boundary."""

from dataclasses import replace
from itertools import product

import numpy as np
from flint import fmpq, fmpq_mat

from symopt.algebra.dyadics import normalized, power_of_two, to_float
from symopt.algebra.fields import MAX_FIELD_DEGREE
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.solutions import real_solutions
from symopt.budget import Budget
from symopt.checker.polynomials import (
    accumulate,
    add,
    degree,
    derivative,
    evaluate,
    multiply,
    variable,
)
from symopt.checker.refutations import System
from symopt.checker.witnesses import Point
from symopt.engine import Task
from symopt.methods.curves.descents import roundings
from symopt.methods.curves.state import Vector
from symopt.methods.exact_points import algebraic_point_near
from symopt.methods.feasibility import satisfies
from symopt.sos.zeros import independent

_HINT_BITS = 100  # to which a point on the boundary is trusted
_ROUGH_BITS = 12  # to which a degenerate one is
_MAX_ALGEBRAIC = 8  # variables of a point whose exact coordinates are sought by algebra
_SHORT_BITS = 40  # a rounding with longer coordinates is no guess at the exact point


def constants_of(task: Task, budget: Budget) -> AlgebraicPoint | None:
    """The values of the variables from `task.free` on, in one field."""
    free, count = task.free, task.system.count - task.free
    if not count:
        return AlgebraicPoint.from_rationals([])
    own = [
        ({tuple(i - free for i in m): c for m, c in p.items()}, relation)
        for p, relation in task.system.conditions
        if all(i >= free for m in p for i in m)
    ]
    bounds = [p for p, relation in own if relation == ">"]
    solutions = real_solutions([p for p, relation in own if relation == "="], count, budget) or []
    return next((x for x in solutions if all(x.sign_of(p) > 0 for p in bounds)), None)


def _rational_near(closure: System, point: Vector, bits: int) -> AlgebraicPoint | None:
    for near in roundings(point):
        is_close = all(
            abs(a - b) <= (1 + abs(b)) * power_of_two(-bits) for a, b in zip(near, point)
        )
        is_short = all(c.q.bit_length() <= min(bits, _SHORT_BITS) or c.q % 2 for c in near)
        if is_close and is_short and satisfies(closure, Point(list(near))):
            return AlgebraicPoint.from_rationals(near)
    return None


def _stationary_near(
    task: Task, closure: System, point: Vector, budget: Budget
) -> AlgebraicPoint | None:
    """Solve Lagrange's conditions on the constraints that `point` touches."""
    count, free, objective = closure.count, range(task.free), task.objective
    reach = 1 + max(map(abs, point))
    tight = [
        p
        for p, _ in closure.conditions
        if abs(evaluate(normalized(p), point)) <= reach ** degree(p) * power_of_two(-_HINT_BITS)
    ]
    normals = [[derivative(p, i) for i in free] for p in map(normalized, tight)]
    values = [[evaluate(q, point) for q in normal] for normal in normals]
    floats = np.array([[to_float(c) for c in row] for row in values]).reshape(-1, task.free)
    if not np.isfinite(floats).all():
        return None
    held = independent(floats.T) if floats.any() else []
    top, bottom = objective.numerator, objective.denominator
    slopes = [
        add(multiply(derivative(top, i), bottom), multiply(top, derivative(bottom, i)), -1)
        for i in free
    ]
    multipliers = []
    if held and len(held) < task.free:
        rows = fmpq_mat([values[k] for k in held])
        gradient = fmpq_mat([[evaluate(q, point)] for q in slopes])
        multipliers = (rows * rows.transpose()).solve(rows * gradient).entries()
        for (at, k), i in product(enumerate(held, count), free):
            accumulate(slopes[i], normals[k][i], -1, (at,))
    equations = [*tight, *filter(None, slopes if len(held) < task.free else [])]
    system = replace(closure, count=count + len(multipliers))
    found = algebraic_point_near(system, [*point, *multipliers], equations, budget, bits=_HINT_BITS)
    if found is None or found.root.degree > MAX_FIELD_DEGREE:
        return None
    return found.mapped([variable(i) for i in range(count)])


def boundary_point(task: Task, point: Vector, budget: Budget) -> AlgebraicPoint | None:
    """The exact minimizer over the closure that `point` stands for."""
    weak = tuple((p, "=" if r == "=" else ">=") for p, r in task.system.conditions)
    closure, point = replace(task.system, conditions=weak), tuple(map(fmpq, point))
    found = _rational_near(closure, point, _HINT_BITS)
    if found is None and closure.count <= _MAX_ALGEBRAIC:
        found = _stationary_near(task, closure, point, budget)
    return found or _rational_near(closure, point, _ROUGH_BITS)
