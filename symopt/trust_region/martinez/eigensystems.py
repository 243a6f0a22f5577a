"""The coordinates of Martínez's section 2, in floats."""

from dataclasses import dataclass

from scipy import linalg

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.errors import InputError
from symopt.trust_region.subproblems import EPSILON, INDEFINITE_METRIC, Subproblem

_FLOPS = 2.0  # empirical, times the cube of the order
_GRACE = 0.5  # seconds, so that a small eigensystem is never refused


def require_dense(problem: Subproblem) -> None:
    if not problem.is_dense:
        raise InputError(
            "this needs the whole eigensystem, which a sparse matrix or a LinearOperator "
            "does not give; pass dense arrays"
        )


@dataclass(frozen=True, eq=False)
class Eigensystem:
    """``V'GV = diag(values)``, rising, with ``V'MV = I`` and ``components = V'g``."""

    values: Array
    vectors: Array
    components: Array

    @property
    def noise(self) -> float:
        """What rounding leaves of a component or a gap that is 0, relative to the largest."""
        return 4 * len(self.values) * EPSILON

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
