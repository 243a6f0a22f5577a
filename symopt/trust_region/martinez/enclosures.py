"""The eigensystem in rigorous balls, and what they prove of φ = Δ² away from the borders."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from flint import arb, arb_mat

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.trust_region.martinez.eigensystems import Eigensystem
from symopt.trust_region.martinez.multipliers import StationarySet
from symopt.trust_region.subproblems import EPSILON, ExactData

PRECISION = 192
_CLUSTER = 64  # eigenvalues within this many error bounds of each other are enclosed together
_SETTLED = 2.0**-80  # the relative size of the last Newton correction
_NEWTON_STEPS = 40
_EIGENVECTOR_STEPS = 5  # each gains up to 16 digits


class TooClose(Exception):
    """The balls cannot tell which side of a border the problem lies on."""


def solve_flops(size: int, precision: int) -> float:
    """The empirical cost of one product or solve with ball matrices."""
    return float(size**3 * precision)


def rounded(column: arb_mat) -> Array:
    return np.array([float(entry) for entry in column.entries()])


def _column(vector: Array) -> arb_mat:
    return arb_mat(len(vector), 1, vector.tolist())


def _norm(entries: list[arb]) -> arb:
    return sum((entry * entry for entry in entries), arb(0)).nonnegative_part().sqrt()


@dataclass(frozen=True)
class BallData:
    """A subproblem at the working precision."""

    hessian: arb_mat
    gradient: arb_mat
    metric: arb_mat
    radius: arb

    @classmethod
    def of(cls, data: ExactData) -> "BallData":
        matrices = map(arb_mat, (data.hessian, data.gradient, data.metric))
        return cls(next(matrices), next(matrices), next(matrices), arb(data.radius))

    def value(self, x: arb_mat) -> arb:
        return (x.transpose() * (self.gradient + self.hessian * x / 2))[0, 0]

    def slack(self, x: arb_mat) -> arb:
        return self.radius**2 - (x.transpose() * (self.metric * x))[0, 0]

    def location(self, multiplier: arb, x: arb_mat) -> StationarySet:
        directions = np.empty((x.nrows(), 0))
        return StationarySet(float(multiplier), float(self.value(x)), rounded(x), directions)


@dataclass(frozen=True)
class Cluster:
    """A ball around `size` eigenvalues, and one around the length of g's part there, over Δ."""

    value: arb
    length: arb
    size: int


