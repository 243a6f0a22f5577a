"""Batches of points on a product of spheres: one point a row, one block of columns a sphere."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]  # single precision while climbing, double for Newton's method

_WORKING_ENTRIES = 1 << 18  # that a working array may hold, however small the tensor


def row_products(left: Floats, right: Floats) -> Floats:
    products: Floats = np.einsum("ki,ki->k", left, right)
    return products


def blocks_of(sizes: Sequence[int]) -> list[slice]:
    return [slice(a, b) for a, b in pairwise(accumulate(sizes, initial=0))]


def normalized(points: Floats, blocks: Sequence[slice]) -> Floats:
    unit = np.empty_like(points)
    for block in blocks:
        part = points[:, block]
        unit[:, block] = part / np.sqrt(row_products(part, part))[:, None]
    return unit


def batch_size(tensor_entries: int, entries_per_start: int) -> int:
    """How many starts keep a working array within the size of the tensor."""
    return max(1, max(tensor_entries, _WORKING_ENTRIES) // entries_per_start)


def distinct_rows(
    points: Floats, signs: Floats, blocks: Sequence[slice], even: bool, angle: float
) -> list[int]:
    """The first of each cluster of rows with one sign; if `even`, x and -x are one point."""
    kept: list[int] = []
    merged = np.zeros(len(points), dtype=bool)
    for row in range(len(points)):
        if merged[row]:
            continue
        kept.append(row)
        near = signs == signs[row]
        for block in blocks:
            cosines = points[:, block] @ points[row, block]
            near &= (np.abs(cosines) if even else cosines) >= 1 - angle**2 / 2
        merged |= near
    return kept
