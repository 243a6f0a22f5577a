"""The feasible set, in coordinates that make it round."""

from dataclasses import dataclass

import numpy as np

from symopt.compiler.arrays import Array
from symopt.errors import InputError

_ROUNDING = 8 * float(np.finfo(float).eps)  # of an eigenvalue, for each row of a unit matrix


@dataclass(frozen=True)
class Intersection:
    """The points x = ``frame @ u`` with u'Mu <= 1 for every M of `matrices`.

    The m matrices sum to the identity, so the set of u holds the unit ball and lies in the ball
    of radius sqrt(m). Gradient steps and tolerances then need no scale from the user.
    """

    frame: Array
    matrices: Array

    @classmethod
    def from_matrices(cls, matrices: Array) -> "Intersection":
        """From semidefinite matrices (m, n, n), whose sum must be definite."""
        matrices = (matrices + matrices.swapaxes(1, 2)) / 2
        total = matrices.sum(axis=0)
        # A unit diagonal first: variables in very different units are no sign of singularity.
        units = 1 / np.sqrt(np.where(total.diagonal() > 0, total.diagonal(), 1.0))
        eigenvalues, vectors = np.linalg.eigh(units[:, None] * total * units)
        axes = units[:, None] * vectors
        if eigenvalues[0] <= _ROUNDING * len(total) * eigenvalues[-1]:
            line = axes[:, 0] / axes[np.abs(axes[:, 0]).argmax(), 0]
            raise InputError(
                "the intersection of the ellipsoids is unbounded, to within rounding, along "
                f"{(line.round(6) + 0.0).tolist()}; add a matrix that is positive in that direction"
            )
        frame = axes / np.sqrt(eigenvalues)
        return cls(frame, frame.T @ matrices @ frame)

    @property
    def dimension(self) -> int:
        return len(self.frame)

    def levels(self, u: Array) -> Array:
        """The m values u'Mu."""
        return np.asarray(self.matrices @ u @ u)

    def gauge(self, u: Array) -> float:
        """The norm whose unit ball is the set."""
        return float(np.sqrt(max(self.levels(u).max(), 0.0)))

    def pulled_in(self, u: Array) -> Array:
        """The point itself if it is feasible, else the last feasible one on its ray."""
        return u / max(1.0, self.gauge(u))

    def boundary_point(self, rng: np.random.Generator) -> Array:
        direction = rng.standard_normal(self.dimension)
        return direction / self.gauge(direction)
