"""A sum-of-squares identity with unknown Gram matrices, as linear equations."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from symopt.algebra.dyadics import magnitude
from symopt.algebra.ideals import Ideal, monomial_order
from symopt.budget import Budget
from symopt.checker.polynomials import Monomial, Rational, Terms, multiply, rational, scale
from symopt.conic import Array, Cone

_CANCELLED = 1e-13  # a sum this small beside its summands is taken for an exact zero


@dataclass(frozen=True)
class Block:
    """The term ``weight * multiplier * b'Xb``, where X is unknown and b is the basis.

    `multiplier` is the product of the conditions numbered `factors`, modulo the equalities.
    `weight` only brings it to the order of 1.
    """

    factors: tuple[int, ...]
    multiplier: Terms
    basis: list[Terms]
    weight: Rational

    @classmethod
    def of(cls, factors: tuple[int, ...], multiplier: Terms, basis: list[Terms]) -> "Block":
        return cls(factors, multiplier, basis, 1 / magnitude(multiplier))


def _basis_matrix(basis: Sequence[Terms]) -> tuple[list[Monomial], Any]:
    columns: dict[Monomial, int] = {}
    entries = [
        (columns.setdefault(m, len(columns)), j, float(c))
        for j, b in enumerate(basis)
        for m, c in b.items()
    ]
    rows, cols, values = zip(*entries)
    return list(columns), sparse.csr_matrix((values, (rows, cols)))


def _block_columns(block: Block, ideal: Ideal, rows: dict[Monomial, int], budget: Budget) -> Any:
    """The block's coefficients, in rows that are numbered as their monomials turn up."""
    monomials, change = _basis_matrix(block.basis)
    size = len(monomials)
    products: dict[Monomial, int] = {}
    table = np.empty((size, size), dtype=np.int64)
    for i, a in enumerate(monomials):
        budget.check()
        table[i, : i + 1] = table[: i + 1, i] = [
            products.setdefault(tuple(sorted(a + b)), len(products)) for b in monomials[: i + 1]
        ]
    multiplier = scale(block.multiplier, block.weight)
    if ideal or multiplier.keys() != {()}:
        entries = [
            (rows.setdefault(m, len(rows)), k, float(c))
            for k, p in enumerate(products)
            for m, c in ideal.normal_form(multiply(multiplier, {p: rational(1)})).items()
        ]
        where, which, values = zip(*entries) if entries else ((), (), ())
    else:
        where = tuple(rows.setdefault(m, len(rows)) for m in products)
        which, values = tuple(range(len(where))), (float(multiplier[()]),) * len(where)
    times = sparse.csc_matrix((values, (where, which)), shape=(len(rows), len(products)))
    plain = times[:, table.ravel()]
    if change.nnz == size == len(block.basis):  # the basis is of scaled monomials
        plain.data *= np.repeat(np.outer(change.data, change.data).ravel(), np.diff(plain.indptr))
        return plain.tocoo()
    square = sparse.kron(change, change, format="csc")
    columns = plain @ square
    return columns.multiply(abs(columns) > _CANCELLED * (abs(plain) @ abs(square))).tocoo()


@dataclass(frozen=True)
class Program:
    """``matrix @ x`` gives the coefficients of the blocks' sum; rows rise in monomial order."""

    blocks: tuple[Block, ...]
    ideal: Ideal
    rows: dict[Monomial, int]
    matrix: Any = field(repr=False)

    @classmethod
    def build(cls, blocks: Sequence[Block], ideal: Ideal, budget: Budget) -> "Program":
        blocks = tuple(block for block in blocks if block.basis)
        seen: dict[Monomial, int] = {}
        parts = [_block_columns(block, ideal, seen, budget) for block in blocks]
        rows = {m: k for k, m in enumerate(sorted(seen, key=monomial_order))}
        if not parts:
            return cls((), ideal, rows, sparse.csc_matrix((0, 0)))
        place = np.array([rows[m] for m in seen], dtype=np.int64)
        cone = Cone([len(block.basis) for block in blocks])
        values = np.concatenate([part.data for part in parts])
        where = place[np.concatenate([part.row for part in parts])]
        which = np.concatenate([part.col + at for part, at in zip(parts, cone.offsets)])
        matrix = sparse.csc_matrix((values, (where, which)), shape=(len(rows), cone.length))
        matrix.eliminate_zeros()
        return cls(blocks, ideal, rows, matrix)

    @cached_property
    def cone(self) -> Cone:
        return Cone([len(block.basis) for block in self.blocks])

    @cached_property
    def positions(self) -> tuple[Array, Array, Array]:
        """For each column: its block, and its row and column in that block's Gram matrix."""
        sizes = np.array(self.cone.sizes, dtype=np.int64)
        block = np.repeat(np.arange(len(sizes)), sizes**2)
        i, j = np.divmod(np.arange(self.cone.length) - self.cone.offsets[block], sizes[block])
        return block, i, j

    @cached_property
    def _weighted(self) -> list[Terms]:
        return [scale(block.multiplier, block.weight) for block in self.blocks]

    def entry(self, k: int, i: int, j: int) -> Terms:
        """Exactly, the polynomial that an entry of block `k` multiplies."""
        basis = self.blocks[k].basis
        return self.ideal.normal_form(multiply(self._weighted[k], multiply(basis[i], basis[j])))

    def vector(self, p: Terms) -> Array:
        """The coefficients of a normal form, as far as they have rows."""
        b = np.zeros(len(self.rows) + 1)
        b[[self.rows.get(m, -1) for m in p]] = [float(c) for c in p.values()]
        return b[:-1]

    def without_last_block(self) -> "Program":
        matrix = self.matrix[:, : self.cone.offsets[-2]]
        return Program(self.blocks[:-1], self.ideal, self.rows, matrix)

    def trimmed(self) -> "Program":
        """Drop the basis polynomials whose squares nothing could cancel.

        If a coefficient is a sum of diagonal entries with one sign, they are all zero.
        Repeated, this trims at least what the Newton polytope would.
        """
        if not self.blocks:
            return self
        block, i, j = self.positions
        starts = np.concatenate([[0], np.cumsum(self.cone.sizes)])
        first, second = starts[block] + i, starts[block] + j
        entries = self.matrix.tocoo()
        diagonal = (i == j)[entries.col]
        alive = np.ones(starts[-1], dtype=bool)
        while True:
            live = (alive[first] & alive[second])[entries.col]
            up, down = np.zeros((2, len(self.rows)), dtype=bool)
            up[entries.row[live & (~diagonal | (entries.data > 0))]] = True
            down[entries.row[live & (~diagonal | (entries.data < 0))]] = True
            forced = first[entries.col[live & (up != down)[entries.row]]]
            if not len(forced):
                break
            alive[forced] = False
        if alive.all():
            return self
        blocks = [
            replace(old, basis=[b for b, kept in zip(old.basis, alive[at:]) if kept])
            for old, at in zip(self.blocks, starts)
        ]
        matrix = self.matrix[:, np.flatnonzero(alive[first] & alive[second])]
        return Program(tuple(b for b in blocks if b.basis), self.ideal, self.rows, matrix)
