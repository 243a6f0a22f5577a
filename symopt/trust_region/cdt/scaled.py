"""The two-ball problem in the coordinates of its `Lens`, with an objective of size 1."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from symopt.compiler.arrays import Array
from symopt.errors import InputError
from symopt.results import Step, Trace
from symopt.trust_region.cdt.geometry import Lens
from symopt.trust_region.cdt.problems import TwoBall, TwoBallSolution
from symopt.trust_region.dense.secular import length
from symopt.trust_region.subproblems import Subproblem

SAME_VALUE = 1e-12  # relative to the terms that make up the value
_SAME_POINT = 1e-5  # a flat minimum fixes its point only to the root of the rounding error
_ACTIVE = 1e-9


@dataclass(frozen=True, eq=False)
class Scaled:
    """The objective is ``size * (gradient'v + v'(hessian)v/2)``."""

    problem: TwoBall
    lens: Lens
    hessian: Array
    gradient: Array
    size: float

    @classmethod
    def of(cls, problem: TwoBall) -> "Scaled":
        axes, given = problem.lens.axes, problem.subproblem
        hessian, gradient = axes.T @ given.hessian @ axes, axes.T @ given.gradient
        if not (np.isfinite(hessian).all() and np.isfinite(gradient).all()):
            raise InputError("the objective overflows the floats; change the units")
        size = float(max(abs(hessian).max(), abs(gradient).max())) or 1.0
        return cls(problem, problem.lens, (hessian + hessian.T) / 2 / size, gradient / size, size)

    def values(self, v: Array) -> Array:
        return np.asarray((v * (self.gradient + v @ self.hessian / 2)).sum(axis=-1))

    def tolerance(self, v: Array) -> float:
        """Values nearer than this to that of v count as equal to it."""
        return SAME_VALUE * float(abs(v) @ (abs(self.gradient) + abs(self.hessian) @ abs(v)))

    def penalised(self, rho: float) -> Subproblem:
        """The objective plus ``ρ |weights * v + offset|² / 2``, on the ball alone."""
        weights = self.lens.weights
        return Subproblem(
            self.hessian + np.diag(rho * weights**2),
            self.gradient + rho * weights * self.lens.offset,
            1.0,
        )

    def step(self, rule: str, detail: str, v: Array) -> Step:
        point = tuple((self.lens.axes @ v).tolist())
        return Step(rule, detail, point, float(self.values(v)) * self.size)

    def multipliers(self, v: Array) -> tuple[float, float, float]:
        """The μ and ρ that fit (4.2) best, zero for a slack constraint, and the misfit."""
        lens = self.lens
        normals = np.column_stack([v, lens.weights * (lens.weights * v + lens.offset)])
        sizes = np.linalg.norm(normals, axis=0)
        near = np.array([1 - length(v), lens.bound - lens.residual(v)]) <= _ACTIVE
        active = near & (sizes > 0)
        slope, fitted = self.hessian @ v + self.gradient, np.zeros(2)
        if active.any():
            fitted[active] = nnls(normals[:, active] / sizes[active], -slope)[0] / sizes[active]
        return float(fitted[0]), float(fitted[1]), length(slope + normals @ fitted)

    def best(self, candidates: Array) -> Array:
        """The distinct rows of least value, the most nearly stationary first."""
        values = self.values(candidates)
        tied = candidates[values <= values.min() + self.tolerance(candidates[values.argmin()])]
        kept: list[Array] = []
        for v in sorted(tied, key=lambda v: self.multipliers(v)[2]):
            if all(length(v - other) > _SAME_POINT * length(v) for other in kept):
                kept.append(v)
        return np.array(kept)

    def answer(
        self, rows: Array, mu: float, rho: float, method: str, steps: list[Step]
    ) -> TwoBallSolution:
        points, given, unit = rows @ self.lens.axes.T, self.problem.subproblem, self.lens.unit
        multipliers = (
            mu * (self.size / given.radius / given.radius),
            rho * (self.size / unit / unit),
        )
        return TwoBallSolution(
            points[0], given.value(points[0]), multipliers, points, method, Trace(tuple(steps))
        )
