"""Minimization over the Krylov space of g, with an eigenvector added where that is not enough."""

import math

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.results import Step
from symopt.trust_region.matrix_free.balls import (
    HESSIAN,
    Ball,
    BallPoint,
    LastIterate,
    solve_as_ball,
)
from symopt.trust_region.matrix_free.lanczos import Lanczos
from symopt.trust_region.matrix_free.operators import length
from symopt.trust_region.matrix_free.spectrum import Curvature, least_curvature, random_run
from symopt.trust_region.matrix_free.tolerances import ROUNDING, target_residual
from symopt.trust_region.matrix_free.tridiagonal import minimize_projected
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import Subproblem


def solve_lanczos(problem: Subproblem, budget: Budget, rng: np.random.Generator) -> Solution:
    """The global minimizer from products alone, with high probability and without proof."""
    return solve_as_ball(problem, _search, "lanczos", budget, rng)


def _search(ball: Ball, budget: Budget, rng: np.random.Generator) -> LastIterate:
    n, steps, iterations = len(ball.gradient), [], 0
    # Without a gradient the origin stands in. On the sphere any eigenvector displaces it.
    point = BallPoint(np.zeros(n), 0.0, math.inf if ball.on_sphere else 0.0, 0.0)
    shift = -math.inf if ball.on_sphere else 0.0
    if ball.gradient.any():
        point, iterations, norm = _over_krylov_space(ball, budget)
        steps.append(Step("Krylov space of g", f"{iterations} steps", value=point.value))
        # Lost orthogonality spoils a point only near the hard case, where deflation cures it.
        spoilt = budget.remaining > 0 and not ball.is_stationary(point, norm)
        shift = -math.inf if spoilt else point.multiplier

    curvature = least_curvature(random_run(ball.product, n, budget, rng, HESSIAN), shift)
    iterations += curvature.steps
    detail = f"{curvature.steps} steps, least Ritz value {curvature.least:.10g}"
    steps.append(Step("random start", detail))
    if curvature.direction is not None and curvature.least + shift < -ROUNDING * curvature.norm:
        deflated, count = _with_eigenvector(ball, curvature, curvature.direction, budget)
        iterations += count
        steps.append(Step("eigenvector added", f"{count} steps", value=deflated.value))
        if deflated.value < point.value or ball.is_stationary(deflated, curvature.norm):
            point = deflated
    return LastIterate(point, curvature, iterations, steps)


def _over_krylov_space(ball: Ball, budget: Budget) -> tuple[BallPoint, int, float]:
    run, size = Lanczos(ball.product, ball.gradient, budget, HESSIAN), length(ball.gradient)
    for diagonal, couplings in run.stages():
        gradient = np.append(size, np.zeros(len(diagonal) - 1))
        y, multiplier = minimize_projected(
            diagonal, couplings, gradient, ball.radius, ball.on_sphere
        )
        if couplings[-1] * abs(y[-1]) <= target_residual(size, run.norm, length(y)):
            break
    return ball.point(run.combine(y), multiplier), len(y), run.norm


def _with_eigenvector(
    ball: Ball, curvature: Curvature, v: Array, budget: Budget
) -> tuple[BallPoint, int]:
    """Over v and a Krylov space orthogonal to it, in which the pole at v slows nothing down."""

    def deflate(vector: Array) -> Array:
        vector -= (v @ vector) * v
        return vector

    def product(q: Array) -> Array:
        # Rounding brings v back. Placed at the top of the spectrum, it does no harm.
        along = float(v @ q)
        return deflate(ball.product(q - along * v)) + (along * curvature.norm) * v

    least, along, size = curvature.least, float(v @ ball.gradient), length(ball.gradient)
    rest = deflate(deflate(ball.gradient.copy()))
    if length(rest) <= ROUNDING * size:
        y, multiplier = minimize_projected(
            np.array([least]), np.zeros(1), np.array([along]), ball.radius, ball.on_sphere
        )
        return ball.point(y[0] * v, multiplier), 0
    run, leading = Lanczos(product, rest, budget, HESSIAN), [along, length(rest)]
    for diagonal, couplings in run.stages():
        y, multiplier = minimize_projected(
            np.append(least, diagonal),
            np.append(0.0, couplings),
            np.append(leading, np.zeros(len(diagonal) - 1)),
            ball.radius,
            ball.on_sphere,
        )
        if couplings[-1] * abs(y[-1]) <= target_residual(size, curvature.norm, length(y)):
            break
    return ball.point(y[0] * v + run.combine(y[1:]), multiplier), len(diagonal)
