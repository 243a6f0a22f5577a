"""What the matrix-free methods share: a subproblem as a round ball, and the way back."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from symopt.budget import Budget, OutOfTime
from symopt.compiler.arrays import Array
from symopt.results import Step, Trace
from symopt.trust_region.matrix_free.metrics import whitening
from symopt.trust_region.matrix_free.operators import MatrixProduct, Product, length
from symopt.trust_region.matrix_free.spectrum import Curvature
from symopt.trust_region.matrix_free.tolerances import EIGENPAIR, accepted_residual
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import Subproblem

HESSIAN = "the Hessian"


@dataclass(frozen=True)
class Ball:
    """A subproblem whose metric is the identity."""

    product: Product
    gradient: Array
    radius: float
    on_sphere: bool

    def point(self, x: Array, multiplier: float) -> "BallPoint":
        """Make `x` feasible, and measure it with one product."""
        size = length(x)
        if size and (self.on_sphere or multiplier > 0 or size > self.radius):
            x = x * (self.radius / size)
        image = self.product(x)
        if not (image.any() or self.gradient.any()):
            multiplier = 0.0  # with no scale in the data, rounding in μ would count as an error
        value = float(x @ self.gradient + x @ image / 2)
        return BallPoint(x, multiplier, value, length(image + multiplier * x + self.gradient))

    def is_stationary(self, point: "BallPoint", norm: float) -> bool:
        return point.residual <= accepted_residual(length(self.gradient), norm, length(point.x))


@dataclass(frozen=True)
class BallPoint:
    x: Array
    multiplier: float
    value: float
    residual: float


@dataclass(frozen=True)
class LastIterate:
    """A method's last point, and its last look at the curvature."""

    point: BallPoint
    curvature: Curvature
    iterations: int
    steps: list[Step]


Method = Callable[[Ball, Budget, np.random.Generator], LastIterate]


def solve_as_ball(
    problem: Subproblem, method: Method, name: str, budget: Budget, rng: np.random.Generator
) -> Solution:
    hessian, g = MatrixProduct(problem.hessian, HESSIAN), problem.gradient
    try:
        if problem.metric is None:
            forward: Product = np.asarray
            ball = Ball(hessian, g, problem.radius, problem.on_sphere)
        else:
            forward, transposed = whitening(problem.metric, budget, rng)
            ball = Ball(
                lambda y: transposed(hessian(forward(y))),
                transposed(g),
                problem.radius,
                problem.on_sphere,
            )
        finding = method(ball, budget, rng)
        point, curvature = finding.point, finding.curvature
        x, centre, directions = forward(point.x), None, np.empty((len(g), 0))
        margin, width = curvature.least + point.multiplier, 10 * EIGENPAIR * curvature.norm
        converged = (
            curvature.settled and margin >= -width and ball.is_stationary(point, curvature.norm)
        )
        if converged and curvature.direction is not None and margin <= width:
            along = float(point.x @ curvature.direction)
            inside = not problem.on_sphere and point.multiplier == 0
            room = max(0.0, 1 - (length(point.x) / ball.radius) ** 2) if inside else 0.0
            axis = forward(curvature.direction)
            centre = x - along * axis
            directions = math.hypot(along, ball.radius * math.sqrt(room)) * axis[:, None]
    except OutOfTime:
        return _along_gradient(problem, hessian, name)
    residual = point.residual
    if problem.metric is not None:
        residual = length(hessian(x) + point.multiplier * (problem.metric @ x) + g)
    return Solution(
        x,
        point.value,
        point.multiplier,
        name,
        hard_case=centre is not None,
        centre=centre,
        directions=directions,
        residual=residual,
        least_eigenvalue=curvature.least,
        products=hessian.products,
        iterations=finding.iterations,
        converged=converged,
        trace=Trace(tuple(finding.steps)),
    )


def _along_gradient(problem: Subproblem, hessian: MatrixProduct, name: str) -> Solution:
    """The Cauchy point, for when time runs out inside the change of variables."""
    g = problem.gradient
    x = -g / length(g) if g.any() else np.ones(len(g))
    x *= problem.radius / math.sqrt(abs(x @ (problem.metric @ x)))
    image = hessian(x)
    if not problem.on_sphere and x @ image > -(g @ x):
        fraction = -(g @ x) / (x @ image)
        x, image = fraction * x, fraction * image
    return Solution(
        x,
        float(x @ (g + image / 2)),
        0.0,
        name,
        residual=length(image + g),
        products=hessian.products,
        converged=False,
        trace=Trace((Step("out of time", "in products with the metric"),)),
    )
