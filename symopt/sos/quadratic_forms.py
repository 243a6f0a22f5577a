"""A positive semidefinite matrix as a sum of squares that is quick to check."""

import heapq

import numpy as np
from flint import fmpq_mat, fmpz_mat

from symopt.algebra.cholesky import integer_cholesky
from symopt.algebra.dyadics import exponent, from_float, power_of_two, to_float
from symopt.algebra.quadratic_programs import from_rows, pivot_columns
from symopt.algebra.quadratics import Squares, primitive
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms
from symopt.checker.squares import SumOfSquares

_FEW = 12  # rows, or entries in a row, up to which elimination keeps its numbers short
_INDEFINITE = -1e-9  # an eigenvalue of a matrix with a diagonal near 1


def dominant_gram(
    matrix: fmpq_mat, basis: list[Terms], room: Rational, budget: Budget
) -> SumOfSquares | None:
    """``b'Ab`` as LL' + E, where E has about `room` on its diagonal."""
    size = len(basis)
    largest = max(matrix[i, i] for i in range(size))
    places = exponent(largest / room) + size.bit_length() + 12
    weight = power_of_two(exponent(largest) - 2 * places)
    entries, diagonal = (matrix / weight).tolist(), int((room / weight).floor())
    rows = [
        [int(c.floor()) - diagonal * (i == j) for j, c in enumerate(row)]
        for i, row in enumerate(entries)
    ]
    factor = integer_cholesky(rows, budget)
    if factor is None:
        return None
    lower = fmpz_mat([row + [0] * (size - len(row)) for row in factor])
    made = (lower * lower.transpose()).tolist()
    rest = {(i, j): entries[i][j] - made[i][j] for i in range(size) for j in range(i + 1)}
    return SumOfSquares(basis, {key: c for key, c in rest.items() if c}, factor, weight)


def _by_elimination(entries: list[list[Rational]], budget: Budget) -> Squares | None:
    """Exact LDL', which takes the sparsest row next."""
    rows = {i: {j: c for j, c in enumerate(row) if c} for i, row in enumerate(entries)}
    heap, squares = sorted((len(row), -i) for i, row in rows.items()), Squares()
    while heap:
        budget.check()
        length, negated = heapq.heappop(heap)
        if len(rows.get(k := -negated, ())) != length or not (row := rows.pop(k, None)):
            continue
        if (pivot := row.get(k)) is None or pivot <= 0:
            return None
        squares.append((pivot, {(j,): c / pivot for j, c in row.items()}))
        for i in row.keys() - {k}:
            ratio = row[i] / pivot
            merged = {
                j: rows[i].get(j, 0) - ratio * row.get(j, 0) for j in rows[i].keys() | row.keys()
            }
            rows[i] = {j: c for j, c in sorted(merged.items()) if c}
            heapq.heappush(heap, (len(rows[i]), -i))
    return primitive(squares)


def _by_rounding(matrix: fmpq_mat, budget: Budget) -> SumOfSquares | None:
    """The matrix is B'AB for the part A on a basis of its columns, which must be definite."""
    entries, chosen = matrix.tolist(), pivot_columns(matrix)
    if any(entries[i][i] <= 0 for i in chosen):
        return None
    units = [power_of_two(exponent(entries[i][i]) // 2) for i in chosen]
    part = [[entries[i][j] / (u * v) for j, v in zip(chosen, units)] for i, u in zip(chosen, units)]
    least = np.linalg.eigvalsh(np.array([[to_float(c) for c in row] for row in part]))[0]
    if not least > _INDEFINITE:
        return None
    echelon = matrix.rref()[0].tolist()
    basis: list[Terms] = [
        {(j,): c * u for j, c in enumerate(row) if c} for row, u in zip(echelon, units)
    ]
    room = from_float(max(least / 2, 1e-14))
    while True:
        squares = dominant_gram(from_rows(part, len(part)), basis, room, budget)
        if squares is not None and squares.is_nonnegative():
            return squares
        if (room := room**2 / 4) < power_of_two(-1000):
            return None


def squares_of_form(matrix: fmpq_mat, budget: Budget) -> SumOfSquares | None:
    """``x'Ax`` in the variables numbered from 0. None unless it is shown to be nonnegative."""
    entries = matrix.tolist()
    if sum(bool(c) for row in entries for c in row) > _FEW * max(len(entries), _FEW):
        return _by_rounding(matrix, budget)
    squares = _by_elimination(entries, budget)
    return None if squares is None else SumOfSquares.plain(squares)
