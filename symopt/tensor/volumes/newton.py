"""Newton's method on the sphere, for critical points of every kind, all starts at once."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from symopt.compiler.arrays import Array
from symopt.tensor.volumes.sphere import normalized, tangent_frame, tangential_derivatives
from symopt.tensor.volumes.ternary import hessian_map, monomials

# The forms vary by about 1 over the sphere, so these are absolute.
_LAST_STEP = 1e-6  # the error after it is about its square
_SETTLED = 1e-4  # per unit of curvature: near a ridge, step and curvature vanish together
_FLAT = 1e-7  # a curvature below this, or below _FLAT_NOISE times the noise, has no sign
_FLAT_NOISE = 256
_SLOPE_NOISE = 8
_ITERATIONS = 60  # convergence to a degenerate point is only linear
_PATIENCE = 6  # after this many steps, a start whose steps stop shrinking is given up


class CriticalType(IntEnum):
    MAXIMUM = 0
    MINIMUM = 1
    SADDLE = 2
    FLAT = 3  # degenerate, and may be a maximum
    FLAT_RISING = 4  # degenerate, and curved upward in the other direction


def critical_points(
    forms: Array, noise: Array, degree: int, voxels: NDArray[np.intp], points: Array, stride: float
) -> tuple[NDArray[np.intp], Array, NDArray[np.intp]]:
    """The voxel, limit and kind of each start that converges. No step exceeds `stride`."""
    second = hessian_map(degree) @ forms
    flat_below = np.maximum(_FLAT, _FLAT_NOISE * noise)
    found = [(voxels[:0], points[:, :0], voxels[:0])]
    previous = np.full(len(voxels), np.inf)
    for iteration in range(_ITERATIONS):
        if not voxels.size:
            break
        powers = monomials(points, degree - 2)
        hessian = np.array([np.einsum("ms,ms->s", e.take(voxels, axis=1), powers) for e in second])
        u, v = tangent_frame(points)
        f_u, f_v, f_uu, f_uv, f_vv = tangential_derivatives(hessian, points, u, v, degree)
        determinant, mean = f_uu * f_vv - f_uv * f_uv, (f_uu + f_vv) / 2
        greatest = np.abs(mean) + np.sqrt((f_uu - mean) ** 2 + f_uv * f_uv)
        least = np.abs(determinant) / greatest
        s, t = (f_uv * f_v - f_vv * f_u) / determinant, (f_uv * f_u - f_uu * f_v) / determinant
        length = np.sqrt(s * s + t * t)
        damping = np.minimum(1, stride / length)
        moved = normalized(points + damping * s * u + damping * t * v)

        threshold = flat_below.take(voxels)
        flat = ~(least > threshold)
        level = f_u * f_u + f_v * f_v < (_SLOPE_NOISE * noise.take(voxels)) ** 2
        done = np.where(flat, level, length < np.minimum(_LAST_STEP, _SETTLED * least))
        if (at := np.flatnonzero(done)).size:
            regular = np.where(mean[at] < 0, CriticalType.MAXIMUM, CriticalType.MINIMUM)
            regular[determinant[at] < 0] = CriticalType.SADDLE
            degenerate = np.where(
                mean[at] > threshold[at], CriticalType.FLAT_RISING, CriticalType.FLAT
            )
            limits = np.where(flat[at], points.take(at, axis=1), moved.take(at, axis=1))
            found.append((voxels[at], limits, np.where(flat[at], degenerate, regular)))
        alive = np.flatnonzero(~done & (length < (previous if iteration >= _PATIENCE else np.inf)))
        voxels, points, previous = voxels[alive], moved.take(alive, axis=1), length[alive]
    owners, ends, kinds = zip(*found)
    return np.concatenate(owners), np.concatenate(ends, axis=1), np.concatenate(kinds)
