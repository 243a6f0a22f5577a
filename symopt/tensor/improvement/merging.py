"""Algorithm KKT: from the multilinear relaxation back to one vector for each group of axes."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import combinations

import numpy as np

from symopt.compiler.arrays import Array
from symopt.tensor.improvement.ascent import AscentRecord, Response, ascend
from symopt.tensor.improvement.contractions import contract, groups, repeat, unit
from symopt.tensor.improvement.multilinear import partition
from symopt.tensor.improvement.responses import multilinear_responses

_AGREEMENT = 1e-7  # the mean of vectors this close changes the gradient by about the square


def sphere_tensor(size: int, degree: int) -> Array:
    """The symmetric tensor of |x|^degree, for an even degree."""
    if not degree:
        return np.ones(())
    pairing = np.multiply.outer(np.eye(size), sphere_tensor(size, degree - 2))
    total = np.zeros_like(pairing)
    for partner in range(1, degree):
        total += np.moveaxis(pairing, 1, partner)
    return np.asarray(total / (degree - 1))


def relax_and_merge(
    tensor: Array,
    degrees: Sequence[int],
    start: Sequence[Array],
    method: str,
    tolerance: float,
    run: AscentRecord,
) -> tuple[list[Array], float]:
    """A KKT point of the mixed form, no worse than `start`, and its value."""
    parts = groups(degrees)
    vectors = repeat(start, degrees)
    relaxed = tensor
    if not any(degree % 2 for degree in degrees):
        # The relaxation maximizes |f|, and no change of sign turns a minimum into a maximum.
        run.shift = float(np.linalg.norm(tensor))
        spheres = [sphere_tensor(x.size, degree) for x, degree in zip(start, degrees)]
        relaxed = tensor + run.shift * reduce(np.multiply.outer, spheres)
        detail = f"by {run.shift * run.scale:.6g}, so that the form is nonnegative"
        run.record("shift", detail, vectors, contract(relaxed, vectors))
    merge(relaxed, vectors, parts, method, tolerance, run)
    run.shift = 0.0

    merged = [unit(np.sum(vectors[part.start : part.stop], axis=0)) for part in parts]
    value = contract(tensor, repeat(merged, degrees))
    odd = [k for k, degree in enumerate(degrees) if degree % 2]
    if value < 0 and odd:
        merged[odd[0]], value = -merged[odd[0]], -value
    initial = contract(tensor, repeat(start, degrees))
    # Vectors that were stopped before they met can have a poor mean.
    return (list(start), initial) if run.stopped and initial > value else (merged, value)


def merge(
    tensor: Array,
    vectors: list[Array],
    parts: Sequence[range],
    method: str,
    tolerance: float,
    run: AscentRecord,
) -> None:
    """Ascend |F| and average in turn, until the `vectors` agree within each of the `parts`."""
    blocks = partition(tensor.ndim, method)
    respond = partial(multilinear_responses, tensor, blocks)

    def negated(point: Sequence[Array]) -> Iterator[Response]:
        """The responses for -F, which is F with its first vector reversed."""
        for response in respond([-point[0], *point[1:]]):
            if 0 in response.blocks:
                response.blocks[0] = -response.blocks[0]
            yield response

    while True:
        value = contract(tensor, vectors)
        value = ascend(negated if value < 0 else respond, vectors, abs(value), tolerance, run)
        if reversed_blocks := [i for part in parts for i in _align(vectors, part)]:
            run.record("align signs", f"reversed {reversed_blocks}", vectors, value)
        distance, i, j = _farthest_pair(vectors, parts)
        if distance <= _AGREEMENT or not run.take_step():
            break
        vectors[i] = vectors[j] = unit(vectors[i] + vectors[j])
        run.record("average", f"block {i} and {j}", vectors, abs(contract(tensor, vectors)))


def _align(vectors: list[Array], part: range) -> list[int]:
    """Reverse vectors until each has a nonnegative product with the sum of the others.

    Then no two are opposite, and reversing and averaging both lengthen the sum of all.
    """
    changed: set[int] = set()
    while True:
        group = np.array(vectors[part.start : part.stop])
        products = group @ group.sum(axis=0) - 1
        if products.min() > -_AGREEMENT:
            return sorted(changed)
        worst = part[int(products.argmin())]
        vectors[worst] = -vectors[worst]
        changed ^= {worst}


def _farthest_pair(vectors: Sequence[Array], parts: Sequence[range]) -> tuple[float, int, int]:
    """The paper takes the closest pair, which can lie within one cluster for ever."""
    pairs = (pair for part in parts for pair in combinations(part, 2))
    distances = ((float(np.linalg.norm(vectors[i] - vectors[j])), i, j) for i, j in pairs)
    return max(distances, default=(0.0, 0, 0))
