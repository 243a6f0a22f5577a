"""Proved feasible points, which give upper bounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.optimize import linprog

from symopt.algebra.dyadics import from_float, power_of_two, round_to, to_float
from symopt.algebra.locations import Enclosure
from symopt.algebra.points import AlgebraicPoint
from symopt.checker.notation import Rejected, write_number, write_polynomial
from symopt.checker.polynomials import Rational, degree, derivative, enclose, evaluate
from symopt.checker.refutations import System
from symopt.checker.statement import ALLOWED_SIGNS
from symopt.checker.witnesses import Box, Curve, Point, encloses_solution
from symopt.engine.tasks import Task
from symopt.local import NOISE_BITS, Minimizer, ScaledProblem
from symopt.sos import Proof, decimal_below
from symopt.sos.zeros import independent

SIGNS = ALLOWED_SIGNS | {"!=": (-1, 1)}
_FLOAT_BITS = 50  # to which a search's own end satisfies the conditions that it touches
_PUSH_BITS = 2 * NOISE_BITS - 10  # by which a push inward exceeds a point's error


@dataclass(frozen=True)
class Witness:
    """`rule` shows a feasible point, at or near `point`, whose value is at most `level`.

    `box` holds that point, unless it is `point` itself.
    """

    rule: Proof
    level: Rational
    point: tuple[Rational, ...]
    box: Enclosure | None = None


def satisfies(system: System, witness: Point | Box | Curve | AlgebraicPoint) -> bool:
    try:
        return all(witness.sign_of(p) in SIGNS[relation] for p, relation in system.conditions)
    except Rejected:
        return False


def point_rule(point: Sequence[Rational]) -> Proof:
    return {"rule": "point", "coordinates": [write_number(c) for c in point]}


def inward_direction(
    scaled: ScaledProblem, y: np.ndarray, touched: np.ndarray
) -> np.ndarray | None:
    """A direction along the equalities in which all the `touched` inequalities grow."""
    jacobian, equal = scaled.constraints.jacobian(y), scaled.is_equality
    rising = touched & ~equal
    if not rising.any():
        return np.zeros(len(y))
    rows, wanted = jacobian[rising | equal], rising[rising | equal].astype(float)
    direction = np.linalg.lstsq(rows, wanted, rcond=1e-10)[0]
    if np.abs(rows @ direction - wanted).max() < 1e-9:
        return np.asarray(direction)
    level = (jacobian[equal], np.zeros(equal.sum())) if equal.any() else (None, None)
    found = linprog(
        np.zeros(len(y)), -jacobian[rising], -np.ones(rising.sum()), *level, bounds=(-1e3, 1e3)
    )
    return np.asarray(found.x) if found.status == 0 else None


def fixed_variables(system: System) -> dict[int, Rational]:
    """Those that an equality sets outright. A box leaves them exact, as integers must be."""
    linear = (p for p, relation in system.conditions if relation == "=" and degree(p) == 1)
    return {max(p)[0]: -p.get((), 0) / p[max(p)] for p in linear if len(p.keys() - {()}) == 1}


def _on_linear_equalities(system: System, point: list[Rational]) -> list[Rational]:
    """A point next to `point` that satisfies the linear equalities exactly."""
    linear = [p for p, relation in system.conditions if relation == "=" and degree(p) == 1]
    rows = [[p.get((i,), 0) for i in range(system.count)] + [evaluate(p, point)] for p in linear]
    point = list(point)
    for row in fmpq_mat(rows).rref()[0].tolist() if rows else ():
        if (pivot := next((i for i, c in enumerate(row[:-1]) if c), None)) is not None:
            point[pivot] -= row[-1]
    return point


def _box(
    task: Task,
    scaled: ScaledProblem,
    centre: list[Rational],
    held: np.ndarray,
    size: Rational,
    gap: Rational,
) -> Witness | None:
    """A box about `centre` that holds a solution of the `held` conditions as equations."""
    y = np.array(scaled.scaling.inward(centre), dtype=float)
    fixed = fixed_variables(task.system)
    centre = [fixed.get(i, c) for i, c in enumerate(centre)]
    jacobian = scaled.constraints.jacobian(y)[held]
    jacobian[:, list(fixed)] = 0
    rows = independent(jacobian.T)
    unknowns = independent(jacobian[rows]) if rows else []
    if not unknowns or len(unknowns) != len(rows):
        return None
    equations = [task.system.conditions[k][0] for k in np.flatnonzero(held)[rows]]
    slopes = [[to_float(evaluate(derivative(p, j), centre)) for j in unknowns] for p in equations]
    try:
        floats = np.linalg.inv(slopes)
    except np.linalg.LinAlgError:  # the scaled conditions have lost their repeated factors
        return None
    if not np.isfinite(floats).all():
        return None
    inverse = [[from_float(x) for x in row] for row in floats]
    radius = size * min(scaled.scaling.scales[j] for j in unknowns)
    radii = [radius if i in unknowns else fmpq(0) for i in range(len(centre))]
    inside = encloses_solution(equations, unknowns, centre, radii, inverse)
    if not (inside and satisfies(task.system, Box(centre, radii, equations))):
        return None
    (top, top_error), (bottom, bottom_error) = (
        enclose(p, centre, radii) for p in (task.objective.numerator, task.objective.denominator)
    )
    highest = max((top + top_error) / (bottom + s * bottom_error) for s in (-1, 1))
    rule = {
        "rule": "box",
        "centre": [write_number(c) for c in centre],
        "radius": write_number(radius),
        "unknowns": unknowns,
        "equations": [write_polynomial(p) for p in equations],
        "inverse": [[write_number(x) for x in row] for row in inverse],
    }
    return Witness(
        rule, -decimal_below(-highest, gap), tuple(centre), Enclosure(tuple(centre), tuple(radii))
    )


def witness_near(
    task: Task, scaled: ScaledProblem, m: Minimizer, bits: int, gap: Rational
) -> Witness | None:
    """A rational point or a box at `m`, moved just inside the inequalities that it touches."""
    if satisfies(task.system, Point(list(m.point))):
        return Witness(
            point_rule(m.point), m.value if m.is_exact else -decimal_below(-m.value, gap), m.point
        )
    bits = bits if m.is_exact else m.bits or _FLOAT_BITS
    push = power_of_two(min(_PUSH_BITS - bits, -bits // 3))
    exact = scaled.scaling.inward(m.point)
    y = np.array([to_float(c) for c in exact])
    if not np.isfinite(scaled.constraints.jacobian(y)).all():
        return None
    touched = np.array([evaluate(p, exact) < push for p in scaled.conditions]) | scaled.is_equality
    direction = inward_direction(scaled, y, touched)
    if direction is not None:
        step = power_of_two(-bits - 8)
        centre = scaled.scaling.outward(
            [round_to(c + push * from_float(d), step) for c, d in zip(exact, direction)]
        )
        centre = _on_linear_equalities(task.system, centre)
        if satisfies(task.system, Point(centre)):
            return Witness(
                point_rule(centre), -decimal_below(-task.objective.at(centre), gap), tuple(centre)
            )
        if scaled.is_equality.any() and (
            box := _box(task, scaled, centre, scaled.is_equality, push / 1024, gap)
        ):
            return box
    return _box(task, scaled, list(m.point), touched, push / 1024, gap)
