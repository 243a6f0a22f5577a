"""The form of a symmetric tensor of order three or more, packed, and its power method."""

import math
from contextlib import suppress
from itertools import combinations_with_replacement

import numpy as np

from symopt.budget import Budget, OutOfTime
from symopt.compiler.arrays import Array
from symopt.tensor.batches.newton import HANDOVER_RESIDUAL
from symopt.tensor.batches.spheres import Floats, batch_size, blocks_of, normalized, row_products

# Empirical, all of them. They decide the speed and the basins reached, never the accuracy.
_POWER_STEPS = 150
_MOMENTUM = 0.7
_SHIFT_GROWTH = 0.03
_CHECK_EVERY = 8


class SymmetricForm:
    """T(x, ..., x), scaled so that its largest entry is 1.

    One product with a matrix of distinct entries takes the monomials of degree d - 2 to the
    upper triangle of T(x, ..., x, ., .), which gives value, gradient and Hessian alike.
    """

    def __init__(self, tensor: Array, scale: float) -> None:
        n, self.order = len(tensor), tensor.ndim
        self.blocks = blocks_of([n])
        self.even = self.order % 2 == 0
        self._monomials = np.array(list(combinations_with_replacement(range(n), self.order - 2))).T
        rows, columns = np.triu_indices(n)
        self._unpacking = np.empty((n, n), dtype=np.intp)
        self._unpacking[rows, columns] = self._unpacking[columns, rows] = np.arange(len(rows))
        # The multinomial coefficients, from the runs of equal indices.
        run = np.ones(self._monomials.shape[1])
        multiplicities = run * math.factorial(self.order - 2)
        for repeated in self._monomials[1:] == self._monomials[:-1]:
            run = run * repeated + 1
            multiplicities /= run
        self._double = tensor[(*self._monomials[:, :, None], rows, columns)]
        self._double /= scale
        self._double *= multiplicities[:, None]
        self._single = self._double.astype(np.float32)
        self.climbing_batch = batch_size(tensor.size, max(n * n, len(run)))
        self.newton_batch = batch_size(tensor.size // 4, max(n * n, len(run)))

    def _contracted(self, points: Floats, packed: Floats) -> tuple[Floats, Floats]:
        """T(x, ..., x, .) and T(x, ..., x, ., .) for each row x."""
        coordinates = np.ascontiguousarray(points.T)
        monomials = coordinates.take(self._monomials[0], axis=0)
        for indices in self._monomials[1:]:
            monomials *= coordinates.take(indices, axis=0)
        matrices = (monomials.T @ packed).take(self._unpacking, axis=1)
        return (matrices @ points[:, :, None])[:, :, 0], matrices

    def derivatives(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        vectors, matrices = self._contracted(points, self._double)
        matrices *= self.order * (self.order - 1)
        return row_products(vectors, points), self.order * vectors, matrices

    def climb(self, starts: Floats, signs: Floats, budget: Budget) -> Floats:
        """Shifted power steps with momentum on sign * form, in single precision.

        A shift that guarantees ascent makes the steps tiny. Each start has its own instead,
        which starts at zero and grows whenever its value falls.
        """
        reached = starts.copy()
        active = np.arange(len(starts))
        points = previous = starts.astype(np.float32)
        signs = signs.astype(np.float32)[:, None]
        shifts = np.zeros(len(starts), dtype=np.float32)
        last = np.full_like(shifts, -np.inf)
        with suppress(OutOfTime):
            for step in range(1, _POWER_STEPS + 1):
                budget.check()
                vectors = signs * self._contracted(points, self._single)[0]
                values = row_products(vectors, points)
                lengths = np.sqrt(row_products(vectors, vectors)) + np.finfo(np.float32).tiny
                tangents = (vectors - values[:, None] * points) / lengths[:, None]
                shifts += np.float32(_SHIFT_GROWTH) * (values < last)
                moved = points + tangents / (1 + shifts[:, None]) + _MOMENTUM * (points - previous)
                previous, points, last = points, normalized(moved, self.blocks), values
                if step % _CHECK_EVERY == 0:
                    reached[active] = previous
                    moving = row_products(tangents, tangents) > HANDOVER_RESIDUAL**2
                    active, points, previous = active[moving], points[moving], previous[moving]
                    signs, shifts, last = signs[moving], shifts[moving], last[moving]
                    if not len(active):
                        break
        reached[active] = points
        return normalized(reached, self.blocks)
