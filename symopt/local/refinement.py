"""Newton's method on the optimality conditions: residuals in integers, steps in floats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symopt.budget import Budget
from symopt.checker.polynomials import Rational
from symopt.local.fixed_point import FixedPointMap, from_fixed, to_fixed
from symopt.local.landscapes import Array, Landscape

_GUARD_BITS = 24
_SINGULAR = 1e-13  # of the largest singular value: floats know nothing below it
_FLAT = 1e-7  # of the largest curvature: a degenerate minimizer is known only to about this
_MAX_DRIFT = 0.05  # from the start: a longer way is no refinement
_SLOW_STEPS = 60


@dataclass(frozen=True)
class Stationary:
    """A point of a frame that satisfies the conditions on `active` to `bits` binary places."""

    point: list[Rational]
    bits: int
    active: tuple[int, ...]
    multipliers: Array
    flat: Array  # as rows, the directions along the active conditions that have no curvature


class Refiner:
    """Refines points of one landscape to `bits` binary places."""

    def __init__(self, landscape: Landscape, bits: int, budget: Budget) -> None:
        self.landscape, self.bits, self._budget = landscape, bits, budget
        self._places = bits + _GUARD_BITS
        polynomials = [landscape.top, landscape.bottom, *landscape.conditions]
        self._map = FixedPointMap(polynomials, landscape.count, self._places)

    def _matrix(self, y: Array, active: list[int], multipliers: Array) -> Array:
        land = self.landscape
        hessian = land.numerator.hessian(y)
        if land.bottom != {(): 1}:
            hessian = hessian - land.value(y) * land.denominator.hessian(y)
        for k, weight in zip(active, multipliers):
            hessian = hessian - weight * land.each_constraint[k].hessian(y)
        jacobian = land.constraints.jacobian(y)[active]
        return np.block([[hessian, -jacobian.T], [-jacobian, np.zeros((len(active),) * 2)]])

    def _residual(self, z: np.ndarray, active: list[int]) -> np.ndarray | None:
        count, places = self.landscape.count, self._places
        values, jacobian = self._map(z[:count])
        if values[1] <= 0:
            return None
        rows = [2 + k for k in active]
        slope = jacobian[0] - jacobian[1] * values[0] // values[1]
        if active:
            slope = slope - (z[count:] @ jacobian[rows] >> places)
        return np.concatenate([slope, -values[rows]])

    def refine(
        self, start: Sequence[Rational], active: Sequence[int], pinned: Sequence[int] = ()
    ) -> Stationary | None:
        """Converge from `start`, with the `active` conditions at zero and `pinned` variables still.

        At a degenerate point the result has fewer bits than asked. None if it does not settle.
        """
        land, places, active = self.landscape, self._places, list(active)
        count, one = land.count, 1 << places
        origin = np.array(start, dtype=float)
        slope = land.gradient(origin) * land.denominator.value(origin)
        if not np.isfinite(slope).all():
            return None
        weights = np.linalg.lstsq(land.constraints.jacobian(origin)[active].T, slope, rcond=1e-10)[
            0
        ]
        z = np.concatenate(
            [to_fixed(start, places), [int(w * 2**60) << places >> 60 for w in weights]]
        ).astype(object)
        free = [i for i in range(len(z)) if i not in pinned]
        reach = _MAX_DRIFT * (1 + np.abs(origin).max(initial=0))
        last, correct, slow, matrix, inverse = places + 64, 0, 0, np.empty(0), None
        while slow < _SLOW_STEPS:
            self._budget.check()
            floats, residual = np.array([v / one for v in z]), self._residual(z, active)
            if residual is None or np.abs(floats[:count] - origin).max(initial=0) > reach:
                return None
            size = int(max(map(abs, residual), default=0)).bit_length()
            if inverse is None or size > last - 20:
                matrix = self._matrix(floats[:count], active, floats[count:])
                if not np.isfinite(matrix).all():
                    return None
                inverse = np.linalg.pinv(matrix[:, free], _SINGULAR)
            if size <= _GUARD_BITS:
                correct = self.bits
                break
            if size >= last:
                slow += _SLOW_STEPS // 6
            slow, last = slow + (size > last - 4), size
            step = inverse @ np.array([v / (1 << size) for v in residual])
            if not np.abs(step).max(initial=0) < 2.0**200:
                return None
            z[free] -= np.array([int(s * 2.0**60) << size >> 60 for s in step], dtype=object)
            # A residual of 2**-k puts a degenerate point only within a root of that.
            correct = (places - size) // 3
        if correct < 12:
            return None
        _, values, vectors = np.linalg.svd(matrix) if len(matrix) else (None, np.empty(0), matrix)
        kernel = vectors[values <= _FLAT * values.max(initial=1e-3), :count]
        _, lengths, directions = (
            np.linalg.svd(kernel, full_matrices=False)
            if kernel.size
            else (None, np.empty(0), kernel)
        )
        flat = directions[lengths > 0.1] if kernel.size else np.empty((0, count))
        return Stationary(
            from_fixed(z[:count], places), correct, tuple(active), floats[count:], flat
        )
