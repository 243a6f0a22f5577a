"""The Lanczos recurrence in bounded memory."""

import time
from collections.abc import Iterator

import numpy as np
from scipy.linalg.blas import daxpy

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.errors import InputError
from symopt.trust_region.matrix_free.operators import Product, length
from symopt.trust_region.matrix_free.tolerances import ASYMMETRY, ROUNDING

_BASIS_SHARE = 0.25  # of the memory allowance
_REORTHOGONALISED = 500  # up to this dimension a sweep over the basis costs little
_STEPS_PER_DIMENSION = 50  # rounding delays convergence past n steps; this ends a hopeless run


class Lanczos:
    """``A Q = Q T + couplings[-1] * q e'`` with T tridiagonal, and Q's first column along `start`.

    The first columns of Q are kept. The others are computed again when they are needed.
    """

    def __init__(self, product: Product, start: Array, budget: Budget, name: str) -> None:
        self.product, self.budget, self.name = product, budget, name
        self.dimension = n = len(start)
        self.diagonal: list[float] = []
        self.couplings: list[float] = []
        self.norm = 0.0  # of T, within a factor of 3
        self.out_of_time = False
        self._capacity = max(2, int(_BASIS_SHARE * budget.memory / (8 * n)))
        self._current = self._previous = start / length(start)
        self._kept = [self._current]
        self._basis = np.empty((n, n)) if n <= min(_REORTHOGONALISED, self._capacity) else None
        self._replay_seconds = 0.0

    @property
    def is_invariant(self) -> bool:
        return bool(self.couplings) and self.couplings[-1] <= ROUNDING * self.norm / 10

    def stages(self) -> Iterator[tuple[Array, Array]]:
        """Advance, and yield T's diagonal and couplings: at each step first, then ever rarer."""
        while True:
            for _ in range(1 + len(self.diagonal) // 32):
                self._step()
                self.out_of_time = self.budget.remaining <= self._replay_seconds
                hopeless = len(self.diagonal) >= _STEPS_PER_DIMENSION * self.dimension
                if ended := self.is_invariant or self.out_of_time or hopeless:
                    break
            yield np.array(self.diagonal), np.array(self.couplings)
            if ended:
                return

    def _step(self) -> None:
        began, k, q = time.monotonic(), len(self.diagonal), self._current
        w = self.product(q)
        if k == 1:  # u'Av = v'Au for the first two columns, a probe that costs no product
            skew = abs(self._previous @ w - self.couplings[0])
            if skew > ASYMMETRY * max(self.norm, length(w)):
                raise InputError(f"{self.name} is not symmetric: u'Av and v'Au differ on a probe")
        if k:
            w = daxpy(self._previous, w, a=-self.couplings[-1])
        alpha = float(q @ w)
        w = daxpy(q, w, a=-alpha)
        if self._basis is not None:
            self._basis[k] = q
            for _ in range(2):
                w -= (self._basis[: k + 1] @ w) @ self._basis[: k + 1]
        beta = 0.0 if self._basis is not None and k + 1 == self.dimension else length(w)
        self.diagonal.append(alpha)
        self.couplings.append(beta)
        self.norm = max(self.norm, abs(alpha) + beta)
        if beta:
            w *= 1 / beta
        self._previous, self._current = q, w
        if len(self._kept) < self._capacity:
            self._kept.append(w)
        else:
            self._replay_seconds += time.monotonic() - began

    def combine(self, weights: Array) -> Array:
        """Q times `weights`. The replay repeats the operations of `_step`, and so its rounding."""
        total = np.zeros(self.dimension)
        for weight, q in zip(weights, self._kept):
            total = daxpy(q, total, a=weight)
        for k in range(len(self._kept), len(weights)):
            if k == len(self._kept):
                previous, q = self._kept[-2:]
            w = daxpy(previous, self.product(q), a=-self.couplings[k - 2])
            w = daxpy(q, w, a=-self.diagonal[k - 1])
            w *= 1 / self.couplings[k - 1]
            previous, q = q, w
            total = daxpy(q, total, a=weights[k])
        return total
