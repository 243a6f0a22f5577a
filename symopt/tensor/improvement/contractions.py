"""Values and partial contractions of a multilinear form."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from symopt.compiler.arrays import Array


def unit(vector: Array) -> Array:
    return vector / float(np.linalg.norm(vector))


def contract(tensor: Array, vectors: Sequence[Array]) -> float:
    for vector in reversed(vectors):
        tensor = tensor.reshape(-1, vector.size) @ vector
    return float(tensor.item())


def repeat(vectors: Sequence[Array], degrees: Sequence[int]) -> list[Array]:
    """One vector for each axis, from one for each group of axes."""
    return [x for x, degree in zip(vectors, degrees) for _ in range(degree)]


def groups(sizes: Sequence[int]) -> list[range]:
    """Consecutive groups of axes."""
    return [range(sum(sizes[:k]), sum(sizes[: k + 1])) for k in range(len(sizes))]


def partials(tensor: Array, vectors: Sequence[Array], parts: Sequence[range]) -> Iterator[Array]:
    """For each group of axes, the tensor contracted with the vectors of all the others.

    The contraction with the earlier groups is shared, so all cost about two passes.
    """
    products = [reduce(_outer, vectors[part.start : part.stop]) for part in parts]
    tails = [np.ones(1)]
    for product in reversed(products[1:]):
        tails.append(_outer(product, tails[-1]))
    head = tensor
    for part, product, tail in zip(parts, products, reversed(tails)):
        matrix = head.reshape(product.size, -1)
        yield (matrix @ tail).reshape(tensor.shape[part.start : part.stop])
        head = product @ matrix


def _outer(left: Array, right: Array) -> Array:
    return (left[:, None] * right).ravel()
