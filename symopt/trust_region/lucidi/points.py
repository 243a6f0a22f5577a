"""Reading the points that users hand to the paper's statements."""

from typing import Any

from symopt.compiler.arrays import Array
from symopt.errors import InputError
from symopt.trust_region.matrix_free.balls import HESSIAN
from symopt.trust_region.matrix_free.operators import MatrixProduct, length
from symopt.trust_region.subproblems import Subproblem, real_vector

KKT_TOLERANCE = 1e-7  # relative and empirical: loose enough for any converged answer


def read_point(problem: Subproblem, data: Any, name: str = "the point") -> Array:
    x, n = real_vector(data, name), len(problem.gradient)
    if len(x) != n:
        raise InputError(f"{name} has {len(x)} entries; the gradient calls for {n}")
    return x


def read_kkt_point(problem: Subproblem, data: Any) -> tuple[Array, float]:
    """A KKT point of the ball, and its multiplier μ."""
    x, g, product = (
        read_point(problem, data),
        problem.gradient,
        MatrixProduct(problem.hessian, HESSIAN),
    )
    size, image = length(x), product(x)
    if size > problem.radius * (1 + KKT_TOLERANCE):
        raise InputError("the point lies outside the ball; give a KKT point")
    on_boundary = size >= problem.radius * (1 - KKT_TOLERANCE)
    multiplier = max(0.0, -float(x / size @ (image + g)) / size) if on_boundary else 0.0
    residual = image + multiplier * x + g
    error = length(residual)
    # Gx itself may be all rounding, so the size of G is taken along the residual.
    scale = length(g) + length(image) + (size * length(product(residual / error)) if error else 0)
    if error > KKT_TOLERANCE * scale:
        raise InputError(f"the point is no KKT point: |(G + μI)x + g| is {error:.3g} at best")
    return x, multiplier
