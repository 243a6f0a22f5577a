"""Section 6: truncated Newton steps on the merit function, and escapes from KKT points."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.results import Step
from symopt.trust_region.lucidi.escapes import along_curvature
from symopt.trust_region.lucidi.merit import Penalty, epsilon_bound
from symopt.trust_region.matrix_free.balls import HESSIAN, Ball, LastIterate, solve_as_ball
from symopt.trust_region.matrix_free.operators import Product, length
from symopt.trust_region.matrix_free.spectrum import least_curvature, norm_bound, random_run
from symopt.trust_region.matrix_free.tolerances import EIGENPAIR, ROUNDING, target_residual
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import Subproblem

# All empirical, for a problem scaled to the unit ball with |G| and |g| at most about 1.
_ITERATIONS = 1000
_ESCAPES = 50
_MEMORY = 3  # values of P that the nonmonotone line search looks back on
_ARMIJO = 1e-4
_HALVINGS = 50
_FORCING = 0.1  # the largest relative residual at which conjugate gradients stop
_DESCENT = 1e-8  # the least cosine between a step and the steepest descent
_ROUGHLY = 0.01  # the accuracy of an escape direction, relative to its curvature
_SPHERE_CURVATURE = 0.1  # how far below 0 the shift puts the least eigenvalue, at least


def solve_merit(problem: Subproblem, budget: Budget, rng: np.random.Generator) -> Solution:
    """The method of Lucidi, Palagi and Roma. `iterations` counts its Newton steps."""
    return solve_as_ball(problem, _search, "merit", budget, rng)


def _search(ball: Ball, budget: Budget, rng: np.random.Generator) -> LastIterate:
    n, radius = len(ball.gradient), ball.radius
    norm, least = norm_bound(random_run(ball.product, n, budget, rng, HESSIAN))
    scale = max(norm, length(ball.gradient) / radius) or 1.0
    # A nonconvex problem has its minimizers on the sphere (Proposition 3.6).
    shift = least / scale + _SPHERE_CURVATURE if ball.on_sphere else 0.0
    g = ball.gradient / radius / scale
    descent = _Descent(
        lambda v: ball.product(v) / scale - shift * v,
        Penalty(g, 1.0, epsilon_bound(norm / scale + abs(shift), length(g), 1.0) / 2),
        budget,
    )
    x = -g / length(g) if g.any() else rng.standard_normal(n) * ball.on_sphere
    x, best = x / (length(x) or 1.0), None
    for _ in range(_ESCAPES):
        x, multiplier = descent.to_kkt_point(x)
        point = ball.point(radius * x, (multiplier - shift) * scale)
        best = point if best is None or point.value < best.value else best
        run = random_run(ball.product, n, budget, rng, HESSIAN)
        curvature = least_curvature(run, point.multiplier, roughly=_ROUGHLY)
        del run  # its basis is the largest thing in memory
        z, margin = curvature.direction, curvature.least + point.multiplier
        if z is None or margin >= -10 * EIGENPAIR * curvature.norm:
            break
        if budget.remaining <= 0 or descent.iterations >= _ITERATIONS:
            break
        if g @ x > 0:
            x, case = -x, "a"
        else:
            x, case = along_curvature(descent.product, g, 1.0, x, multiplier, z)
        descent.steps.append(Step("escape", f"case {case} of Proposition 3.4"))
    if best and best is not point and not ball.is_stationary(point, curvature.norm):
        point, curvature = best, replace(curvature, settled=False)
    steps = [
        step
        if step.value is None
        else replace(step, value=(step.value + shift / 2) * scale * radius * radius)
        for step in descent.steps
    ]
    return LastIterate(point, curvature, descent.iterations, steps)


class _Descent:
    """The unconstrained minimization of P, for the unit ball."""

    def __init__(self, product: Product, penalty: Penalty, budget: Budget) -> None:
        self.product, self.penalty, self.budget = product, penalty, budget
        self.iterations = 0
        self.steps: list[Step] = []

    def to_kkt_point(self, x: Array) -> tuple[Array, float]:
        """A KKT point and its μ; if the run is cut short, its best feasible point instead."""
        penalty, g, image = self.penalty, self.penalty.g, self.product(x)
        recent = deque([penalty.value(x, image)], _MEMORY)
        best = math.inf, x, 0.0
        while True:
            active, size = penalty.is_active(x, image), length(x)
            # The test is made at the feasible point that would be returned.
            shrink = 1 / size if active or size > 1 else 1.0
            u, u_image = shrink * x, shrink * image
            multiplier = max(0.0, 2 * penalty.half_multiplier(u, u_image)) if active else 0.0
            error = length(u_image + multiplier * u + g)
            # Tighter than the residual needs: μ must be good enough to tell the hard case.
            target = target_residual(length(g) / 100, 1.0, shrink * size)
            if error <= target:
                return u, multiplier
            if (value := float(u @ (g + u_image / 2))) <= best[0] + ROUNDING * abs(value):
                best = value, u, multiplier
            if self.budget.remaining <= 0 or self.iterations >= _ITERATIONS:
                return best[1:]
            slope, rule = penalty.gradient(x, image), "Newton"
            d = self._direction(x, image, active, target)
            if slope @ d >= -_DESCENT * length(slope) * length(d):
                d, rule = -slope, "gradient"
            d = d / max(1.0, length(d))
            d_image, rate, t = self.product(d), float(slope @ d), 1.0
            ceiling = max(recent) + ROUNDING / 100 * (abs(recent[-1]) + size**2)
            for _ in range(_HALVINGS):
                trial = x + t * d, image + t * d_image
                value = penalty.value(*trial)
                # Straight steps creep along the curved valley of P. Pulling one back to the sphere
                # takes no product, and cannot harm convergence if it lowers P.
                if (reach := length(trial[0])) > 1:
                    pulled = trial[0] / reach, trial[1] / reach
                    if (lower := penalty.value(*pulled)) < value:
                        trial, value = pulled, lower
                if value <= ceiling + _ARMIJO * t * rate:
                    break
                t /= 2
            else:
                return best[1:]
            x, image = trial
            recent.append(value)
            self.iterations += 1
            self.steps.append(Step(rule, f"step {t:g}", value=value))

    def _direction(self, x: Array, image: Array, active: bool, target: float) -> Array:
        """(15) and (16): on the boundary, a radial step and then one in the tangent space."""
        slope = image + self.penalty.g
        if not active:
            return self._conjugate_gradients(self.product, -slope, target)
        multiplier, square = 2 * self.penalty.half_multiplier(x, image), float(x @ x)

        def tangent(v: Array) -> Array:
            return v - float(x @ v) / square * x

        radial = (1 - square) / (2 * square)
        right = tangent(tangent(-slope - radial * image))
        return radial * x + self._conjugate_gradients(
            lambda v: tangent(self.product(v) + multiplier * v), right, target
        )

    def _conjugate_gradients(self, product: Product, right: Array, target: float) -> Array:
        """Truncated at a small residual, and at length 1, where negative curvature leads too."""
        d, residual, p = np.zeros(len(right)), right.copy(), right
        square = float(right @ right)
        enough = max(min(_FORCING, math.sqrt(length(right))) * length(right), target / 2)
        for _ in range(10 * len(right)):
            if square <= enough**2 or self.budget.remaining <= 0:
                break
            image = product(p)
            curvature, along, p_square = float(p @ image), float(d @ p), float(p @ p)
            reach = (math.sqrt(along**2 + p_square * max(0.0, 1 - float(d @ d))) - along) / p_square
            if curvature * reach <= square:
                return d + reach * p
            d += square / curvature * p
            residual -= square / curvature * image
            previous, square = square, float(residual @ residual)
            p = residual + square / previous * p
        return d
