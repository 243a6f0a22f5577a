"""Corollary 4.2's substitution y = Gx, which turns ellipsoids into unit spheres."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symopt.compiler.arrays import Array
from symopt.compiler.options import read_whole
from symopt.errors import InputError
from symopt.tensor.improvement.arguments import (
    read_direction,
    read_list,
    read_metric,
)
from symopt.tensor.improvement.contractions import groups, unit

TOLERANCE = 1e-20  # a gain, relative to the tensor's norm; the gradient's error is near its root


@dataclass(frozen=True)
class SphereProblem:
    """A tensor of norm 1 (or 0), the `scale` it lost, and a unit start for each group of axes."""

    tensor: Array
    scale: float
    degrees: Sequence[int]
    start: Sequence[Array]
    inverses: Sequence[Array | None]

    def restore(self, vectors: Sequence[Array]) -> list[Array]:
        """The user's coordinates of one vector for each group, or of one for each axis."""
        inverses = self.inverses
        if len(vectors) > len(inverses):
            inverses = [m for m, degree in zip(inverses, self.degrees) for _ in range(degree)]
        return [y if m is None else m @ y for m, y in zip(inverses, vectors)]


def on_spheres(
    tensor: Array, degrees: Sequence[int], start: Any, metrics: Any, seed: Any
) -> SphereProblem:
    """Read the starts and metrics, one of each for each group of axes, and substitute."""
    count = len(degrees)
    random = np.random.default_rng(read_whole(seed, "seed", 0))
    metrics = [None] * count if metrics is None else read_list(metrics, "metrics", count)
    start = None if start is None else read_list(start, "start", count)
    tensor, scale = _normalize(tensor)
    vectors: list[Array] = []
    inverses: list[Array | None] = []
    for k, part in enumerate(groups(degrees)):
        size = tensor.shape[part.start]
        x = random.standard_normal((size,)) if start is None else read_direction(start[k], size)
        inverse = None
        if metrics[k] is not None:
            root = read_metric(metrics[k], size)
            inverse = np.asarray(np.linalg.inv(root), dtype=float)
            x = x if start is None else root @ x
            for axis in part:
                image = np.moveaxis(np.tensordot(tensor, inverse, (axis, 0)), -1, axis)
                tensor, factor = _normalize(image)
                scale *= factor
        vectors.append(_normalize(x)[0])
        inverses.append(inverse)
    if not np.isfinite(scale):
        raise InputError("the norm of the tensor overflows; scale it or the metrics")
    return SphereProblem(tensor, scale, degrees, vectors, inverses)


def _normalize(array: Array) -> tuple[Array, float]:
    """In two stages, so that no square overflows."""
    largest = float(np.abs(array).max())
    if not largest:
        return array, 1.0
    array = np.ascontiguousarray(array / largest)
    return unit(array), largest * float(np.linalg.norm(array))
