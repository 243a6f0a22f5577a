"""The change of variables that turns an ellipsoid into a ball."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack, solve_triangular

from symopt.compiler.arrays import Array
from symopt.errors import InputError
from symopt.trust_region.dense.tridiagonal import ROUNDING
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import Subproblem


@dataclass(frozen=True, eq=False)
class Whitening:
    """With ``M = LL'`` and ``y = L's``, `original` in s is `problem` in y, which has no metric.

    Values and multipliers are the same in both. Without a metric, `factor` is None.
    """

    original: Subproblem
    problem: Subproblem
    factor: Array | None

    def back(self, y: Array) -> Array:
        """The point s of a point y, or the same for each column."""
        if self.factor is None or not y.size:
            return y
        return np.asarray(solve_triangular(self.factor, y, lower=True, trans="T"))

    def restore(self, solution: Solution) -> Solution:
        """A solution of `problem` as one of `original`."""
        if self.factor is None:
            return solution
        x, given = self.back(solution.x), self.original
        return replace(
            solution,
            x=x,
            value=given.value(x),
            centre=None if solution.centre is None else self.back(solution.centre),
            directions=self.back(solution.directions),
            residual=given.residual(x, solution.multiplier),
        )


def _cholesky_factor(metric: Array) -> Array:
    factor, failed = lapack.dpotrf(metric, lower=1, clean=1)
    # Each pivot is compared with its own diagonal entry, so that units do not matter.
    if failed or (np.diag(factor) ** 2 <= ROUNDING * np.diag(metric)).any():
        eigenvalues = np.linalg.eigvalsh(metric)
        if eigenvalues[0] >= -ROUNDING * abs(eigenvalues).max():
            fault = "singular, at least to rounding"
        else:
            fault = "indefinite" if eigenvalues[-1] > 0 else "negative"
        raise InputError(f"the metric is {fault}; an ellipsoid needs a positive definite one")
    return np.asarray(factor)


def whiten(problem: Subproblem) -> Whitening:
    """The same dense problem on a round ball or sphere."""
    if not problem.is_dense:
        raise InputError("this method needs the Hessian and the metric as dense arrays")
    if problem.metric is None:
        return Whitening(problem, problem, None)
    factor = _cholesky_factor(problem.metric)
    lower = np.tril(lapack.dsygst(problem.hessian, factor, lower=1)[0])
    gradient = solve_triangular(factor, problem.gradient, lower=True)
    if not (np.isfinite(lower).all() and np.isfinite(gradient).all()):
        raise InputError("relative to the metric, the data overflow the floats; change the units")
    hessian = lower + np.tril(lower, -1).T
    return Whitening(
        problem, Subproblem(hessian, gradient, problem.radius, problem.on_sphere), factor
    )