@dataclass(frozen=True)
class Spectrum:
    """Disjoint clusters in increasing order. Gap k has k of them on the side of negative λ + μ.

    All methods expect the working precision `PRECISION`, and may raise `TooClose`.
    """

    balls: BallData
    system: Eigensystem
    clusters: list[Cluster]
    budget: Budget

    @classmethod
    def enclose(cls, data: ExactData, system: Eigensystem, budget: Budget) -> "Spectrum":
        if not all(np.isfinite(a).all() for a in (system.values, system.vectors)):
            raise TooClose
        balls, n = BallData.of(data), len(system.values)
        vectors, values = arb_mat(system.vectors.tolist()), [arb(v) for v in system.values]
        rows, defects = vectors.transpose(), []
        for matrix, diagonal in ((balls.hessian, values), (balls.metric, [arb(1)] * n)):
            budget.before_call(2 * solve_flops(n, PRECISION))
            defect = rows * (matrix * vectors)
            for i in range(n):
                defect[i, i] -= diagonal[i]
            defects.append(_norm(defect.entries()).upper())
        coupling, skew = defects
        if not skew < 0.5:
            raise TooClose
        # S = (V'MV)^(-1/2) is within `skew` of I, and SV'GVS within `error` of the diagonal.
        # The last term keeps the balls' ends apart in floats.
        error = (2 * coupling + (3 * skew + 4 * EPSILON) * abs(system.values).max()).upper()
        components = (rows * balls.gradient / balls.radius).entries()
        total = _norm(components)
        cuts = [0, *(i for i in range(1, n) if values[i] - values[i - 1] > _CLUSTER * error), n]
        clusters = []
        for start, stop in pairwise(cuts):
            # Weyl bounds the eigenvalues, and Davis and Kahan the turn of their eigenspace.
            gaps = [values[i] - values[i - 1] for i in (start, stop) if 0 < i < n]
            turn = sum((error / (gap - error) for gap in gaps), skew)
            value = values[start].union(values[stop - 1]) + arb(0, error)
            length = _norm(components[start:stop]) + arb(0, (turn * total).upper())
            clusters.append(Cluster(value, length, stop - start))
        return cls(balls, system, clusters, budget)

    def excess(self, multiplier: float) -> arb:
        """φ/Δ² - 1, which is not finite inside a cluster."""
        terms = (c.length / (c.value + multiplier) for c in self.clusters)
        return sum((term * term for term in terms), arb(-1))

    def _ends(self, gap: int) -> tuple[float, float]:
        """The gap in floats; one that is unbounded ends where φ is at most Δ²/4."""
        poles = [-float(c.value) for c in self.clusters]
        reach = 2 * sum(float(c.length.upper()) for c in self.clusters)
        ends = [poles[0] + reach, *poles, poles[-1] - reach]
        return ends[gap + 1], ends[gap]

    def _terms(self) -> tuple[Array, Array]:
        values, lengths = np.array([(float(c.value), float(c.length)) for c in self.clusters]).T
        return values, lengths

    def has_no_root(self, gap: int) -> bool:
        """Whether φ > Δ² all over an inner gap, by a tangent to a convex function below φ."""
        values = [
            c.value.lower() if k < gap else c.value.upper() for k, c in enumerate(self.clusters)
        ]
        lengths = [c.length.abs_lower() for c in self.clusters]
        low, high = -self.clusters[gap].value, -self.clusters[gap - 1].value
        floats = np.array([[float(entry) for entry in row] for row in (values, lengths)])
        point = _lowest(floats[0], floats[1], float(low), float(high))
        height, slope = arb(0), arb(0)
        for value, length in zip(values, lengths, strict=True):
            term = length / (value + point)
            height, slope = height + term * term, slope - 2 * term * term / (value + point)
        return all(height + slope * (end - point) > 1 for end in (low, high))

    def root(self, gap: int, slope: int) -> tuple[float, float]:
        """A bracket, without 0, for the root of φ = Δ² in a gap at which φ′ has the sign `slope`.

        φ is convex there, so a change of sign proves both the root and the sign of φ′.
        """
        self.budget.check()
        (values, lengths), (low, high) = self._terms(), self._ends(gap)
        bottom = _lowest(values, lengths, low, high)
        guess = _bisect(
            lambda mu: slope * (((lengths / (values + mu)) ** 2).sum() - 1),
            *((bottom, high) if slope > 0 else (low, bottom)),
        )
        width = max(EPSILON * max(abs(low), abs(high)), float(np.finfo(float).tiny))
        while width < high - low:
            left, right = guess - width, guess + width
            hull = arb(left).union(arb(right))
            if left <= 0 <= right or not self._is_inside(hull, gap):
                break
            if slope * self.excess(left) < 0 < slope * self.excess(right):
                return left, right
            width *= 4
        raise TooClose

    def _is_inside(self, ball: arb, gap: int) -> bool:
        return all(
            (c.value + ball) * (-1 if k < gap else 1) > 0 for k, c in enumerate(self.clusters)
        )

    def _least_component(self) -> arb:
        """c₁/Δ for a simple λ₁, enclosed by way of an eigenvector of high precision."""
        balls, vectors, values = self.balls, self.system.vectors, self.system.values
        v = _column(vectors[:, 0])
        for steps_left in reversed(range(_EIGENVECTOR_STEPS)):
            self.budget.check()
            image, weighted = balls.hessian * v, balls.metric * v
            square = (v.transpose() * weighted)[0, 0]
            quotient = (v.transpose() * image)[0, 0] / square
            residual = image - weighted * quotient
            if steps_left:
                step = (vectors[:, 1:].T @ rounded(residual)) / (values[1:] - values[0])
                v = (v - _column(vectors[:, 1:] @ step)).mid()
        # In the metric's inverse, a vector r is less than twice as long as V'r.
        defect = 2 * _norm((arb_mat(vectors.T.tolist()) * residual).entries()) / square.sqrt()
        gaps = [cluster.value - quotient for cluster in self.clusters[1:2]]
        if not all(gap > 0 for gap in gaps):
            raise TooClose
        turn = sum((2 * defect / gap for gap in gaps), arb(0))
        error = turn * _norm([cluster.length for cluster in self.clusters])
        component = (v.transpose() * balls.gradient)[0, 0] / square.sqrt() / balls.radius
        return component + arb(0, error.upper())

    def locate_beside_pole(self) -> StationarySet:
        """The point with φ′ > 0 in gap 1, when its μ is too near -λ₁ for a bracket of floats."""
        pole = -self.clusters[0].value
        low = float(pole.lower() - _CLUSTER * pole.rad())
        high = float(pole.upper() + pole.rad())
        component = self._least_component()
        # As c₁ is not 0, φ rises from below Δ² to infinity.
        has_root = abs(component) > 0 and self._is_inside(arb(low), 1) and self.excess(low) < 0
        if low <= 0 <= high or not has_root:
            raise TooClose
        y = -self.system.components / (self.system.values + low) / float(self.balls.radius)
        side = 1 if component > 0 else -1
        y[0] = side * np.sqrt(1 - y[1:] @ y[1:])
        return self.locate((low, high), y * float(self.balls.radius))

    def locate(
        self, bracket: tuple[float, float] | None, start: Array | None = None
    ) -> StationarySet:
        """The point of a bracketed root, or with None of μ = 0.

        Newton's method takes its residuals in high precision and its steps in floats.
        """
        balls, vectors = self.balls, self.system.vectors
        multiplier = arb(0) if bracket is None else (arb(bracket[0]) + bracket[1]) / 2
        radius = float(balls.radius)
        if start is None:
            start = -self.system.components / (self.system.values + float(multiplier))
        x = _column(vectors @ start)
        for _ in range(_NEWTON_STEPS):
            self.budget.check()
            image = balls.metric * x
            residual = balls.hessian * x + image * multiplier + balls.gradient
            shifted = self.system.values + float(multiplier)
            y = vectors.T @ rounded(image) / radius
            defect = vectors.T @ rounded(residual / radius)
            if bracket is None:
                step, change = -defect / shifted, 0.0
            else:
                slack = float(balls.slack(x) / radius / radius)
                step, change = _bordered_step(shifted, y, defect, slack)
            if not np.isfinite(step).all():
                break
            x = (x + _column(vectors @ step) * radius).mid()
            multiplier = (multiplier + change).mid()
            is_settled = abs(step).max() <= _SETTLED * abs(y).max()
            if is_settled and abs(change) <= _SETTLED * abs(float(multiplier)):
                # Beside a pole, the root across it is in the bracket too, with a mirrored point.
                k = abs(shifted).argmin()
                is_mirrored = y[k] * np.sign(start[k]) < -(EPSILON**0.5)
                if bracket is None or (bracket[0] <= multiplier <= bracket[1] and not is_mirrored):
                    return balls.location(multiplier, x)
                break
        raise TooClose


def _bordered_step(shifted: Array, y: Array, defect: Array, slack: float) -> tuple[Array, float]:
    """Newton's step for y and μ, which never divides by the smallest of the λᵢ + μ."""
    k = abs(shifted).argmin()
    inverse = np.where(np.arange(len(y)) == k, 0.0, 1 / shifted)
    curvature, target = y @ (inverse * y), slack / 2 + y @ (inverse * defect)
    pivot = y[k] ** 2 + shifted[k] * curvature
    change = -(y[k] * defect[k] + shifted[k] * target) / pivot
    step = -inverse * (defect + change * y)
    step[k] = (y[k] * target - curvature * defect[k]) / pivot
    return step, float(change)


def _bisect(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function changes sign, or else the end nearest to that."""
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return (low + high) / 2


def _lowest(values: Array, lengths: Array, low: float, high: float) -> float:
    return _bisect(lambda mu: -((lengths / (values + mu)) ** 2 / (values + mu)).sum(), low, high)
