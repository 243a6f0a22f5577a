"""The multiplier and a minimizer to many digits: Moré and Sorensen's iteration in long floats.

Every μ with G + μM positive definite gives a lower bound, and the step to the boundary a point.
The iteration ends when the two are close, so the hard case needs no test of its own.
"""

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat

from symopt.algebra.cholesky import integer_cholesky
from symopt.algebra.dyadics import exponent, from_float, power_of_two, round_to
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import Rational
from symopt.trust_region.dense import solve_dense
from symopt.trust_region.proofs.problems import OnEllipsoid
from symopt.trust_region.subproblems import Subproblem

_FIRST_MARGIN = 2.0**-36  # of the multiplier's scale, over the value that floats give
_MAX_STEPS = 200
_INVERSE_ITERATIONS = 3


@dataclass(frozen=True)
class Duality:
    """``G + multiplier * M`` is positive definite, by about `curvature`; `dual` minimizes the
    Lagrangian. The `steps` are on or in the ellipsoid, and within the gap asked for of its value.
    """

    multiplier: Rational
    curvature: Rational
    dual: list[Rational]
    steps: list[list[Rational]]


def _largest(matrix: fmpq_mat) -> Rational:
    return max(map(abs, matrix.entries()))


def scales(data: OnEllipsoid) -> tuple[Rational, Rational]:
    """Powers of two near the radius, and near the range of the objective."""
    radius = power_of_two(exponent(data.size) // 2)
    height = max(_largest(data.hessian) * radius**2, _largest(data.gradient) * radius)
    return radius, power_of_two(exponent(height))


def as_floats(matrix: fmpq_mat) -> np.ndarray:
    return np.array(matrix.tolist(), dtype=float)


def _dot(u: arb_mat, v: arb_mat) -> arb:
    return (u.transpose() * v)[0, 0].mid()


class _Iteration:
    """On the problem scaled to a radius and a height near 1."""

    def __init__(self, data: OnEllipsoid, bits: int, budget: Budget) -> None:
        self._data, self._bits, self._budget = data, bits, budget
        self.radius, self.height = radius, height = scales(data)
        self.exact = data.hessian * (radius**2 / height), data.gradient * (radius / height)
        self.size = data.size / radius**2
        self._hessian, self._gradient = map(arb_mat, self.exact)
        self._metric, self._count = arb_mat(data.metric), data.metric.nrows()

    def inverse(self, mu: Rational) -> arb_mat | None:
        """That of G + μM, if it is positive definite."""
        shifted, unit = self.exact[0] + self._data.metric * mu, 1 << 2 * self._bits
        rows = [
            [int((c * unit).floor()) for c in row[: i + 1]]
            for i, row in enumerate(shifted.tolist())
        ]
        if integer_cholesky(rows, self._budget) is None:
            return None
        self._budget.before_call(self._count**3 * self._bits * 5.0)
        identity = arb_mat(np.eye(self._count, dtype=int).tolist())
        return arb_mat(shifted).solve(identity, algorithm="approx").mid()

    def square(self, s: arb_mat) -> arb:
        return _dot(s, self._metric * s)

    def value(self, s: arb_mat) -> arb:
        return _dot(s, self._gradient + self._hessian * s / 2)

    def feasible(self, dual: arb_mat, z: arb_mat, mu: Rational) -> list[arb_mat]:
        """Points near `dual`, the lowest first: along its own ray, and both ways along `z`."""
        size, square = arb(self.size), self.square(dual)
        points = [dual * (size / square).sqrt()] if square > 0 else []
        if square < size:
            slant = _dot(z, self._metric * dual)
            reach = (slant * slant + size - square).sqrt()
            points += [dual + z * (reach - slant), dual - z * (reach + slant)]
            points += [] if self._data.on_sphere else [dual]
        return sorted((p.mid() for p in points), key=self.value)

    def run(self, gap: Rational) -> Duality | None:
        data = self._data
        start = Subproblem(
            as_floats(self.exact[0]),
            as_floats(self.exact[1]).ravel(),
            float(self.size) ** 0.5,
            data.on_sphere,
            as_floats(data.metric),
        )
        rough = solve_dense(start).multiplier
        margin = from_float(_FIRST_MARGIN * (1 + abs(rough)))
        mu, good = from_float(rough) + (margin if rough or data.on_sphere else 0), None
        z = arb_mat(np.random.default_rng(0).standard_normal((self._count, 1)).tolist())
        for _ in range(_MAX_STEPS):
            if (inverse := self.inverse(mu)) is None:
                margin *= 4
                mu = mu + margin if good is None else min(mu + margin, (mu + good) / 2)
                continue
            good, dual = mu, -(inverse * self._gradient).mid()
            for _ in range(_INVERSE_ITERATIONS):
                z = inverse * (self._metric * z)
                z = (z / self.square(z).sqrt()).mid()
            least, square = _dot(z, self._hessian * z) + arb(mu), self.square(dual)
            floor = self.value(dual) + arb(mu) * (square - arb(self.size)) / 2
            points = self.feasible(dual, z, mu)
            close = [p for p in points if (self.value(p) - floor).mid() <= arb(gap / self.height)]
            if close:
                return self._duality(mu, inverse, dual, close)
            # The pole lies just over mu - least. Newton's step is on 1/|s| - 1/radius.
            margin = min(least * least, least * arb(_FIRST_MARGIN)).mid().fmpq()
            margin = max(margin, gap / self.height / 16)
            lowest = mu - least.mid().fmpq() + margin
            newton, pull = lowest, self._metric * dual
            if square > 0:
                slope = square / _dot(pull, inverse * pull)
                newton = mu + (slope * ((square / arb(self.size)).sqrt() - 1)).mid().fmpq()
            mu = round_to(max(newton, lowest), power_of_two(-self._bits))
            mu = mu if data.on_sphere else max(mu, fmpq(0))
        return None

    def _duality(
        self, mu: Rational, inverse: arb_mat, dual: arb_mat, points: list[arb_mat]
    ) -> Duality:
        def unscaled(s: arb_mat) -> list[Rational]:
            return [
                round_to(c.mid().fmpq(), power_of_two(-self._bits)) * self.radius
                for c in s.entries()
            ]

        unit = self.height / self.radius**2
        trace = sum(inverse[i, i].mid().fmpq() for i in range(self._count))
        return Duality(mu * unit, unit / trace, unscaled(dual), list(map(unscaled, points)))


def close_the_gap(data: OnEllipsoid, gap: Rational, bits: int, budget: Budget) -> Duality | None:
    """`bits` should be twice the binary places of the gap under the height, and some more."""
    with working_precision(bits + 64):
        return _Iteration(data, bits, budget).run(gap)
