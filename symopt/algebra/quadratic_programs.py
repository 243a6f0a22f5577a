"""Convex quadratic programs in exact arithmetic, by the criss-cross method.

It pivots from any basis of the KKT equations, always on the least index that is wrong, and so
ends (Klafszky and Terlaky, 1992). From a basis that floats found, it seldom pivots at all. Once
a linear program's basis is feasible, or its dual's, the simplex method's ratio test keeps it so,
and ends too (Bland, 1977).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_mat, nmod_mat
from numpy.typing import NDArray

from symopt.algebra.dyadics import Row, to_float
from symopt.budget import Budget
from symopt.checker.polynomials import Rational

_PRIME = 2**61 - 1
_SOLVE_FLOPS = 100  # empirical, times the cube of the size


def from_rows(rows: Sequence[Row], width: int) -> fmpq_mat:
    return fmpq_mat(len(rows), width, [c for row in rows for c in row])


def column(entries: Row) -> fmpq_mat:
    return fmpq_mat(len(entries), 1, list(entries))


def pivot_columns(matrix: fmpq_mat) -> list[int]:
    """Columns that are a basis of them all, from the first on."""
    # Columns that are independent modulo a prime are so outright, and no numbers swell there.
    echelon: nmod_mat | fmpq_mat
    echelon, rank = nmod_mat(matrix.numer_denom()[0], _PRIME).rref()
    if rank < min(matrix.nrows(), matrix.ncols()):
        echelon, rank = matrix.rref()
    return [next(j for j, c in enumerate(row) if c) for row in echelon.tolist()[:rank]]


@dataclass(frozen=True)
class KktPoint:
    """A minimizer, and a multiplier for each row."""

    point: list[Rational]
    multipliers: list[Rational]


@dataclass(frozen=True)
class QuadraticProgram:
    """Minimize ``u'Hu/2 + g'u`` under ``Au + b >= 0``, for a positive semidefinite H."""

    hessian: fmpq_mat
    gradient: fmpq_mat
    normals: fmpq_mat
    offsets: fmpq_mat

    @classmethod
    def linear(cls, costs: Row, rows: Sequence[Row], offsets: Row) -> "QuadraticProgram":
        size = len(costs)
        return cls(fmpq_mat(size, size), column(costs), from_rows(rows, size), column(offsets))

    @property
    def size(self) -> int:
        return int(self.gradient.nrows())

    @property
    def _curved(self) -> list[Row]:
        return [row for row in self.hessian.tolist() if any(row)]

    def as_floats(self) -> tuple[NDArray[np.float64], ...]:
        parts = self.hessian, self.gradient, self.normals, self.offsets
        return tuple(
            np.array([to_float(c) for c in part.entries()]).reshape(part.nrows(), part.ncols())
            for part in parts
        )

    def _with_rows(self, costs: Row, rows: Sequence[Row], offsets: Row) -> "QuadraticProgram":
        every = [*self.normals.tolist(), *rows]
        return self.linear(costs, every, [*self.offsets.entries(), *offsets])

    def deepest(self, chosen: Iterable[int]) -> "QuadraticProgram":
        """Maximize t <= 1, a new last variable, such that each chosen row has a slack >= t."""
        marked, zero = set(chosen), [fmpq(0)] * self.size
        rows: list[Row] = [[*row, -int(k in marked)] for k, row in enumerate(self.normals.tolist())]
        return self.linear([*zero, -1], [*rows, [*zero, -1]], [*self.offsets.entries(), 1])

    def recession(self) -> "QuadraticProgram":
        """A linear program with the minimum -1 at a direction of unboundedness, or else 0."""
        level = [[s * c for c in row] for row in self._curved for s in (1, -1)]
        rows: list[Row] = [*self.normals.tolist(), *level, self.gradient.entries()]
        return self.linear(self.gradient.entries(), rows, [0] * (len(rows) - 1) + [1])

    def optimal_face(self, best: KktPoint) -> "QuadraticProgram":
        """A program whose feasible points are the minimizers of this one."""
        fixed = [*self._curved, self.gradient.entries()]
        values = (from_rows(fixed, self.size) * column(best.point)).entries()
        rows = [[s * c for c in row] for row in fixed for s in (1, -1)]
        return self._with_rows([0] * self.size, rows, [-s * v for v in values for s in (1, -1)])

    def level_directions(self, best: KktPoint) -> "QuadraticProgram | None":
        """The cone of directions to other minimizers, in a basis of its span; or None."""
        slacks = (self.normals * column(best.point) + self.offsets).entries()
        rows = self.normals.tolist()
        held = [*self._curved, *(row for row, w in zip(rows, best.multipliers) if w)]
        kernel, nullity = from_rows(held, self.size).numer_denom()[0].nullspace()
        if not nullity:
            return None
        span = from_rows([row[:nullity] for row in kernel.tolist()], nullity)
        weak = [row for row, w, slack in zip(rows, best.multipliers, slacks) if not w and not slack]
        cone = (from_rows(weak, self.size) * span).tolist()
        return self.linear([0] * nullity, cone, [0] * len(cone))

    def is_pointed(self) -> bool:
        return bool(self.normals.rank() == self.size)

    def away_from_apex(self) -> "QuadraticProgram":
        """Maximize the sum of the rows, up to 1. That is 0 just if a pointed cone is its apex."""
        falling = [-sum(entries) for entries in zip(*self.normals.tolist())]
        return self._with_rows(falling, [falling], [1])

    def solve(
        self, guess: Sequence[int], budget: Budget, idle: Sequence[int] = ()
    ) -> KktPoint | None:
        """None if it is infeasible or unbounded.

        `guess` lists the rows that seem to be active, and `idle` variables that seem to be 0.
        """
        moving = sorted(set(range(self.size)) - set(idle))
        found = self._in_variables(moving, guess, budget)
        return self.solve(guess, budget) if found is None and idle else found

    def _in_variables(
        self, moving: Sequence[int], guess: Sequence[int], budget: Budget
    ) -> KktPoint | None:
        def narrowed(rows: Sequence[Row], chosen: Sequence[int]) -> fmpq_mat:
            return from_rows([[row[j] for j in chosen] for row in rows], len(chosen))

        rows, hessian, size = self.normals.tolist(), self.hessian.tolist(), self.size
        # Drop the directions in the kernel of both the Hessian and the constraints.
        kept = [moving[k] for k in pivot_columns(narrowed([*self._curved, *rows], moving))]
        part = QuadraticProgram(
            narrowed([hessian[i] for i in kept], kept),
            column([self.gradient[i, 0] for i in kept]),
            narrowed(rows, kept),
            self.offsets,
        )
        if (found := part._criss_cross(part._basis(guess), budget)) is None:
            return None
        values = dict(zip(kept, found.point))
        point = [values.get(i, fmpq(0)) for i in range(size)]
        pull = self.normals.transpose() * column(found.multipliers)
        is_stationary = self.hessian * column(point) + self.gradient == pull
        return KktPoint(point, found.multipliers) if is_stationary else None

    def _basis(self, guess: Sequence[int]) -> list[int]:
        """Independent rows from the guess, and more until no flat direction is free."""
        rows = self.normals.tolist()

        def independent(among: Sequence[Row]) -> list[int]:
            return pivot_columns(from_rows(among, self.size).transpose())

        chosen = [guess[k] for k in independent([rows[k] for k in guess])]
        first, others = (
            [*self._curved, *(rows[k] for k in chosen)],
            sorted(set(range(len(rows))) - set(chosen)),
        )
        more = independent([*first, *(rows[k] for k in others)])
        return chosen + [others[k - len(first)] for k in more if k >= len(first)]

    def _criss_cross(self, working: list[int], budget: Budget) -> KktPoint | None:
        rows, hessian, size = self.normals.tolist(), self.hessian.tolist(), self.size
        is_linear = not self._curved
        while True:
            budget.before_call(_SOLVE_FLOPS * (size + len(working)) ** 3)
            top: list[Row] = [
                [*row, *(-rows[k][i] for k in working)] for i, row in enumerate(hessian)
            ]
            bottom: list[Row] = [[*rows[k], *[0] * len(working)] for k in working]
            matrix = from_rows(top + bottom, size + len(working))

            def basic(
                right: Row,
                offsets: fmpq_mat,
                matrix: fmpq_mat = matrix,
                working: list[int] = working,
            ) -> tuple[list[Rational], list[Rational]]:
                """The point; and each working row's multiplier, or other row's slack."""
                solved = matrix.solve(column(right)).entries() if len(right) else []
                values = (self.normals * column(solved[:size]) + offsets).entries()
                for k, weight in zip(working, solved[size:]):
                    values[k] = weight
                return solved[:size], values

            def response(k: int, working: list[int] = working) -> list[Rational]:
                """The rates of those values as row k's nonbasic variable rises from zero."""
                right = [
                    *([0] * size if k in working else rows[k]),
                    *(int(j == k) for j in working),
                ]
                return basic(right, fmpq_mat(len(rows), 1))[1]

            right = [*(-self.gradient).entries(), *(-self.offsets[k, 0] for k in working)]
            point, values = basic(right, self.offsets)
            if (wrong := next((k for k, v in enumerate(values) if v < 0), None)) is None:
                return KktPoint(
                    point, [v if k in working else fmpq(0) for k, v in enumerate(values)]
                )
            flipped, change = {wrong}, response(wrong)
            if not change[wrong]:
                if not (falling := [k for k, v in enumerate(change) if v < 0]):
                    return None
                is_feasible = all(
                    v >= 0 for k, v in enumerate(values) if (k in working) != (wrong in working)
                )
                other = falling[0]
                if is_linear and is_feasible:
                    other = min(falling, key=lambda k: values[k] / -change[k])
                flipped = {other} if other > wrong and response(other)[other] else {wrong, other}
            working = sorted(set(working) ^ flipped)
