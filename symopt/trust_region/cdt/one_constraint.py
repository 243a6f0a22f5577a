"""Candidates with one active constraint: by Martínez's Proposition 1.1, its local minimizers."""

import numpy as np

from symopt.compiler.arrays import Array
from symopt.trust_region.cdt.scaled import Scaled
from symopt.trust_region.dense import solve_dense
from symopt.trust_region.dense.tridiagonal import ROUNDING
from symopt.trust_region.martinez import local_nonglobal_floats
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import Subproblem


def global_minimizers(solution: Solution, matrix: Array, offset: Array) -> Array:
    """As rows; of a continuum, also the one that makes ``|matrix @ x + offset|`` least.

    If any of them satisfies the other constraint, that one does.
    """
    if solution.centre is None or not solution.directions.size:
        return solution.points
    image, start = matrix @ solution.directions, matrix @ solution.centre + offset
    nearest = Subproblem(image.T @ image, image.T @ start, 1.0, solution.multiplier != 0)
    member = solution.centre + solution.directions @ solve_dense(nearest).x
    return np.vstack([solution.points, member])


def local_minimizers(
    problem: Subproblem, matrix: Array, offset: Array
) -> list[tuple[str, Array, float]]:
    """The global and local-nonglobal minimizers on a ball: kind, point and multiplier."""
    solution = solve_dense(problem)
    found = [
        ("global", x, solution.multiplier) for x in global_minimizers(solution, matrix, offset)
    ]
    if (other := local_nonglobal_floats(problem)) is not None:
        found.append(("local-nonglobal", other.x, other.multiplier))
    return found


def on_ball(scaled: Scaled) -> list[tuple[str, Array]]:
    found = local_minimizers(
        scaled.penalised(0.0), np.diag(scaled.lens.weights), scaled.lens.offset
    )
    return [(f"{kind} minimizer on the ball", v) for kind, v, _ in found]


def on_cylinder(scaled: Scaled) -> list[tuple[str, Array]]:
    """The local minimizers under ``|As + b| <= theta`` alone.

    They are isolated along A's null space only if the objective is strictly convex there.
    Otherwise there are none, or they slide to the sphere, where both constraints are active.
    """
    lens, hessian, r = scaled.lens, scaled.hessian, scaled.lens.rank
    n = len(hessian)
    if not r or (r < n and np.linalg.eigvalsh(hessian[r:, r:])[0] <= ROUNDING):
        return []
    # v = origin + basis @ u with |u| <= 1, and the free coordinates at their optimum.
    origin, basis = np.zeros(n), np.zeros((n, r))
    origin[:r] = -lens.offset[:r] / lens.weights[:r]
    basis[:r] = np.diag(lens.bound / lens.weights[:r])
    origin[r:] = -np.linalg.solve(hessian[r:, r:], (hessian @ origin + scaled.gradient)[r:])
    basis[r:] = -np.linalg.solve(hessian[r:, r:], (hessian @ basis)[r:])
    if not abs(basis).max() < ROUNDING**-2:  # the cylinder's wall is nowhere near the ball
        return []
    reduced = basis.T @ hessian @ basis
    slope = basis.T @ (hessian @ origin + scaled.gradient)
    found = local_minimizers(Subproblem((reduced + reduced.T) / 2, slope, 1.0), basis, origin)
    return [(f"{kind} minimizer on the cylinder", origin + basis @ u) for kind, u, _ in found]


def on_axis(scaled: Scaled) -> tuple[Array, float]:
    """The minimizers among the points where ``|As + b|`` is least on the ball, and their μ."""
    centre, r = scaled.lens.nearest, scaled.lens.rank
    room = 1 - centre @ centre
    if r == len(centre) or room <= ROUNDING:
        return centre[None], 0.0
    slope = (scaled.hessian @ centre + scaled.gradient)[r:]
    solution = solve_dense(Subproblem(scaled.hessian[r:, r:], slope, float(np.sqrt(room))))
    return centre + np.pad(solution.points, ((0, 0), (r, 0))), solution.multiplier
