"""The two convex problems on the feasible set: a linear maximum and a projection."""

from functools import cached_property
from typing import Any

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.conic.calls import solve_quietly
from symopt.conic.solvers import installed_solver
from symopt.errors import UndecidedError
from symopt.tensor.ellipsoids.intersection import Intersection

DEFAULT_SOLVER = "CLARABEL"
_OPTIONS: dict[str, dict[str, Any]] = {"SCS": {"eps_abs": 1e-8, "eps_rel": 1e-8, "max_iters": 5000}}
_NULL = 1e-14  # an eigenvalue that is only rounding, as the matrices sum to the identity


class SolverFailure(UndecidedError):
    """A cone program came back without a point."""


def cone_solver_name(solver: object) -> str:
    return installed_solver(solver, DEFAULT_SOLVER, "second-order cone")


class ConePrograms:
    """Each program is compiled at its first use; after that only a parameter changes.

    One ellipsoid is the unit ball in these coordinates, and needs no program.
    """

    def __init__(self, region: Intersection, solver: str, budget: Budget) -> None:
        self.region, self.solver, self.budget = region, solver, budget
        self._is_ball = len(region.matrices) == 1 or region.dimension == 1

    def support_point(self, direction: Array) -> Array:
        """A feasible point that lies farthest in a nonzero direction."""
        unit: Array = direction / np.abs(direction).max()
        unit /= np.linalg.norm(unit)
        if self._is_ball:
            return unit / self.region.gauge(unit)
        return self._solve(self._linear, unit)

    def projection(self, point: Array) -> Array:
        """The nearest feasible point."""
        if self._is_ball or self.region.gauge(point) <= 1:
            return self.region.pulled_in(point)
        return self._solve(self._nearest, point)

    @cached_property
    def _factors(self) -> list[Array]:
        """R with R'R = M. Triangular and without null rows, it halves the solver's entries."""
        factors = []
        for eigenvalues, vectors in zip(*np.linalg.eigh(self.region.matrices)):
            if (kept := eigenvalues > _NULL).any():
                root = (vectors[:, kept] * np.sqrt(eigenvalues[kept])).T
                factors.append(np.asarray(np.linalg.qr(root, mode="r")))
        return factors

    def _build(self, *, is_projection: bool) -> Any:
        import cvxpy

        u, c = cvxpy.Variable(self.region.dimension), cvxpy.Parameter(self.region.dimension)
        # |u - c|²/2 without its constant, so that c enters the linear cost alone.
        cost = cvxpy.sum_squares(u) / 2 - c @ u if is_projection else -c @ u
        cones = [cvxpy.SOC(cvxpy.Constant(1.0), factor @ u) for factor in self._factors]
        return cvxpy.Problem(cvxpy.Minimize(cost), cones)

    @cached_property
    def _linear(self) -> Any:
        return self._build(is_projection=False)

    @cached_property
    def _nearest(self) -> Any:
        return self._build(is_projection=True)

    def _solve(self, problem: Any, vector: Array) -> Array:
        m, n = len(self.region.matrices), self.region.dimension
        self.budget.before_call(100.0 * m * n**3)  # some 15 sparse factorizations, below BLAS speed
        (parameter,), (u,) = problem.parameters(), problem.variables()
        parameter.value = vector
        # The answer may be inaccurate: the callers test every gain.
        if not solve_quietly(problem, self.solver, _OPTIONS.get(self.solver, {})):
            self.budget.check()
            raise SolverFailure(f"{self.solver} failed on a cone program")
        if u.value is None or not np.isfinite(u.value).all():
            raise SolverFailure(f"{self.solver} called a cone program {problem.status}")
        return self.region.pulled_in(np.array(u.value, dtype=float))
