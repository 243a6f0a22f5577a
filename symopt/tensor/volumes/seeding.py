"""Starts for Newton's method: the mesh points from which its first step is short.

Unlike the mesh's own maxima, these also lie around a shallow maximum beside a saddle.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from symopt.compiler.arrays import Array
from symopt.tensor.volumes.sphere import (
    hemisphere,
    normalized,
    tangent_frame,
    tangential_derivatives,
)
from symopt.tensor.volumes.ternary import hessian_map, monomials

_REACH = 0.9  # in mesh spacings; no point of the sphere is much over 0.75 from the mesh


def spacing(size: int) -> float:
    """The side of the square that each point of a mesh stands for."""
    return float(np.sqrt(2 * np.pi / size))


@lru_cache(maxsize=9)
def _mesh(degree: int, size: int) -> tuple[Array, NDArray[np.float32]]:
    """The points with their frames, and the maps from a form to its five derivatives there."""
    points = hemisphere(size)
    u, v = tangent_frame(points)
    hessians = hessian_map(degree).transpose(0, 2, 1) @ monomials(points, degree - 2)
    maps = tangential_derivatives(hessians, points[:, None], u[:, None], v[:, None], degree)
    return np.array([points, u, v]), np.array(maps, dtype=np.float32)


def seeds(forms: Array, degree: int, size: int) -> tuple[NDArray[np.intp], Array]:
    """Each start's voxel, and the start after that first step. Single precision is enough."""
    frames, maps = _mesh(degree, size)
    f_u, f_v, f_uu, f_uv, f_vv = forms.T.astype(np.float32) @ maps
    determinant = f_uu * f_vv - f_uv * f_uv
    s, t = f_uv * f_v - f_vv * f_u, f_uv * f_u - f_uu * f_v
    short = np.flatnonzero(s * s + t * t < (_REACH * spacing(size) * determinant) ** 2)
    voxels, nodes = np.divmod(short, size)
    points, u, v = frames.take(nodes, axis=2)
    step = (s.take(short) * u + t.take(short) * v) / determinant.take(short)
    return voxels, normalized(points + step)
