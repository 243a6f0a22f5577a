"""The coordinates of Martínez's section 2, in floats."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg

from symopt.budget import Budget
from symopt.errors import InputError
from symopt.trust_region.subproblems import Array, Subproblem

EPSILON = float(np.finfo(float).eps)
_FLOPS = 2.0  # empirical, times the cube of the order
_GRACE = 0.5  # seconds, so that a small eigensystem is never refused
INDEFINITE_METRIC = "the metric is not positive definite, so it describes no ellipsoid"


def require_dense(problem: Subproblem) -> None:
    if not problem.is_dense:
        raise InputError(
            "this needs the whole eigensystem, which a sparse matrix or a LinearOperator "
            "does not give; pass dense arrays"
        )


def times_metric(problem: Subproblem, x: Array) -> Any:
    return x if problem.metric is None else problem.metric @ x


def residual_of(problem: Subproblem, x: Array, multiplier: float) -> float:
    stationarity = problem.hessian @ x + multiplier * times_metric(problem, x) + problem.gradient
    return float(linalg.norm(stationarity, check_finite=False))


@dataclass(frozen=True, eq=False)
class Eigensystem:
    """``V'GV = diag(values)``, rising, with ``V'MV = I`` and ``components = V'g``."""

    values: Array
    vectors: Array
    components: Array

    @classmethod
    def of(cls, problem: Subproblem, budget: Budget | None = None) -> "Eigensystem":
        require_dense(problem)
        if budget is not None:
            budget.extended(_GRACE).before_call(_FLOPS * float(len(problem.gradient)) ** 3)
        try:
            values, vectors = linalg.eigh(problem.hessian, problem.metric)
        except linalg.LinAlgError:
            raise InputError(f"in floating point, {INDEFINITE_METRIC}") from None
        return cls(values, vectors, vectors.T @ problem.gradient)
