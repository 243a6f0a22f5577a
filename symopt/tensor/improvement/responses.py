"""Best responses on unit spheres.

Each gain is a sum of squares. A difference of values would vanish in rounding while the
point still had only eight correct digits.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from symopt.compiler.arrays import Array
from symopt.tensor.improvement.ascent import Response
from symopt.tensor.improvement.contractions import partials

NOISE = 1e-14  # of the tensor's norm: spectral values this close are a tie


def linear_response(gradient: Array, x: Array, index: int) -> Response:
    length = math.sqrt(gradient @ gradient)
    best = gradient / length if length else x
    move = best - x
    return Response("gradient", {index: best}, length, length * float(move @ move) / 2)


def bilinear_response(matrix: Array, x: Array, y: Array, index: int) -> Response:
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    a, b = x @ left, right @ y
    outside = np.sum((x - left @ a) ** 2) + np.sum((y - b @ right) ** 2)
    gain = values @ (a - b) ** 2 + _gaps(values) @ (a**2 + b**2) + values[0] * outside
    sign = math.copysign(1, a[0] + b[0])
    best = {index: sign * left[:, 0], index + 1: sign * right[0]}
    return Response("singular pair", best, float(values[0]), float(gain) / 2)


def quadratic_response(matrix: Array, x: Array, index: int) -> Response:
    values, vectors = np.linalg.eigh(matrix)
    a = x @ vectors
    best = math.copysign(1, a[-1]) * vectors[:, -1]
    return Response("eigenvector", {index: best}, float(values[-1]), float(_gaps(values) @ a**2))


def multilinear_responses(
    tensor: Array, parts: Sequence[range], vectors: Sequence[Array]
) -> Iterator[Response]:
    """For blocks of one or two axes each."""
    for part, partial in zip(parts, partials(tensor, vectors, parts)):
        i = part.start
        if len(part) == 1:
            yield linear_response(partial, vectors[i], i)
        else:
            yield bilinear_response(partial, vectors[i], vectors[i + 1], i)


def _gaps(values: Array) -> Array:
    gaps = values.max() - values
    return np.where(gaps > NOISE, gaps, 0.0)
