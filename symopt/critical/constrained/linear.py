"""Exact linear algebra and linear inequalities over a real number field."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq_mpoly

from symopt.algebra.fields import Field
from symopt.budget import Budget
from symopt.critical.germs.linear import Vector, to_squares

Matrix = Sequence[Vector]


def negated(v: Vector) -> Vector:
    return [-c for c in v]


@dataclass(frozen=True)
class Space:
    """The vectors of `size` numbers of `field`."""

    field: Field
    size: int
    budget: Budget

    @property
    def zero(self) -> fmpq_mpoly:
        return self.field.ring.constant(0)

    def unit(self, k: int) -> Vector:
        return [self.zero + int(j == k) for j in range(self.size)]

    def dot(self, u: Vector, v: Vector) -> fmpq_mpoly:
        return self.field.reduced(sum((a * b for a, b in zip(u, v)), self.zero))

    def combination(self, weights: Vector, vectors: Matrix) -> Vector:
        return [self.dot(weights, [v[j] for v in vectors]) for j in range(self.size)]

    def restricted(self, form: Matrix, basis: Matrix) -> list[Vector]:
        """The matrix of a symmetric form in a basis of a subspace."""
        self.budget.check()
        images = [self.combination(v, form) for v in basis]
        return [[self.dot(u, w) for w in images] for u in basis]

    def _pivot(self, rows: list[Vector], i: int, j: int) -> None:
        self.budget.check()
        reduced, inverse = self.field.reduced, self.field.inverse(rows[i][j])
        top = rows[i] = [reduced(c * inverse) for c in rows[i]]
        for k, row in enumerate(rows):
            if k != i and row[j]:
                rows[k] = [reduced(a - row[j] * b) for a, b in zip(row, top)]

    def echelon(self, matrix: Matrix) -> dict[int, Vector]:
        """The reduced rows by their pivots. Entries past `size` are carried along."""
        rows, pivots = list(matrix), {}
        for i in range(len(rows)):
            if (j := next((j for j in range(self.size) if rows[i][j]), None)) is not None:
                self._pivot(rows, i, j)
                pivots[j] = i
        return {j: rows[i] for j, i in pivots.items()}

    def rank(self, matrix: Matrix) -> int:
        return len(self.echelon(matrix))

    def kernel(self, matrix: Matrix) -> list[Vector]:
        rows = self.echelon(matrix)
        return [
            [-rows[j][k] if j in rows else c for j, c in enumerate(self.unit(k))]
            for k in range(self.size)
            if k not in rows
        ]

    def weights(self, target: Vector, rays: Matrix, lines: Matrix = ()) -> Vector | None:
        """`target` as a combination of the rays, with nonnegative weights, and of the lines.

        This is the first phase of the simplex method, with Bland's rule against cycling.
        """
        columns, sign = [*rays, *lines, *map(negated, lines)], self.field.sign
        rows = [[v[i] for v in (*columns, target)] for i in range(len(target))]
        rows = [negated(row) if sign(row[-1]) < 0 else row for row in rows]
        count = len(columns)
        basis = [count + i for i in range(len(rows))]
        rows.append([sum((row[j] for row in rows), self.zero) for j in range(count + 1)])
        while rows[-1][-1]:
            if (j := next((j for j in range(count) if sign(rows[-1][j]) > 0), None)) is None:
                return None
            blocking = (i for i in range(len(basis)) if sign(rows[i][j]) > 0)
            best, *others = sorted(blocking, key=basis.__getitem__)
            for i in others:
                gap = rows[i][-1] * rows[best][j] - rows[best][-1] * rows[i][j]
                best = i if sign(self.field.reduced(gap)) < 0 else best
            self._pivot(rows, best, j)
            basis[best] = j
        x = [rows[basis.index(j)][-1] if j in basis else self.zero for j in range(count)]
        signed = range(len(rays), len(rays) + len(lines))
        return x[: len(rays)] + [x[j] - x[j + len(lines)] for j in signed]

    def direction(self, positive: Matrix, weak: Matrix = (), null: Matrix = ()) -> Vector | None:
        """A vector whose products with these rows are positive, nonnegative and zero."""
        rows = [*positive, *weak, *null]
        slacks = Space(self.field, len(rows), self.budget)
        rays = [negated(slacks.unit(i)) for i in range(len(positive) + len(weak))]
        lines = [[row[j] for row in rows] for j in range(self.size)]
        target = [self.zero + int(i < len(positive)) for i in range(len(rows))]
        found = self.weights(target, rays, lines)
        return None if found is None else found[len(rays) :]

    def is_spanned(self, rays: Matrix, lines: Matrix) -> bool:
        """Whether the cone of the rays and lines is the whole space."""
        opposite = self.combination([self.zero - 1] * len(rays), rays)
        full = self.rank([*rays, *lines]) == self.size
        return full and self.weights(opposite, rays, lines) is not None

    def orthogonal(self, form: Matrix, basis: Matrix) -> list[tuple[int, Vector]]:
        """A basis of the same span in which `form` is diagonal, with the form's signs."""
        gram = self.restricted(form, basis)
        return list(to_squares(self.field, gram, basis, self.budget).values())
