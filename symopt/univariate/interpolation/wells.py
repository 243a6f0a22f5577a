"""From candidates to the distinct global minimizers: polish, compare, and merge."""

import numpy as np

from symopt.conic import Array
from symopt.univariate.interpolation.arcs import Arcs
from symopt.univariate.interpolation.chebyshev import EPSILON

_NEWTON_STEPS = 30  # at a degenerate minimum they converge only linearly
_SETTLED = 1e-9  # of an arc's radius; the step after one so short would be below rounding
_BETWEEN = np.array([0.19, 0.5, 0.73])  # where to look for a hill between two minimizers


def polish(arcs: Arcs, angles: Array) -> Array:
    """Damped Newton steps, downhill from each angle, for a series scaled to about 1."""
    angles = angles.copy()
    jets, reach = arcs.jet(angles), np.full(len(angles), arcs.radius / 4)
    moving = np.arange(len(angles))
    for _ in range(_NEWTON_STEPS):
        value, slope, curvature = jets[:, moving]
        step = -slope / np.maximum(np.abs(curvature), EPSILON)
        trial = np.clip(angles[moving] + np.clip(step, -reach[moving], reach[moving]), 0, np.pi)
        length, there = np.abs(trial - angles[moving]), arcs.jet(trial)
        # Near the bottom the values are all rounding, and only the slope shows progress.
        level = (there[0] <= value + 16 * EPSILON) & (np.abs(there[1]) < np.abs(slope))
        better = level | (there[0] < value - 16 * EPSILON)
        angles[moving[better]], jets[:, moving[better]] = trial[better], there[:, better]
        reach[moving[~better]] = length[~better] / 4
        moving = moving[length > _SETTLED * arcs.radius]
        if not len(moving):
            break
    return angles


def lowest_wells(arcs: Arcs, angles: Array, tie: float) -> tuple[Array, Array]:
    """One angle from each well that is within `tie` of the deepest, falling, and the values.

    Two candidates share a well unless a hill higher than `tie` lies between them.
    """
    angles = np.unique(angles)[::-1]
    values, slopes, _ = arcs.jet(angles)
    ceiling = values.min() + tie
    angles, slopes, values = (row[values <= ceiling] for row in (angles, slopes, values))
    probes = angles[:-1, None] + np.diff(angles)[:, None] * _BETWEEN
    hills = arcs.jet(probes.ravel())[0].reshape(probes.shape).max(axis=1) > ceiling
    chosen = []
    for well in np.split(np.arange(len(angles)), np.flatnonzero(hills) + 1):
        bottom = well[values[well] <= values[well].min() + 16 * EPSILON]
        ends = bottom[(angles[bottom] == 0) | (angles[bottom] == np.pi)]
        chosen.append(ends[0] if len(ends) else bottom[np.abs(slopes[bottom]).argmin()])
    return angles[chosen], values[chosen]
