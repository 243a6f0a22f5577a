"""The global minimizer of a dense subproblem: the KKT point with ``G + μI`` semidefinite."""

import math
from dataclasses import replace

import numpy as np

from symopt.compiler.arrays import Array
from symopt.errors import InputError
from symopt.results import Step, Trace
from symopt.trust_region.dense.secular import SecularEquation, length
from symopt.trust_region.dense.tridiagonal import ROUNDING, TINY, Tridiagonal
from symopt.trust_region.dense.whitening import whiten
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import EPSILON, STRIP, Subproblem

# Binary exponents of the scaled radius. Below the first, G is lost beside g in rounding; above
# the second, g is lost beside G at the boundary.
_SMALLEST_RADIUS, _LARGEST_RADIUS = -400, 1000
_HARMLESS = 16  # an exponent that leaves both limits within the range of floats


def solve_dense(problem: Subproblem) -> Solution:
    """The global minimizer on a ball, a sphere or an ellipsoid, for one tridiagonalisation.

    >>> solution = solve_dense(Subproblem.read([[-2, 0], [0, 1]], [0, 1], 1))
    >>> round(solution.value, 10), solution.hard_case, len(solution.points)
    (-1.1666666667, True, 2)
    """
    with np.errstate(all="ignore"):
        whitening = whiten(problem)
        solution = whitening.restore(_solve_round(whitening.problem))
    if not math.isfinite(solution.value):
        raise InputError("the minimum overflows the floats; change the units")
    return solution


def _uncertainties(hessian: Array, values: Array, vectors: Array, norm: float) -> Array:
    """How far rounding, in the data or in the reduction, may have moved each eigenvalue.

    Measured along each eigenvector, so that small eigenvalues beside huge ones stay apart.
    """
    residuals = hessian @ vectors - vectors * values
    sizes = abs(vectors)
    strips = (abs(hessian[k : k + STRIP]) @ sizes for k in range(0, len(hessian), STRIP))
    sensitivities = (sizes * np.vstack(list(strips))).sum(axis=0)
    measured = 2 * np.array([length(residual) for residual in residuals.T])
    return np.asarray(measured + ROUNDING * np.minimum(sensitivities, norm))


def _solve_round(problem: Subproblem) -> Solution:
    # Powers of two scale exactly: G by 2**-a, g by 2**-b, and so the point by 2**(a - b).
    largest = max(problem.hessian.max(), -problem.hessian.min())
    a, b = math.frexp(largest)[1], math.frexp(abs(problem.gradient).max())[1]
    mantissa, power = math.frexp(problem.radius)
    if not problem.gradient.any():
        b = a + power
    if not largest:
        a = b - power
    a = max(a, _SMALLEST_RADIUS + b - power)
    radius = math.ldexp(mantissa, min(power + a - b, _LARGEST_RADIUS))
    if abs(a) <= _HARMLESS:  # spares a copy of G; g takes over the factor
        a, b = 0, b - a
    hessian = np.ldexp(problem.hessian, -a) if a else problem.hessian
    gradient = np.ldexp(problem.gradient, -b)

    matrix = Tridiagonal.of(hessian)
    values, vectors = matrix.lowest_eigenpairs()
    eigenvectors = matrix.rotate(vectors)
    noise = _uncertainties(hessian, values, eigenvectors, matrix.norm)
    tied = values - values[0] <= noise + noise[0]
    least = 0.0 if abs(values[0]) <= noise[0] else float(values[0])
    h = matrix.rotate(gradient, transpose=True)
    components = vectors.T @ h
    equation = SecularEquation(
        matrix,
        least,
        np.where(tied, 0.0, values - least),
        vectors,
        components,
        h - vectors @ components,
    )

    floor = 0.0 if problem.on_sphere else max(least, 0.0)  # the ball needs μ >= 0
    if floor == 0:
        without_pole = replace(equation, components=np.where(tied, 0.0, components))
        centre = without_pole.at(0.0)[0]
        # What rounding can leave of g along the eigenspace: its own, and that of the vectors.
        stray = ROUNDING * length(abs(gradient) @ abs(eigenvectors[:, tied]))
        stray += length(noise[tied]) * min(length(centre), radius)
        if length(components[tied]) <= max(stray, TINY * radius):
            equation = without_pole
            if length(centre) <= radius * (1 + ROUNDING):
                return _hard_case(
                    problem,
                    np.ldexp(matrix.rotate(centre), b - a),
                    eigenvectors[:, tied],
                    components[tied],
                    float(np.ldexp(least, a)),
                )

    t, y, steps = equation.root(radius, max(floor, equation.lower_bound(radius)))
    if not problem.on_sphere and t == least and length(y) < radius:
        x, rule = np.ldexp(matrix.rotate(y), b - a), Step("interior", "the Newton point is inside")
    else:
        x = matrix.rotate(y / length(y)) * problem.radius
        rule = Step("secular equation", f"{steps} Newton steps on the tridiagonal matrix")
    solution = _report(problem, x, float(np.ldexp(t - least, a)), float(np.ldexp(least, a)), rule)
    return replace(solution, iterations=steps)


def _hard_case(
    problem: Subproblem, centre: Array, eigenspace: Array, components: Array, least: float
) -> Solution:
    fraction = length(centre) / problem.radius
    room = (1 - fraction) * (1 + fraction)
    directions = eigenspace * (problem.radius * math.sqrt(room if room > 4 * EPSILON else 0.0))
    if least == 0 and not problem.on_sphere:
        x = centre
    elif components.any():  # all are minimizers to rounding; this one also for what was dropped
        x = centre - directions @ (components / length(components))
    else:
        x = centre + directions[:, 0]
    rule = Step("hard case", f"g is orthogonal to an eigenspace of dimension {len(components)}")
    return replace(
        _report(problem, x, 0.0 - least, least, rule),
        hard_case=True,
        centre=centre,
        directions=directions if directions.any() else directions[:, :0],
    )


def _report(problem: Subproblem, x: Array, multiplier: float, least: float, rule: Step) -> Solution:
    product = problem.hessian @ x
    value = float(x @ (problem.gradient + product / 2))
    return Solution(
        x,
        value,
        multiplier,
        "dense",
        directions=np.empty((len(x), 0)),
        residual=length(product + multiplier * x + problem.gradient),
        least_eigenvalue=least,
        trace=Trace((replace(rule, value=value),)),
    )
