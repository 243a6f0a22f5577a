"""Cholesky's factorization in long integers."""

import math
from collections.abc import Sequence
from operator import mul

from symopt.budget import Budget


def integer_cholesky(matrix: Sequence[Sequence[int]], budget: Budget) -> list[list[int]] | None:
    """The rows of a lower triangular L with LL' near the matrix, or None if there is none.

    Only the lower triangle is read. Each entry of the error is at most about twice L's largest.
    """
    rows: list[list[int]] = []
    for i, entries in enumerate(matrix):
        budget.check()
        row: list[int] = []
        for j, other in enumerate(rows):
            row.append((entries[j] - sum(map(mul, row, other))) // other[j])
        pivot = entries[i] - sum(map(mul, row, row))
        if pivot <= 0:
            return None
        rows.append([*row, math.isqrt(pivot)])
    return rows
