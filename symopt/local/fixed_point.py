"""Values and gradients to any number of binary places, in Python's integers."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from symopt.checker.polynomials import Rational, Terms, degree


def to_fixed(values: Sequence[Rational], bits: int) -> np.ndarray:
    return np.array([(int(v.p) << bits) // int(v.q) for v in values], dtype=object)


def from_fixed(values: np.ndarray, bits: int) -> list[Rational]:
    return [fmpq(int(v), 1 << bits) for v in values]


class FixedPointMap:
    """Several polynomials. All numbers in and out are integers, in units of ``2**-bits``."""

    def __init__(self, polynomials: Sequence[Terms], count: int, bits: int) -> None:
        self._count, self._size, self._bits = count, len(polynomials), bits
        width = max(1, *map(degree, polynomials))
        padded = [m + (count,) * (width - len(m)) for p in polynomials for m in p]
        self._factors = np.array(padded, dtype=np.int64).reshape(-1, width).T
        self._owners = np.repeat(np.arange(self._size), [len(p) for p in polynomials])
        self._coefficients = to_fixed([c for p in polynomials for c in p.values()], bits)
        # The Jacobian's nonzero entries, and a last column that takes the padding.
        flat = self._owners * (count + 1) + self._factors
        positions, slots = np.unique(flat, return_inverse=True)
        self._slots, self._is_entry = slots.reshape(flat.shape), positions % (count + 1) < count
        self.rows, self.columns = np.divmod(positions[self._is_entry], count + 1)

    def __len__(self) -> int:
        return self._size

    def __call__(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values, and the Jacobian's entries in `rows` and `columns`."""
        bits = self._bits
        factors = np.append(point, np.array([1 << bits], dtype=object))[self._factors]
        before = [self._coefficients]
        for factor in factors:
            before.append(before[-1] * factor >> bits)
        values = np.zeros(self._size, dtype=object)
        np.add.at(values, self._owners, before.pop())
        jacobian, after = np.zeros(len(self._is_entry), dtype=object), None
        for index, factor in zip(self._slots[::-1], factors[::-1]):
            others = before.pop() if after is None else before.pop() * after >> bits
            np.add.at(jacobian, index, others)
            after = factor if after is None else after * factor >> bits
        return values, jacobian[self._is_entry]

    def dense(self, entries: np.ndarray) -> np.ndarray:
        matrix = np.zeros((self._size, self._count), dtype=object)
        matrix[self.rows, self.columns] = entries
        return matrix

    def row_sums(self, entries: np.ndarray) -> np.ndarray:
        sums = np.zeros(self._size, dtype=object)
        np.add.at(sums, self.rows, entries)
        return sums

    def combination(self, entries: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of the Jacobian's rows, in the product of the two units."""
        sums = np.zeros(self._count, dtype=object)
        np.add.at(sums, self.columns, entries * weights[self.rows])
        return sums

    def majorants(self, point: np.ndarray) -> np.ndarray:
        """Upper bounds on the sums of the terms' absolute values, at a positive point."""
        bits, sizes = self._bits, np.abs(self._coefficients) + 1
        for factor in np.append(point, np.array([1 << bits], dtype=object))[self._factors]:
            sizes = (sizes * factor >> bits) + 1
        totals = np.zeros(self._size, dtype=object)
        np.add.at(totals, self._owners, sizes)
        return totals
