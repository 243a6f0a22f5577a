"""Critical points with a singular Hessian: a strict maximum, or a point of a ridge or a shelf?"""

import numpy as np
from numpy.typing import NDArray

from symopt.compiler.arrays import Array
from symopt.tensor.volumes.sphere import dot, normalized, tangent_frame
from symopt.tensor.volumes.ternary import evaluate

_RADIUS = 0.1  # a maximum of order eight still falls by 1e-8 over this distance
_DROP_NOISE = 4
_ARCS = 8
_HALVINGS = 24  # the height of a ridge is then known to rounding


def _above_circle(forms: Array, noise: Array, degree: int, points: Array) -> NDArray[np.intp]:
    """Which points are higher than all of a small circle. A ridge would cross the circle."""
    kept = np.arange(points.shape[1])
    ceiling = evaluate(forms, points, degree) - _DROP_NOISE * noise
    u, v = tangent_frame(points)
    width = 2 * np.pi / _ARCS
    angles = np.tile(width * np.arange(_ARCS)[:, None], len(kept))
    for _ in range(_HALVINGS):
        if not kept.size:
            break
        width /= 2
        trials = angles + width * np.array([-1, 0, 1])[:, None, None]
        x, a, b = (vectors[:, None, None, kept] for vectors in (points, u, v))
        circle = normalized(x + _RADIUS * (np.cos(trials) * a + np.sin(trials) * b))
        heights = evaluate(forms[:, kept], circle, degree)
        below = heights.max(axis=(0, 1)) < ceiling[kept]
        angles = (angles + width * (heights.argmax(axis=0) - 1))[:, below]
        kept = kept[below]
    return kept


def flat_maxima(form: Array, noise: float, degree: int, points: Array, known: Array) -> Array:
    """The strict maxima among one form's degenerate points, each once, apart from `known`."""
    # Starts stall all around a flat point, so only the highest of each cluster is tested.
    points = points[:, np.argsort(-evaluate(form, points, degree))]
    points = points[:, ~(np.abs(known.T @ points) > np.cos(_RADIUS)).any(axis=0)]
    highest = points[:, :0]
    while points.size:
        highest = np.column_stack([highest, points[:, 0]])
        points = points[:, np.abs(dot(points, points[:, 0])) <= np.cos(_RADIUS)]
    count = highest.shape[1]
    forms = np.broadcast_to(form[:, None], (len(form), count))
    return highest[:, _above_circle(forms, np.full(count, noise), degree, highest)]
