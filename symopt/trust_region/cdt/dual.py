"""The Lagrangian dual, whose value is that of the plain SDP relaxation.

For a fixed ρ the best μ comes from one trust-region subproblem. What remains is concave in ρ,
with the violation of the second constraint for its slope.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.trust_region.cdt.scaled import Scaled
from symopt.trust_region.dense import solve_dense
from symopt.trust_region.dense.tridiagonal import ROUNDING
from symopt.trust_region.subproblems import EPSILON

_STRIDE = math.log(30.0)
_FARTHEST = -2 * math.log(EPSILON)  # of log ρ from 0: beyond, one term is lost beside the other


@dataclass(frozen=True, eq=False)
class Dual:
    """The best ρ, its lower bound in floats, and the minimizers on either side of it."""

    rho: float
    bound: float
    points: Array


def maximize_dual(scaled: Scaled, budget: Budget) -> Dual:
    lens = scaled.lens
    seen: dict[float, tuple[float, float, Array]] = {}

    def violation(log_rho: float) -> float:
        if log_rho not in seen:
            budget.before_call(2.0 * len(scaled.gradient) ** 3)
            rho = math.exp(log_rho)
            v = solve_dense(scaled.penalised(rho)).x
            residual = float(lens.residual(v))
            bound = float(scaled.values(v)) + rho * (residual**2 - lens.bound**2) / 2
            seen[log_rho] = residual - lens.bound, bound, v
        return seen[log_rho][0]

    stride = math.copysign(_STRIDE, violation(0.0))
    end = stride
    while violation(end) * stride > 0 and abs(end) < _FARTHEST:
        end += stride
    if violation(end) * stride <= 0:
        previous = min((t for t in seen if t != end), key=lambda t: abs(t - end))
        end = brentq(violation, previous, end, xtol=ROUNDING, disp=False)
    sides = [[t for t in seen if (seen[t][0] > 0) == outside] for outside in (True, False)]
    closest = [min(side, key=lambda t: abs(t - end)) for side in sides if side]
    return Dual(math.exp(end), seen[end][1], np.array([seen[t][2] for t in closest]))
