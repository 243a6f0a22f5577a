"""The certificate: the objective less a multiple of the constraint is a convex quadratic.

That is Proposition 2.1 of Lucidi, Palagi and Roma, with the multiplier rounded to the safe side.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from symopt.algebra.cholesky import integer_cholesky
from symopt.algebra.dyadics import exponent, from_float, power_of_two, simplest_between
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.quadratics import half_hessian
from symopt.budget import Budget, OutOfTime
from symopt.checker.notation import write_polynomial
from symopt.checker.polynomials import Rational, Terms, add, constant, evaluate, variable
from symopt.checker.refutations import Term
from symopt.checker.squares import SumOfSquares
from symopt.compiler import Problem
from symopt.engine import Context, Task, conclude, solve
from symopt.engine.divisors import reduce_to_task
from symopt.engine.feasibility import Witness, point_rule, witness_near
from symopt.engine.findings import Findings
from symopt.engine.localization import RADIUS
from symopt.engine.optimizers import Optimizer, Verifier
from symopt.local import NOISE_BITS, AffineScaling, Minimizer, ScaledProblem
from symopt.results import Result, unit_of
from symopt.sos import decimal_below, multiple, write_identity
from symopt.trust_region.proofs.multipliers import Duality, as_floats, close_the_gap, scales
from symopt.trust_region.proofs.problems import OnEllipsoid, linear_part

_SPARE_DIGITS = 28  # so that the points, whose errors are the gap's root, have many digits too
_SMALL_VALUE_BITS = 100  # under the height, down to which digits are relative to the value
_SMALL = 8  # variables, up to which the general engine takes over exact and hard cases


def _gram(
    matrix: fmpq_mat, basis: list[Terms], room: Rational, budget: Budget
) -> SumOfSquares | None:
    """``b'Ab`` as LL' + E, where E has about `room` on its diagonal."""
    size = len(basis)
    largest = max(matrix[i, i] for i in range(size))
    places = exponent(largest / room) + size.bit_length() + 12
    weight = power_of_two(exponent(largest) - 2 * places)
    entries, diagonal = (matrix / weight).tolist(), int((room / weight).floor())
    rows = [
        [int(c.floor()) - diagonal * (i == j) for j, c in enumerate(row)]
        for i, row in enumerate(entries)
    ]
    factor = integer_cholesky(rows, budget)
    if factor is None:
        return None
    lower = fmpz_mat([row + [0] * (size - len(row)) for row in factor])
    made = (lower * lower.transpose()).tolist()
    rest = {(i, j): entries[i][j] - made[i][j] for i in range(size) for j in range(i + 1)}
    return SumOfSquares(basis, {key: c for key, c in rest.items() if c}, factor, weight)


def _lower_bound(
    task: Task, data: OnEllipsoid, duality: Duality, gap: Rational, found: Findings, budget: Budget
) -> Rational | None:
    """Record the bound. Returns an m with ``f - bound >= m * |x - centre - dual|**2``."""
    count, weight = task.system.count, duality.multiplier / (2 * data.weight)
    lagrangian = add(task.objective.numerator, task.system.conditions[0][0], -weight)
    at = [c + s for c, s in zip(data.centre.entries(), duality.dual)]
    half, value = half_hessian(lagrangian, count), evaluate(lagrangian, at)
    slope = linear_part(lagrangian, count) + 2 * half * fmpq_mat(count, 1, at)
    level = decimal_below(value, gap) if gap else value
    basis, rows = [add(variable(i), constant(-c)) for i, c in enumerate(at)], half.tolist()
    if gap:  # the constant joins the basis, scaled to the size of the least curvature
        unit = power_of_two(exponent((value - level) / duality.curvature) // 2)
        border = [c / (2 * unit) for c in slope.entries()]
        rows = [*([*row, c] for row, c in zip(rows, border)), [*border, (value - level) / unit**2]]
        basis.append(constant(unit))
    squares = _gram(fmpq_mat(rows), basis, duality.curvature / 4, budget)
    if squares is None:
        return None
    terms: list[Term] = [((), squares), multiple((1,), fmpq(1))]
    terms += [multiple((0,), weight)] if weight and not data.on_sphere else []
    proof = write_identity(task.system, terms)
    proof["cofactors"] = [[0, write_polynomial(constant(weight))]] if data.on_sphere else []
    found.floor, found.refutation = level, proof
    return min(squares.margins())


def _as_exact(data: OnEllipsoid, duality: Duality, error: Rational) -> Duality | None:
    """The same in exact rationals, if the digits spell a point that meets the KKT conditions."""
    centre = data.centre.entries()
    s = [
        simplest_between(c + x - error, c + x + error) - c for c, x in zip(centre, duality.steps[0])
    ]
    column = fmpq_mat(len(s), 1, s)
    slope, normal = data.hessian * column + data.gradient, data.metric * column
    square = (column.transpose() * normal)[0, 0]
    mu = -(column.transpose() * slope)[0, 0] / square if square else fmpq(0)
    signs_fit = square == data.size if data.on_sphere else min(mu, data.size - square) == 0
    if not signs_fit or any((slope + normal * mu).entries()):
        return None
    return Duality(mu, duality.curvature / 2, s, [s])


def _distinct(steps: Sequence[list[Rational]], radius: Rational) -> list[list[Rational]]:
    kept: list[list[Rational]] = []
    for s in steps:
        if all(max(abs(a - b) for a, b in zip(s, other)) > radius * RADIUS for other in kept):
            kept.append(s)
    return kept


def _find(task: Task, data: OnEllipsoid, context: Context, found: Findings) -> bool:
    """Returns whether the result is all that the general engine could make of it."""
    budget, (radius, height) = context.budget, scales(data)
    digits = fmpq(10) ** (2 * context.digits + _SPARE_DIGITS)
    gap = min(height * power_of_two(-_SMALL_VALUE_BITS), context.unit) / digits
    places = exponent(height / gap)
    duality = close_the_gap(data, gap, 2 * places + 64, budget)
    if duality is None:
        return False
    centre, margin = data.centre.entries(), None
    if exact := _as_exact(data, duality, radius * power_of_two(-places // 3)):
        margin = _lower_bound(task, data, exact, fmpq(0), found, budget)
    if exact is not None and margin is not None and margin > 0:
        point = tuple(c + s for c, s in zip(centre, exact.dual))
        found.points = [Minimizer(point, found.floor, None, fmpq(0))]
        found.witness = Witness(point_rule(point), found.floor, point)
        found.optimizers = [Optimizer(AlgebraicPoint.from_rationals(point))]
        found.converged = found.attained = found.complete = True
        return True
    points = [tuple(c + x for c, x in zip(centre, s)) for s in _distinct(duality.steps, radius)]
    shown = exponent(digits) // 2 + 20
    found.points = [Minimizer(p, task.objective.at(p), shown, gap) for p in points]
    value = found.points[0].value
    # The work was done for the smallest value there could be; a larger needs no such digits.
    wide = max(gap, min(abs(value), height) / fmpq(10) ** (context.digits + _SPARE_DIGITS // 2))
    scaled = ScaledProblem.of(
        task.system,
        task.objective,
        AffineScaling.diagonal([fmpq(0)] * len(centre), [radius] * len(centre)),
    )
    found.witness = witness_near(task, scaled, replace(found.points[0], bits=2 * places), 0, wide)
    margin = _lower_bound(task, data, duality, wide if len(points) == 1 else gap, found, budget)
    if margin is None or found.witness is None:
        return False
    found.converged, found.optimizers = True, Verifier(task, [scaled], budget)(found.points)
    away = sum((x - y) ** 2 for x, y in zip(duality.steps[0], duality.dual))
    reach = (radius * RADIUS / 2) ** 2
    distance = max(away, (found.witness.level - found.floor) / margin if margin > 0 else 2 * reach)
    radii = [4 * power_of_two(exponent(distance) // 2 + 1)] * len(centre)
    is_near = distance <= reach and len(found.optimizers) > 0
    found.complete = is_near and found.optimizers[0].is_alone(radii)
    found.attained = is_near or _is_definite(data.metric, budget)
    near = simplest_between(value - 2 * gap, value + 2 * gap)
    return bool(found.complete and near.q**2 * gap > power_of_two(-NOISE_BITS))


def _is_definite(matrix: fmpq_mat, budget: Budget) -> bool:
    least = float(np.linalg.eigvalsh(as_floats(matrix))[0])
    basis = [variable(i) for i in range(matrix.nrows())]
    squares = _gram(matrix, basis, from_float(least / 2), budget)
    return squares is not None and min(squares.margins()) > 0


def solve_on_ellipsoid(problem: Problem, context: Context) -> Result | None:
    """None unless the problem is a quadratic under one ellipsoidal constraint."""
    statement, found = problem.statement, Findings()
    if len(statement.constraints) != 1 or statement.divisors or statement.constants:
        return None
    context, in_time = replace(context, unit=unit_of(problem)), False
    with contextlib.suppress(OutOfTime), np.errstate(all="ignore"):
        task = reduce_to_task(statement, (), context).task
        data = OnEllipsoid.recognize(task, context.budget)
        if data is None:
            return None
        is_final, in_time = _find(task, data, context, found), True
        context.record("trust region", "the multiplier makes the Lagrangian convex")
        if not is_final and (task.free <= _SMALL or not found.converged):
            hints = tuple(m.point for m in found.points)
            other = solve(problem, replace(context, hints=hints))
            if other.status == "optimal" or not found.converged:
                return other
    return conclude(problem, found, (), context, in_time=in_time)
