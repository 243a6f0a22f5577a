"""Solving beyond double precision, with double-precision solves.

A solution near the cone's boundary becomes the identity matrix in a basis stretched by its
square root. Carried to that basis in long integers, the equations pose the same problem some
six digits closer up. No minimizer need be known, so this also serves degenerate problems.
"""

import math

import numpy as np
from flint import fmpz, fmpz_mat
from scipy import linalg, sparse

from symopt.algebra.cholesky import integer_cholesky
from symopt.algebra.dyadics import power_of_two
from symopt.budget import Budget
from symopt.checker.polynomials import Rational
from symopt.checker.squares import SumOfSquares
from symopt.conic import Array, Depth, deepest_solution
from symopt.conic.operators import independent_rows, unit_rows
from symopt.sos.program import Program
from symopt.sos.rounding import Rounding

BITS_PER_STEP = 20  # of margin that one step gains at most
_MAX_ENTRIES = 250_000  # of the dense equations, each a Python object
_STRETCH_BITS = 36  # to which a stretch and a change of equations are rounded
_FLOAT_BITS = 120


def _times(a: Array, b: Array) -> Array:
    left, right = (fmpz_mat(m.shape[0], m.shape[1], m.ravel().tolist()) for m in (a, b))
    product = left * right
    return np.fromiter(product.entries(), object).reshape(len(a), -1)


def _integers(a: Array, bits: int) -> Array:
    whole = (fmpz(int(x)) for x in np.ldexp(a, bits).flat)
    return np.fromiter(whole, object).reshape(a.shape)


def _floats(a: Array, bits: int) -> Array:
    return np.asarray(np.ldexp((a >> (bits - _FLOAT_BITS)).astype(float), -_FLOAT_BITS))


class Zoom:
    """A program's equations in a basis that each step stretches further."""

    @staticmethod
    def fits(program: Program, *, cheaply: bool = False) -> bool:
        return len(program.rows) * program.cone.length <= _MAX_ENTRIES // (20 if cheaply else 1)

    def __init__(self, program: Program, steps: int, budget: Budget) -> None:
        self._program, self._cone, self._budget = program, program.cone, budget
        self._bits = _FLOAT_BITS + 3 * BITS_PER_STEP * steps
        equations = np.full((len(program.rows), self._cone.length), fmpz(0), dtype=object)
        for column, (k, i, j) in enumerate(zip(*(p.tolist() for p in program.positions))):
            if i >= j:
                budget.check()
                twin = column + (j - i) * (self._cone.sizes[k] - 1)
                for m, c in program.entry(k, i, j).items():
                    if m in program.rows:
                        equations[program.rows[m], [column, twin]] = (c.p << self._bits) // c.q
        self._equations = equations[independent_rows(unit_rows(program.matrix)[0], budget)]
        self._stretches = [_integers(np.eye(n), 0) for n in self._cone.sizes]
        self._steps, self._max_steps = 0, steps
        self._x = self._cone.identity()

    def towards_interior(self, x: Array) -> Depth:
        """Rescale about a boundary solution `x`, until its depth is clear or the steps run out."""
        self._x, depth = x, Depth.BOUNDARY
        while depth is Depth.BOUNDARY and self._steps < self._max_steps:
            depth = self._step()
        return depth

    def _step(self) -> Depth:
        parts, rows = [], len(self._equations)
        for k, gram in enumerate(self._cone.blocks(self._x)):
            self._budget.check()
            values, vectors = np.linalg.eigh(gram)
            root = vectors * np.sqrt(np.maximum(values, 0) + 2.0**-BITS_PER_STEP)
            stretch, n = _integers(root, _STRETCH_BITS), len(gram)
            part = self._equations[:, self._cone.offsets[k] : self._cone.offsets[k + 1]]
            half = _times(part.reshape(-1, n), stretch).reshape(rows, n, n).swapaxes(1, 2)
            parts.append(_times(half.reshape(-1, n), stretch).reshape(rows, -1))
            self._stretches[k] = _times(self._stretches[k], stretch)
        equations, bits = np.hstack(parts), self._bits + 2 * _STRETCH_BITS
        triangle = linalg.qr(_floats(equations, bits).T, mode="r")[0][:rows]
        change = _integers(linalg.solve_triangular(triangle, np.eye(rows)).T, _STRETCH_BITS)
        self._budget.check()
        self._equations = _times(change, equations) >> 3 * _STRETCH_BITS
        self._steps += 1
        floats = sparse.csr_matrix(_floats(self._equations, self._bits))
        found = deepest_solution(floats, self._cone, self._budget)
        self._x = found.x
        return found.depth

    def _unstretched(self, x: Array) -> list[Array]:
        pairs = zip(self._stretches, self._cone.blocks(x))
        return [_times(_times(stretch, gram), stretch.T) for stretch, gram in pairs]

    @property
    def solution(self) -> Array:
        """The last solution in the program's own basis."""
        grams = self._unstretched(_integers(self._x, _FLOAT_BITS))
        whole = np.concatenate([gram.ravel() for gram in grams])
        return _floats(whole, max(_FLOAT_BITS, *(x.bit_length() for x in whole)))

    def exact_sums(self) -> list[SumOfSquares] | None:
        """After a step that found the interior: sums of squares that solve the program exactly."""
        bits, equations = self._bits, self._equations
        x = _integers(self._x, _FLOAT_BITS)[:, None] << (bits - _FLOAT_BITS)
        for _ in range(bits // 20):  # the equations are orthonormal to at least 20 bits
            self._budget.check()
            x = x - (_times(equations.T, _times(equations, x)) >> 2 * bits)
        least = self._cone.least_eigenvalue(_floats(x.ravel(), bits))
        if not least > 0:
            return None
        room = math.ceil(self._steps * BITS_PER_STEP - math.log2(least)) + 2
        places = room + 40  # of the Cholesky factor
        shift = bits + 2 * _STRETCH_BITS * self._steps - 2 * places
        diagonal, sums = 1 << (2 * places - room), []
        for block, gram in zip(self._program.blocks, self._unstretched(x.ravel())):
            rows = [
                [int(entry >> shift) - diagonal * (i == j) for j, entry in enumerate(row)]
                for i, row in enumerate(gram)
            ]
            if (factor := integer_cholesky(rows, self._budget)) is None:
                return None
            rest: dict[tuple[int, int], Rational] = {
                (i, i): power_of_two(2 * places - room) for i in range(len(rows))
            }
            weight = block.weight * power_of_two(-2 * places)
            sums.append(SumOfSquares(block.basis, rest, factor, weight))
        rounding = Rounding(self._program, {}, power_of_two(0), self._budget)
        rounding.adopt(sums)
        return rounding.finish()
