"""Semidefinite programs through CVXPY."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from symopt.budget import Budget
from symopt.conic.cone import Array, Cone
from symopt.errors import InputError

DEFAULT_SOLVER = "SCS"
_MATRIX_SOLVERS = {"SCS", "CLARABEL", "CVXOPT", "MOSEK", "SDPA", "COPT", "COSMO"}
# The answer is a hint: Newton's method refines its points and rounding repairs its bound.
_SCS_TOLERANCE = 1e-7
_SETUP_SECONDS_PER_ENTRY = 4e-6  # empirical: CVXPY's compilation, which no clock interrupts


@dataclass(frozen=True)
class Optimum:
    value: float
    x: Array
    y: Array  # the multipliers of the equations, scaled so that y . direction = 1
    is_converged: bool


def installed_solver(solver: object, default: str, able: set[str], kind: str) -> str:
    """The name that CVXPY knows `solver` by, if it is installed and among the `able` ones."""
    name = default if solver is None else str(solver).upper()
    if name in ("SCS", "CLARABEL"):  # always installed, and CVXPY is slow to import
        return name
    import cvxpy

    choices = sorted(able.intersection(cvxpy.installed_solvers()))
    if name not in choices:
        raise InputError(
            f"solver={solver!r} is no installed {kind} solver; choose among "
            f"{', '.join(choices)}, or leave it out"
        )
    return name


def solver_name(solver: object) -> str:
    return installed_solver(solver, DEFAULT_SOLVER, _MATRIX_SOLVERS, "semidefinite")


def solver_fits(sizes: list[int], solver: str, budget: Budget) -> bool:
    if solver == "SCS":
        flops = 200.0 * sum(10 * n**3 for n in sizes)
        return budget.affords(flops=flops, memory=sum(2000 * n * n for n in sizes))
    # Interior-point solvers factor a dense matrix of the order of a block's entries.
    entries = [n * (n + 1) / 2 for n in sizes]
    flops, memory = 30 * sum(e**3 for e in entries), sum(60 * e * e for e in entries)
    return budget.affords(flops=flops, memory=memory)


def maximize_level(
    matrix: Any,
    b: Array,
    direction: Array,
    cone: Cone,
    solver: str,
    budget: Budget,
    iterations: int = 2500,
) -> Optimum | None:
    """Maximize t with ``Ax + t * direction = b`` and x in the cone. None if no optimum is seen.

    `iterations` limits SCS.
    """
    setup = _SETUP_SECONDS_PER_ENTRY * (matrix.nnz + cone.length)
    budget.check(setup)
    import cvxpy

    grams = [cvxpy.Variable((n, n), PSD=True) for n in cone.sizes]
    level = cvxpy.Variable()
    flat = cvxpy.hstack([cvxpy.vec(gram, order="C") for gram in grams])
    equations = matrix @ flat + level * direction == b
    problem = cvxpy.Problem(cvxpy.Maximize(level), [equations])
    options: dict[str, Any] = {}
    if solver == "SCS":
        options = {"eps": _SCS_TOLERANCE, "max_iters": iterations}
    clock = {"SCS": "time_limit_secs", "CLARABEL": "time_limit"}.get(solver)
    if clock and math.isfinite(budget.remaining):
        options[clock] = max(budget.remaining - setup, 0.01)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about inaccuracy, which is expected here
            problem.solve(solver=solver, **options)
    except cvxpy.SolverError:
        return None
    finally:
        budget.check()
    if level.value is None or equations.dual_value is None:
        return None
    y = np.asarray(equations.dual_value, dtype=float)
    x, mass = np.concatenate([gram.value.ravel() for gram in grams]), float(y @ direction)
    if not (np.isfinite(x).all() and np.isfinite(y).all() and mass):
        return None
    return Optimum(float(level.value), x, y / mass, problem.status == cvxpy.OPTIMAL)
