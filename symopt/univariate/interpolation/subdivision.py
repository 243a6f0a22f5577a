"""Interpolating anew around the optimum, where f's size elsewhere has swamped its digits."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from symopt.budget import Budget, OutOfTime
from symopt.univariate.interpolation import chebyshev, methods
from symopt.univariate.interpolation.functions import Interval
from symopt.univariate.interpolation.outcome import InterpolantOptimum

# All empirical.
_ACCURACY = 1e-11  # relative to the value; near zero, to 1 or to f's size if that is less
_SAFETY = 4  # times the estimated error
_GRID = 4  # nodes for each coefficient, among which the low parts are marked
_GAIN = 2  # by which a part must lower the error; otherwise that is the noise in f
_ROUGH_GAIN = 1e4  # the same, for a part that did not converge, and whose estimate is too low


def _error(found: InterpolantOptimum) -> float:
    return max(found.tolerance, found.interpolant.error_estimate)


def _low_parts(found: InterpolantOptimum, sign: int, budget: Budget) -> list[Interval]:
    """Intervals outside which the interpolant is clearly worse than its optimum."""
    series, slack = sign * found.interpolant.coefficients, _SAFETY * _error(found)
    size, count = np.abs(series).max(), _GRID * len(series) + 64
    grid = np.concatenate([[-1], chebyshev.nodes(count)[::-1], [1]])
    is_low = chebyshev.values_at_nodes(series, count)[::-1] <= sign * found.value + slack
    cells = np.append(is_low, False) | np.append(False, is_low)
    wells = methods.by_roots(series / size, slack / size, budget).points
    for shift in (-2, -1, 0):  # a narrow well can lie between two nodes
        cells[np.clip(np.searchsorted(grid, wells) + shift, 0, count)] = True
    edges = np.flatnonzero(np.diff(cells, prepend=False, append=False))
    ends = chebyshev.stretch(grid[edges], found.interpolant.interval).tolist()
    return list(zip(ends[::2], ends[1::2]))


def subdivided(
    whole: InterpolantOptimum,
    sign: int,
    solve: Callable[[Interval], InterpolantOptimum],
    budget: Budget,
) -> InterpolantOptimum:
    """`whole`, with the value and the points that `solve` finds on ever shorter parts."""
    unit = min(1.0, float(np.abs(whole.interpolant.coefficients).sum()))
    pending, settled, is_late = [whole], [], False
    while pending:
        found = pending.pop()
        error = _error(found)
        if not found.converged or error <= _ACCURACY * max(abs(found.value), unit):
            settled.append(found)
            continue
        try:
            budget.check()
            parts = [solve(part) for part in _low_parts(found, sign, budget)]
        except OutOfTime:
            parts, is_late = [], True
        gains = (_error(p) * (_GAIN if p.converged else _ROUGH_GAIN) < error for p in parts)
        if parts and all(gains):
            pending += parts
        else:
            settled.append(found)
            is_late |= budget.remaining <= 0
    best = min(settled, key=lambda found: sign * found.value + _error(found))
    tied = [r for r in settled if sign * (r.value - best.value) <= r.tolerance + best.tolerance]
    troubles = [r.message for r in tied if not r.converged]
    troubles += ["time ran out while the interval was subdivided; raise time_limit"] * is_late
    if best is whole and not is_late:
        return whole
    a, b = best.interpolant.interval
    return replace(
        best,
        points=np.unique(np.concatenate([r.points for r in tied])),
        converged=not troubles,
        message=f"on [{a:.6g}, {b:.6g}], {troubles[0] if troubles else best.message}",
        tolerance=max(r.tolerance for r in tied),
        interpolant=whole.interpolant,
        _uncertainty=whole._uncertainty + abs(best.value - whole.value),
    )
