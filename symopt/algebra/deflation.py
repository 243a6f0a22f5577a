"""The equations of the smooth stratum on which an approximate point lies.

Every choice is made from approximate values, so the caller must test the result exactly.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq, fmpq_mpoly

from symopt.algebra.dyadics import to_float
from symopt.algebra.effort import Effort
from symopt.algebra.rings import Minors, irreducible_factors, ring_of, substitute, support, to_terms
from symopt.checker.polynomials import Rational, enclose

_FLOAT_RANK = 1e-9  # a smaller pivot may be only rounding error


class Vicinity:
    """The box about `centre`, with these `radii`, in which the true point is believed to lie."""

    def __init__(self, centre: Sequence[Rational], radii: Sequence[Rational]) -> None:
        self._centre, self._radii = centre, radii
        gens = ring_of(len(centre)).gens()
        self._shift = {i: c + r * x for i, (c, r, x) in enumerate(zip(centre, radii, gens))}

    def remoteness(self, p: fmpq_mpoly, effort: Effort) -> float:
        """The value at the centre over the change within the box: at most 1 if `p` has a zero."""
        effort.spend(len(p) * (15 + 3 * int(p.total_degree()) + len(self._centre) / 8))
        value, change = enclose(to_terms(p), self._centre, self._radii)
        if not value or not change:
            return np.inf if value else 0.0
        if abs(value) <= change:  # this bound is coarse; a Taylor expansion gives a sharper one
            change = sum(map(abs, substitute(p, self._shift, effort).coeffs()), -abs(value))
        return to_float(abs(value) / change) if change else np.inf

    def may_vanish(self, p: fmpq_mpoly, effort: Effort) -> bool:
        return self.remoteness(p, effort) <= 1

    def vanishing_factors(self, p: fmpq_mpoly, effort: Effort) -> list[fmpq_mpoly]:
        """The irreducible factors that may vanish, the likeliest first. One does if `p` does."""
        factors = irreducible_factors(p, effort) if p else []
        if len(factors) < 2:
            return factors
        ranked = sorted((self.remoteness(f, effort), k) for k, f in enumerate(factors))
        return [factors[k] for remoteness, k in ranked if remoteness <= max(1, ranked[0][0])]

    def gradient(self, p: fmpq_mpoly, effort: Effort) -> list[float]:
        """The direction of the gradient in units of the radii; entries that may vanish are zero."""
        row = [fmpq(0)] * len(self._centre)
        for i in support(p):
            if self._radii[i] and not self.may_vanish(slope := p.derivative(i), effort):
                row[i] = slope(*self._centre) * self._radii[i]
        largest = max(map(abs, row)) or 1
        return [float(c / largest) for c in row]


class RegularSystem:
    """Irreducible `equations` that hold in a vicinity, and a nonsingular block of their Jacobian.

    `precision` is the vicinity's relative size. `pivots` are the block's variables.
    """

    def __init__(
        self, equations: Sequence[fmpq_mpoly], vicinity: Vicinity, precision: float, effort: Effort
    ) -> None:
        self.equations, self._vicinity, self._precision = list(equations), vicinity, precision
        jacobian = np.array([vicinity.gradient(p, effort) for p in equations])
        self._singular = [p for p, row in zip(equations, jacobian) if not row.any()]
        self._rows: list[int] = []
        self.pivots: list[int] = []
        # Among entries of like size, a variable of low degree gives the smaller field.
        degrees = np.array([[max(int(e), 1) for e in p.degrees()] for p in equations])
        while (visible := np.abs(jacobian) > max(precision**0.5, _FLOAT_RANK)).any():
            merit = np.abs(jacobian) * visible / degrees**2
            i, j = np.unravel_index(merit.argmax(), merit.shape)
            jacobian = jacobian - np.outer(jacobian[:, j] / jacobian[i, j], jacobian[i])
            self._rows.append(int(i))
            self.pivots.append(int(j))

    def _bordered_minors(self, effort: Effort) -> list[fmpq_mpoly]:
        """The minors whose vanishing says that the Jacobian has no greater rank than the block."""
        others = [k for k in range(len(self.equations)) if k not in self._rows]
        variables = sorted({i for p in self.equations for i in support(p)} - {*self.pivots})
        if not others or not variables:
            return []
        columns = (*self.pivots, *variables)
        effort.spend(2 * len(self.equations) * len(columns))
        minors = Minors([[p.derivative(j) for j in columns] for p in self.equations], effort)
        block = range(len(self.pivots))
        return [
            minors((k, *self._rows), (*block, j))
            for k in others
            for j in range(len(block), len(columns))
        ]

    def _extended(self, more: Sequence[fmpq_mpoly], effort: Effort) -> "RegularSystem | None":
        equations = list(self.equations)
        for p in more:
            if p and self._vicinity.may_vanish(p, effort):
                factors = self._vicinity.vanishing_factors(p, effort)
                equations += [f for f in factors if f not in equations]
        if len(equations) == len(self.equations):
            return None
        return RegularSystem(equations, self._vicinity, self._precision, effort)

    def deflated(self, effort: Effort) -> "RegularSystem | None":
        """The system with the Jacobian's vanishing minors added; None if they add nothing."""
        gradients = [p.derivative(i) for p in self._singular for i in support(p)]
        return self._extended(gradients, effort) or self._extended(
            self._bordered_minors(effort), effort
        )
