"""Algorithm 4: an inexact Newton method for (18), a critical point below a given level.

The unknown is z = (y, s): the displacement from the current minimizer x*, and the level
measured from f(x*). In these coordinates ε is not lost in rounding beside f(x*).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import lsq_linear

from symopt.algebra.dyadics import from_float, to_float
from symopt.budget import Budget
from symopt.checker.polynomials import scale
from symopt.compiler import FloatPolynomial
from symopt.compiler.arrays import Array
from symopt.quartic.forms import TaylorExpansion, Vector
from symopt.quartic.line_search import discriminant

DEFAULT_EPSILON = 1e-8  # section 8
DEFAULT_RESTARTS = 32
_ROUND = 256  # restarts that are drawn at a time, from near to far
_SIGMA, _ETA = 0.5, 0.5  # section 8
# Section 8 has θ = 1/4 and M = 1, with which any long Newton step ends the run. The text
# after Theorem 19 advises θ near 1 and a large M; ours is the length scale of the quartic.
_THETA = 0.999
_MAX_ITERATIONS = 40  # empirical: a longer run is creeping to a stationary point of Ψ
_SHORTEST_STEP = 2.0**-30
# Lengths up to this keep Ψ, which grows as their eighth power, within the range of doubles.
LONGEST = 1e30


@dataclass(frozen=True)
class LevelSearch:
    """How a run of Algorithm 4 ended. `direction` is its last y; `found`, if that lies lower."""

    found: bool
    direction: Array
    iterations: int


class LevelSystem:
    """Φ(y, s) = (F(x* + y), f(x* + y) - f(x*) - s) on s <= -ε, with f divided by its size.

    The size is the largest coefficient of the leading form, so ε is relative to that.
    """

    def __init__(self, expansion: TaylorExpansion, epsilon: float) -> None:
        size = max(map(abs, expansion.leading.values()))
        terms = expansion.linear | expansion.quadratic | expansion.cubic | expansion.leading
        self.expansion, self.epsilon = expansion, epsilon
        self.terms = scale(terms, 1 / size)
        # Beyond this length the leading form outweighs each other term.
        self.reach = max(
            to_float(abs(c) / size) ** (1 / max(1, 4 - len(m))) for m, c in terms.items()
        )

    @cached_property
    def function(self) -> FloatPolynomial:
        return FloatPolynomial(self.terms, self.expansion.count)

    def residual(self, z: Array) -> Array:
        return np.append(self.function.gradient(z[:-1]), self.function.value(z[:-1]) - z[-1])

    def jacobian(self, z: Array) -> Array:
        matrix = np.zeros((len(z), len(z)))
        matrix[:-1, :-1] = self.function.hessian(z[:-1])
        matrix[-1] = np.append(self.function.gradient(z[:-1]), -1)
        return matrix

    def solve(self, start: Array, budget: Budget) -> LevelSearch:
        """Algorithm 4 from x* + start. Step 1′ is taken as soon as its purpose is served."""
        z, alpha = np.append(start, -1.1 * self.epsilon), 1.0
        residual = self.residual(z)
        for iteration in range(_MAX_ITERATIONS):
            budget.check()
            if residual[-1] + z[-1] <= -self.epsilon / 2:
                return LevelSearch(True, z[:-1], iteration)
            upper = np.full(len(z), self.reach)
            upper[-1] = min(self.reach, -self.epsilon - z[-1])
            jacobian, merit = self.jacobian(z), residual @ residual
            d = lsq_linear(jacobian, -residual, (-self.reach, upper), method="bvls").x  # (22)
            if np.sum((jacobian @ d + residual) ** 2) > _THETA**2 * merit:  # Step 2
                break
            while alpha >= _SHORTEST_STEP:  # Step 3
                residual = self.residual(z + alpha * d)
                if residual @ residual < merit:
                    break
                alpha *= _ETA
            else:
                break
            z = z + alpha * d
            sufficient = residual @ residual < (1 - _SIGMA * (1 - _THETA**2) * alpha) * merit
            alpha = 1.0 if sufficient else _ETA * alpha  # Step 4
        return LevelSearch(False, z[:-1], iteration)

    def _starts(self, restarts: int, rng: np.random.Generator) -> Iterator[Array]:
        count = self.expansion.count
        yield np.zeros(count)
        for done in range(0, restarts, _ROUND):
            size = min(restarts - done, _ROUND)
            starts = rng.standard_normal((size, count)) / np.sqrt(count)
            yield from starts * (self.reach * np.geomspace(0.25, 8, size)[:, None])

    def directions(
        self, restarts: int, rng: np.random.Generator, budget: Budget
    ) -> Iterator[tuple[Vector, str]]:
        """The directions with Δ > 0 that runs end in, each with an account of its run.

        The first run starts at x*, as printed. It cannot leave a nondegenerate minimizer,
        since (0, -ε) is then a local minimizer of Ψ; the others start at random.
        """
        if self.reach > LONGEST:
            return
        for number, start in enumerate(self._starts(restarts, rng)):
            run = self.solve(start, budget)
            # A run that stalls in the other well's slope may still point the way.
            y = [from_float(entry) for entry in run.direction]
            if run.found or discriminant(self.expansion.along(y)) > 0:
                origin = f"restart {number}" if number else "the printed start"
                yield y, f"{origin}, {run.iterations} iterations"
