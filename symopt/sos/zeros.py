"""Bases that vanish at given points, as every square of a tight bound does at a minimizer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat
from scipy import linalg

from symopt.algebra.dyadics import normalized, null_space, power_of_two, round_to
from symopt.algebra.quadratics import combined
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, derivative, evaluate
from symopt.sos.program import Block

_RANK_TOLERANCE = 1e-10
_MAX_LATTICE = 80  # beyond this many polynomials, lattice reduction costs more than it saves
Combination = dict[int, Rational]


@dataclass(frozen=True)
class Zero:
    """A point that is right to about `bits` binary places, or exact if that is None.

    Along the `flat` directions the function that vanishes here has no curvature either.
    """

    point: Sequence[Rational]
    bits: int | None = None
    flat: Sequence[Sequence[Rational]] = ()

    def is_root_of(self, p: Terms) -> bool:
        value = abs(evaluate(p, self.point))
        return bool(value <= (0 if self.bits is None else power_of_two(-self.bits // 2)))


def slope(p: Terms, point: Sequence[Rational], direction: Sequence[Rational]) -> Rational:
    used = {i for m in p for i in m if direction[i]}
    return sum((direction[i] * evaluate(derivative(p, i), point) for i in used), direction[0] * 0)


def _values(block: Block, zero: Zero) -> list[list[Rational]]:
    if zero.is_root_of(normalized(block.multiplier)):
        return []
    rows = [[evaluate(b, zero.point) for b in block.basis]]
    return rows + [[slope(b, zero.point, u) for b in block.basis] for u in zero.flat]


def restricted(block: Block, combinations: Sequence[Combination]) -> Block:
    return replace(block, basis=[normalized(combined(block.basis, c)) for c in combinations])


def _rational_span(row: list[Rational], bits: int) -> list[list[Rational]]:
    """The least rational space that holds `row`, or nothing if its digits do not show one.

    At an algebraic point, a rational polynomial vanishes at the conjugates too. Integer
    relations are sought in half of the digits, and believed if the other half confirms them.
    """
    size, unit = len(row), power_of_two(bits // 2)
    lattice = [[int(i == k) for i in range(size)] + [(x * unit).floor()] for k, x in enumerate(row)]
    relations = [
        vector[:-1]
        for vector in fmpz_mat(lattice).lll().tolist()
        if abs(sum((c * x for c, x in zip(vector, row)), fmpq(0))) < power_of_two(-3 * bits // 4)
    ]
    if not relations:
        return []
    return [[v.get(k, fmpq(0)) for k in range(size)] for v in null_space(relations, size)]


def vanishing_exactly(block: Block, zeros: Sequence[Zero], budget: Budget) -> Block:
    rows = []
    for zero in zeros:
        budget.check()
        for row in _values(block, zero):
            if zero.bits is None:
                rows.append(row)
            elif len(row) <= _MAX_LATTICE:
                rows += _rational_span(row, zero.bits)
    return restricted(block, null_space(rows, len(block.basis))) if rows else block


def independent(matrix: np.ndarray) -> list[int]:
    """The indices of a well-conditioned basis among the columns."""
    triangle, pivots = linalg.qr(matrix, mode="r", pivoting=True)
    return [int(p) for p, d in zip(pivots, np.diag(triangle)) if abs(d) > _RANK_TOLERANCE]


def vanishing_closely(block: Block, zeros: Sequence[Zero], bits: int, budget: Budget) -> Block:
    """A basis that vanishes at the zeros to `bits` binary places."""
    rows = []
    for zero in zeros:
        budget.check()
        rows += _values(block, zero)
    if not rows:
        return block
    floats = np.array(rows, dtype=float)
    floats /= np.maximum(1, np.abs(floats).max(axis=1, keepdims=True))
    chosen = independent(floats.T)
    if not chosen:
        return block
    # Eliminating low degrees first keeps the basis sparse, which makes facial reduction easier.
    preference = np.array([0.25 ** min(8, max(map(len, b))) for b in block.basis])
    pivots = linalg.qr(floats[chosen] * preference, mode="r", pivoting=True)[1][
        : len(chosen)
    ].tolist()
    square = fmpq_mat([[rows[k][p] for p in pivots] for k in chosen])
    if not square.det():
        return block
    table = square.solve(fmpq_mat([rows[k] for k in chosen])).tolist()
    step = power_of_two(-bits)
    combinations = [
        {
            j: power_of_two(0),
            **{p: c for p, row in zip(pivots, table) if (c := round_to(-row[j], step))},
        }
        for j in range(len(block.basis))
        if j not in pivots
    ]
    return restricted(block, combinations)
