"""Stationary points at which both constraints are active, by Newton's method from many starts.

At a minimizer with independent normals, ``G + μI + ρA'A`` has at most one negative eigenvalue.
So where the dual has a gap, μ lies between the two rightmost poles of the secular function of
``G + ρA'A``. The starts follow those two branches as ρ varies.
"""

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.trust_region.cdt.scaled import Scaled
from symopt.trust_region.dense.tridiagonal import ROUNDING
from symopt.trust_region.subproblems import EPSILON

_BISECTIONS = 30
_NEWTON_STEPS = 40
_LONGEST_STEP = 0.5  # of the radius


def _spectrum(scaled: Scaled, rho: float) -> tuple[Array, Array, Array]:
    """The eigenvalues, the eigenvectors and the gradient in their basis, at one penalty."""
    problem = scaled.penalised(rho)
    values, vectors = np.linalg.eigh(problem.hessian)
    return values, vectors, problem.gradient @ vectors


def branch_starts(scaled: Scaled, penalties: Array, budget: Budget) -> Array:
    """For each ρ, the roots of φ between the poles, and the hard cases at the poles themselves."""
    spectra = []
    for rho in penalties:
        budget.before_call(10.0 * len(scaled.gradient) ** 3)
        spectra.append(_spectrum(scaled, rho))
    values, vectors, components = (np.array(part) for part in zip(*spectra))

    def points(mu: Array) -> Array:
        return np.asarray(-components / (values + mu[:, None]))

    def bisect(low: Array, high: Array, power: int, level: float) -> Array:
        """Where φ (power 0) or -φ′/2 (power 1) falls through `level`, from `low` to `high`."""
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            above = (points(middle) ** 2 / (values + middle[:, None]) ** power).sum(axis=1) > level
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return (low + high) / 2

    poles = -values[:, 0], -values[:, 1]
    valley = bisect(poles[1], poles[0], 1, 0.0)
    starts = [points(bisect(pole, valley, 0, 1.0)) for pole in poles]
    for k, pole in enumerate(poles):
        centre = np.nan_to_num(points(pole), nan=0.0, posinf=0.0, neginf=0.0)
        reach = np.sqrt(np.maximum(1 - (centre**2).sum(axis=1), 0.0))
        for sign in (1, -1):
            starts.append(centre.copy())
            starts[-1][:, k] = sign * reach
    rows = np.einsum("pij,spj->spi", vectors, np.array(starts)).reshape(-1, values.shape[1])
    rows /= np.linalg.norm(rows, axis=1)[:, None]
    return np.asarray(rows[np.isfinite(rows).all(axis=1)])


def newton(scaled: Scaled, starts: Array, budget: Budget) -> Array:
    """Where the iteration on the KKT equations leads from each row, converged or not."""
    lens, (count, n) = scaled.lens, starts.shape
    v, multipliers, moving = starts.copy(), np.zeros((count, 2)), np.arange(count)
    diagonal = np.arange(n)
    for iteration in range(_NEWTON_STEPS):
        budget.before_call(float(len(moving)) * n**3)
        x = v[moving]
        # Dividing the second constraint by its bound keeps its normal of size 1, however thin.
        residual = lens.weights * x + lens.offset
        normals = np.stack([x, lens.weights * residual / lens.bound], axis=2)
        slope = x @ scaled.hessian + scaled.gradient
        if not iteration:
            multipliers = -(np.linalg.pinv(normals) @ slope[..., None])[..., 0]
        mu, rho = multipliers[moving, :1], multipliers[moving, 1:] / lens.bound
        system = np.zeros((len(x), n + 2, n + 2))
        system[:, :n, :n] = scaled.hessian
        system[:, diagonal, diagonal] += mu + rho * lens.weights**2 + ROUNDING
        system[:, :n, n:], system[:, n:, :n] = normals, normals.transpose(0, 2, 1)
        system[:, [n, n + 1], [n, n + 1]] = -(EPSILON**2)
        right = np.column_stack(
            [
                slope + (normals @ multipliers[moving, :, None])[..., 0],
                ((x**2).sum(axis=1) - 1) / 2,
                ((residual**2).sum(axis=1) / lens.bound - lens.bound) / 2,
            ]
        )[..., None]
        try:
            step = np.linalg.solve(system, right)[..., 0]
        except np.linalg.LinAlgError:  # symmetric data can make one system exactly singular
            step = (np.linalg.pinv(system) @ right)[..., 0]
        step[~np.isfinite(step).all(axis=1)] = 0.0
        sizes = np.linalg.norm(step[:, :n], axis=1)
        step *= (_LONGEST_STEP / np.maximum(sizes, _LONGEST_STEP))[:, None]
        v[moving] -= step[:, :n]
        multipliers[moving] -= step[:, n:]
        moving = moving[(sizes > ROUNDING) & (abs(multipliers[moving]).max(axis=1) < EPSILON**-2)]
        if not len(moving):
            break
    return v
