"""What the trust-region methods return."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import sympy

from symopt.compiler.arrays import Array, quiet_floats
from symopt.results import Certificate, Trace
from symopt.results.summaries import Certifiable


@dataclass(frozen=True, eq=False)
class Solution(Certifiable):
    """A point found in floats, with ``(G + multiplier * M) x = -g``.

    Attributes
    ----------
    hard_case, centre, directions
        In the hard case, the solutions are ``centre + directions @ u`` for the unit vectors u;
        if the multiplier is 0 on the ball, for all u of length at most 1. Otherwise `directions`
        has no columns. A matrix-free method gives only the one direction that it found.
    residual, least_eigenvalue
        The length of ``(G + multiplier * M) x + g``, and the least eigenvalue of G relative to
        M. For a matrix-free method that is an estimate from above.
    products, iterations
        The products with G that a matrix-free method took, and the method's own steps.
    status, lower, upper, certificate
        With ``certify=True``, as for `symopt.minimize`. Otherwise nothing is proved.
    """

    _heading = "Trust-region step"
    _shown: ClassVar[tuple[str, ...]] = (
        "value",
        "x",
        "multiplier",
        "hard_case",
        "method",
        "converged",
    )

    x: Array
    value: float
    multiplier: float
    method: str
    hard_case: bool = False
    centre: Array | None = None
    directions: Array = field(default_factory=lambda: np.empty((0, 0)))
    residual: float = 0.0
    least_eigenvalue: float = float("nan")
    products: int = 0
    iterations: int = 0
    converged: bool = True
    trace: Trace = field(default_factory=Trace)
    status: str = "numerical"
    lower: sympy.Expr = -sympy.oo
    upper: sympy.Expr = sympy.oo
    certificate: Certificate | None = None

    @property
    @quiet_floats
    def points(self) -> Array:
        """As rows, `x` first: all solutions if there are one or two, and else the axes' ends."""
        if self.centre is None or not self.directions.size:
            return self.x[None]
        ends = self.centre + np.vstack([self.directions.T, -self.directions.T])
        distances = np.linalg.norm(ends - self.x, axis=1)
        is_x = distances <= 1e-6 * np.linalg.norm(self.directions[:, 0])
        return np.vstack([self.x, ends[~is_x]])
