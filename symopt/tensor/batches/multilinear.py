"""The multilinear form of a tensor of order three or more, and its block improvement."""

import math
from contextlib import suppress
from itertools import combinations

import numpy as np

from symopt.budget import Budget, OutOfTime
from symopt.compiler.arrays import Array
from symopt.tensor.batches.newton import HANDOVER_RESIDUAL
from symopt.tensor.batches.spheres import Floats, batch_size, blocks_of, normalized, row_products

_SWEEPS = 300  # after which a slow start is left to Newton's method


def _outer_rows(factors: list[Floats]) -> Floats:
    """The flattened outer product of the factors, row by row."""
    product = factors[0]
    for factor in factors[1:]:
        product = (product[:, :, None] * factor[:, None, :]).reshape(len(factor), -1)
    return product


def _balanced_cut(sizes: list[int]) -> int:
    return min(range(1, len(sizes)), key=lambda i: math.prod(sizes[:i]) + math.prod(sizes[i:]))


def _sweep(partial: Floats, factors: list[Floats]) -> list[Floats]:
    """Each factor in turn replaced by the best one, given the others.

    `partial` has one flattened tensor a start, or one for all. Each half of the axes shares
    its contraction with the other half, so a sweep reads the tensor twice, whatever its order.
    """
    if len(factors) == 1:
        lengths = np.sqrt(row_products(partial, partial))[:, None]
        return [np.divide(partial, lengths, out=factors[0].copy(), where=lengths > 0)]
    cut = _balanced_cut([factor.shape[1] for factor in factors])
    right = _outer_rows(factors[cut:])
    matrices = partial.reshape(len(partial), -1, right.shape[1])
    shared = len(partial) == 1
    half = right @ matrices[0].T if shared else (matrices @ right[:, :, None])[:, :, 0]
    improved = _sweep(half, factors[:cut])
    left = _outer_rows(improved)
    half = left @ matrices[0] if shared else (left[:, None, :] @ matrices)[:, 0]
    return improved + _sweep(half, factors[cut:])


def _contract(partial: Floats, axis: int, vectors: Floats) -> Floats:
    """One axis against one vector a start. Axis 0 counts the starts, or has length 1."""
    count, n = vectors.shape
    before, after = partial.shape[1:axis], partial.shape[axis + 1 :]
    stack = partial.reshape(len(partial), math.prod(before), n, math.prod(after))
    if len(partial) == 1:
        product = (vectors @ stack[0]).swapaxes(0, 1) if after else vectors @ stack[0, :, :, 0].T
    elif after:
        product = vectors[:, None, None, :] @ stack
    else:
        product = stack[..., 0] @ vectors[:, :, None]
    return product.reshape(count, *before, *after)


class MultilinearForm:
    """T(x, y, ..., z), scaled so that its largest entry is 1."""

    even = True  # turning a factor round gives the same rank-one term

    def __init__(self, tensor: Array, scale: float) -> None:
        self._double = np.divide(tensor, scale, order="C")
        self._single = self._double.astype(np.float32).reshape(1, -1)
        sizes = list(tensor.shape)
        self.blocks = blocks_of(sizes)
        cut = _balanced_cut(sizes)
        halves = math.prod(sizes[:cut]) + math.prod(sizes[cut:])
        self.climbing_batch = batch_size(tensor.size, halves)
        partials = sum(tensor.size // n for n in sorted(sizes)[-3:])
        self.newton_batch = batch_size(tensor.size // 2, partials + 2 * sum(sizes) ** 2)

    def _partial(
        self, kept: tuple[int, ...], points: Floats, known: dict[tuple[int, ...], Floats]
    ) -> Floats:
        """The contraction along all other axes, the longest first, through those known."""
        if kept not in known:
            shape = self._double.shape
            axis = min((i for i in range(len(shape)) if i not in kept), key=shape.__getitem__)
            wider = tuple(sorted((*kept, axis)))
            known[kept] = _contract(
                self._partial(wider, points, known),
                1 + wider.index(axis),
                points[:, self.blocks[axis]],
            )
        return known[kept]

    def derivatives(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        axes = tuple(range(len(self.blocks)))
        known: dict[tuple[int, ...], Floats] = {axes: self._double[None]}
        hessians = np.zeros((*points.shape, points.shape[1]))
        for i, j in combinations(axes, 2):
            block = self._partial((i, j), points, known)
            hessians[:, self.blocks[i], self.blocks[j]] = block
            hessians[:, self.blocks[j], self.blocks[i]] = block.swapaxes(1, 2)
        # Euler's identity for homogeneous functions, twice.
        gradients = (hessians @ points[:, :, None])[:, :, 0] / (len(axes) - 1)
        return row_products(gradients, points) / len(axes), gradients, hessians

    def climb(self, starts: Floats, signs: Floats, budget: Budget) -> Floats:
        """Cyclic block improvement in single precision; the factors absorb any sign."""
        reached = starts.astype(np.float32)
        active = np.arange(len(starts))
        with suppress(OutOfTime):
            for _ in range(_SWEEPS):
                budget.check()
                points = reached[active]
                factors = [points[:, block] for block in self.blocks]
                reached[active] = moved = np.hstack(_sweep(self._single, factors))
                change = moved - points
                active = active[row_products(change, change) > HANDOVER_RESIDUAL**2]
                if not len(active):
                    break
        return normalized(reached.astype(float), self.blocks)
