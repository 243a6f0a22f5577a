"""The certificate: the objective less a multiple of the constraint is a convex quadratic.

That is Proposition 2.1 of Lucidi, Palagi and Roma, with the multiplier rounded to the safe side.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpq, fmpq_mat

from symopt.algebra.dyadics import (
    decimal_below,
    exponent,
    from_float,
    power_of_two,
    simplest_between,
)
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.algebra.quadratics import half_hessian, linear_part
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, add, constant, degree, evaluate, variable
from symopt.checker.refutations import Term
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    Gap,
    LowerBound,
    Means,
    Method,
    Optimizers,
    Task,
    Witness,
    effort,
)
from symopt.local import NOISE_BITS, AffineScaling, Minimizer, ScaledProblem
from symopt.methods import RADIUS, SearchState, Verifier, as_optimizers, witness_near
from symopt.methods.lower_bounds import SosBound
from symopt.proofs import Identity, multiple
from symopt.sos import Bound, dominant_gram
from symopt.trust_region.proofs.multipliers import Duality, as_floats, close_the_gap, scales
from symopt.trust_region.proofs.problems import OnEllipsoid

_SPARE_DIGITS = 28  # so that the points, whose errors are the gap's root, have many digits too
_SMALL_VALUE_BITS = 100  # under the height, down to which digits are relative to the value
_SMALL = 8  # variables, up to which the general methods take over exact and hard cases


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
    squares = dominant_gram(fmpq_mat(rows), basis, duality.curvature / 4, budget)
    if squares is None:
        return None
    terms: list[Term] = [((), squares), multiple((1,), fmpq(1))]
    terms += [multiple((0,), weight)] if weight and not data.on_sphere else []
    cofactors = {0: constant(weight)} if data.on_sphere else {}
    proof = Identity(task.system.assuming(task.beating(level)), terms, cofactors)
    bound = SosBound.of(
        task, Bound(level, proof, terms), AffineScaling.identity(count), task.objective
    )
    # The general methods may yet make the bounds meet, if the problem is small enough for them.
    found.offer_bound(bound if count <= _SMALL else LowerBound(level, proof))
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


def _solve(task: Task, found: Findings, context: Context) -> None:
    budget, goal = context.budget, found.goal
    if (data := OnEllipsoid.recognize(task, budget)) is None:
        return
    (radius, height), digits = scales(data), fmpq(10) ** (2 * goal.digits + _SPARE_DIGITS)
    gap = (
        min(height * power_of_two(-_SMALL_VALUE_BITS), goal.unit if isinstance(goal, Gap) else 1)
        / digits
    )
    places = exponent(height / gap)
    if (duality := close_the_gap(data, gap, 2 * places + 64, budget)) is None:
        return
    context.record("trust region", "the multiplier makes the Lagrangian convex")
    centre = data.centre.entries()
    if exact := _as_exact(data, duality, radius * power_of_two(-places // 3)):
        margin = _lower_bound(task, data, exact, fmpq(0), found, budget)
        if margin is not None and margin > 0:
            point = tuple(c + s for c, s in zip(centre, exact.dual))
            listed = FeasiblePoint.within(Enclosure.exactly(point), is_stationary=True)
            found.offer_witness(Witness.at(point, value := task.objective.at(point)))
            found.offer_optimizers(Optimizers((listed,), value, is_complete=True))
            return
    points = [tuple(c + x for c, x in zip(centre, s)) for s in _distinct(duality.steps, radius)]
    shown = exponent(digits) // 2 + 20
    minimizers = [Minimizer(p, task.objective.at(p), shown, gap) for p in points]
    value = minimizers[0].value
    # The work was done for the smallest value there could be; a larger needs no such digits.
    wide = max(gap, min(abs(value), height) / fmpq(10) ** (goal.digits + _SPARE_DIGITS // 2))
    scaling = AffineScaling.diagonal([fmpq(0)] * len(centre), [radius] * len(centre))
    scaled = ScaledProblem.of(task.system, task.objective, scaling)
    if witness := witness_near(
        task, scaled, replace(minimizers[0], bits=2 * places), 0, wide, budget
    ):
        found.offer_witness(witness)
    margin = _lower_bound(task, data, duality, wide if len(points) == 1 else gap, found, budget)
    is_complete = False
    if isinstance(goal, Gap) and margin is not None and witness and found.bound:
        optimizers = Verifier(task, [scaled], budget)(minimizers)
        away = sum(((x - y) ** 2 for x, y in zip(duality.steps[0], duality.dual)), fmpq(0))
        reach = (radius * RADIUS / 2) ** 2
        distance = max(
            away, (witness.level - found.bound.level) / margin if margin > 0 else 2 * reach
        )
        radii = [4 * power_of_two(exponent(distance) // 2 + 1)] * len(centre)
        is_near = distance <= reach and len(optimizers) > 0
        is_complete = is_near and optimizers[0].is_alone(radii)
        found.offer_optimizers(
            replace(as_optimizers(optimizers, value - gap), is_complete=is_complete)
        )
        found.is_attained |= is_near or _is_definite(data.metric, budget)
    near = simplest_between(value - 2 * gap, value + 2 * gap)
    if is_complete and near.q**2 * gap > power_of_two(-NOISE_BITS) and found.bound:
        found.bound = LowerBound(found.bound.level, found.bound.proof)  # nothing is left to refine
    elif task.free <= _SMALL or not found.is_settled:
        SearchState.of(task, found, context).offer(points)


def _is_definite(matrix: fmpq_mat, budget: Budget) -> bool:
    least = float(np.linalg.eigvalsh(as_floats(matrix))[0])
    basis = [variable(i) for i in range(matrix.nrows())]
    squares = dominant_gram(matrix, basis, from_float(least / 2), budget)
    return squares is not None and min(squares.margins()) > 0


class ConvexLagrangian(Method):
    """For a quadratic under one ellipsoidal constraint, at any scale."""

    needs = Means.BOTH

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        conditions, is_plain = (
            task.system.conditions,
            task.is_continuous and task.free == task.system.count,
        )
        if is_plain and len(conditions) == 1 and degree(conditions[0][0]) == 2:
            yield Attempt(effort.ELLIPSOID, partial(_solve, task, found, context))
