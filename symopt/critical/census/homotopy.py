"""Candidates for the complex solutions of a square system, in floats. Nothing here is proved."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from symopt.budget import Budget
from symopt.checker.polynomials import Terms, degree
from symopt.critical.census.tables import Complex, Table

Real = NDArray[np.float64]

# All empirical.
_BATCH = 1024
_MOST_STEPS = 400
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.02, 0.2, 1e-11
_DRIFT = 1e-3  # the predictor's relative error that a step aims at; far more may jump paths
_ON_PATH = 1e-5  # the relative size of the last correction
_SETTLED = 1e-7  # the relative size of Newton's last step at a candidate
_SCATTERED_STEPS, _POLISHING_STEPS = 60, 6


def _solve(matrices: Complex, sides: Complex) -> Complex:
    """Batched solutions, which are NaN where a matrix is singular."""
    try:
        return np.asarray(np.linalg.solve(matrices, sides[..., None])[..., 0], complex)
    except np.linalg.LinAlgError:
        regular = np.abs(np.linalg.slogdet(matrices)[0]) > 0
        result = np.full(sides.shape, np.nan, complex)
        result[regular] = np.linalg.solve(matrices[regular], sides[regular, :, None])[..., 0]
        return result


def _norms(points: Complex) -> Real:
    return np.asarray(np.abs(points).max(axis=1))


class _Homotopy:
    """From ``x[i]**d = 1`` at t = 0 to the system at t = 1, in homogeneous coordinates.

    Paths that run to infinity stay bounded there. A random phase avoids singular systems.
    """

    def __init__(self, equations: Sequence[Terms], rng: np.random.Generator) -> None:
        self._count = n = len(equations)
        self._degrees = np.array([degree(p) for p in equations])
        forms = [
            {m + (n,) * (d - len(m)): c for m, c in p.items()}
            for p, d in zip(equations, self._degrees.tolist())
        ]
        self._table, self._phase = Table(forms, n + 1), np.exp(2j * np.pi * rng.random())

    def starts(self) -> Complex:
        roots = (np.exp(2j * np.pi * np.arange(d) / d) for d in self._degrees)
        return np.array(list(product(*roots, [1.0])))

    def _linearized(self, z: Complex, t: Real) -> tuple[Complex, Complex, Complex]:
        """The Jacobian, the value and the derivative in t. Steps are orthogonal to `z`."""
        n, d, own = self._count, self._degrees, np.arange(self._count)
        target, slopes = self._table(z)
        lower, unit = self._phase * z[:, :n] ** (d - 1), self._phase * z[:, n:] ** (d - 1)
        start, rest = lower * z[:, :n] - unit * z[:, n:], 1 - t[:, None]
        jacobian = np.concatenate([t[:, None, None] * slopes, z.conj()[:, None]], axis=1)
        jacobian[:, own, own] += rest * d * lower
        jacobian[:, :n, n] -= rest * d * unit
        value, rate = np.zeros((2, *z.shape), complex)
        value[:, :n], rate[:, :n] = rest * start + t[:, None] * target, target - start
        return jacobian, value, rate

    def _velocity(self, z: Complex, t: Real) -> Complex:
        jacobian, _, rate = self._linearized(z, t)
        return -_solve(jacobian, rate)

    def _advance(self, z: Complex, t: Real, step: Real) -> tuple[Complex, Real, Real]:
        """A step of Runge and Kutta, two of Newton, and the sizes of those two."""
        h = step[:, None]
        a = self._velocity(z, t)
        b = self._velocity(z + h / 2 * a, t + step / 2)
        c = self._velocity(z + h / 2 * b, t + step / 2)
        d = self._velocity(z + h * c, t + step)
        z, sizes = z + h / 6 * (a + 2 * b + 2 * c + d), []
        for _ in range(2):
            correction = _solve(*self._linearized(z, t + step)[:2])
            z = z - correction
            sizes.append(np.nan_to_num(_norms(correction), nan=1.0))
        return z / _norms(z)[:, None], sizes[0], sizes[1]

    def ends(self, starts: Complex, care: float, budget: Budget) -> Complex:
        """Where the paths end, or stall."""
        z, t, steps = starts.copy(), np.zeros(len(starts)), np.full(len(starts), _FIRST_STEP)
        drift = _DRIFT / care
        for _ in range(_MOST_STEPS):
            budget.check()
            live = np.flatnonzero((t < 1) & (steps > _SHORTEST_STEP))
            if not len(live):
                break
            step = np.minimum(steps[live], 1 - t[live])
            moved, first, last = self._advance(z[live], t[live], step)
            good = (first < 4 * drift) & (last < _ON_PATH)
            z[live[good]] = moved[good]
            t[live[good]] += step[good]
            growth = np.clip(0.8 * (drift / first) ** 0.2, 0.25, np.where(good, 2.5, 0.5))
            steps[live] = np.minimum(step * growth, _LONGEST_STEP)
        return np.asarray(z[:, :-1] / z[:, -1:])


def _settled(table: Table, points: Complex, steps: int, budget: Budget) -> Complex:
    """The limits of Newton's method from those `points` from which it converges."""
    for _ in range(steps):
        budget.check()
        values, jacobians = table(points)
        step = _solve(jacobians, values)
        points = points - step
    return np.asarray(points[_norms(step) < _SETTLED * (1 + _norms(points))])


@np.errstate(all="ignore")
def path_ends(table: Table, care: float, budget: Budget, rng: np.random.Generator) -> Complex:
    """The finite ends of the total-degree homotopy. Greater `care` takes shorter steps."""
    homotopy = _Homotopy(table.rows[: table.size], rng)
    starts = homotopy.starts()
    ends = (
        homotopy.ends(starts[k : k + _BATCH], care, budget) for k in range(0, len(starts), _BATCH)
    )
    return np.concatenate([_settled(table, z, _POLISHING_STEPS, budget) for z in ends])


@np.errstate(all="ignore")
def newton_limits(table: Table, budget: Budget, rng: np.random.Generator) -> Complex:
    """Real solutions from a batch of scattered starts, for systems with too many paths."""
    starts = rng.normal(size=(_BATCH, table.count)) * np.exp2(rng.uniform(-2, 2, (_BATCH, 1)))
    return _settled(table, starts.astype(complex), _SCATTERED_STEPS, budget)
