"""Sums of squares, written out or as a Gram matrix."""

from dataclasses import dataclass
from operator import mul
from typing import Any

from .notation import (
    read_fields,
    read_index,
    read_list,
    read_number,
    read_polynomial,
    read_polynomials,
    require,
    write_number,
    write_polynomial,
)
from .polynomials import Rational, Terms, accumulate, add_product, rational, scale
from .work import length, spend, spend_on_numbers


def _times_transpose(rows: list[list[int]]) -> list[list[Any]]:
    """The lower triangle, at least, of LL' for a lower triangular L."""
    longest = max(abs(x) for row in rows for x in row).bit_length()
    spend(len(rows) ** 2 * (1 + len(rows) / 50) * length(longest) ** 2)
    if rational.__module__ == "fractions":
        return [[sum(map(mul, row, other)) for other in rows[: len(row)]] for row in rows]
    from flint import fmpz_mat

    matrix = fmpz_mat([row + [0] * (len(rows) - len(row)) for row in rows])
    return list((matrix * matrix.transpose()).tolist())


@dataclass(frozen=True)
class SumOfSquares:
    """``weight * b'(LL' + E)b`` for polynomials b, integers L and a diagonally dominant E.

    `cholesky` holds the rows of the lower triangular L, or none. `rest` holds the entries
    of the symmetric E on and below its diagonal. Plain weighted squares are a diagonal E.
    """

    basis: list[Terms]
    rest: dict[tuple[int, int], Rational]
    cholesky: list[list[int]]
    weight: Rational

    @classmethod
    def plain(cls, squares: list[tuple[Rational, Terms]]) -> "SumOfSquares":
        rest = {(i, i): weight for i, (weight, _) in enumerate(squares)}
        return cls([base for _, base in squares], rest, [], rational(1))

    @classmethod
    def read(cls, data: Any, count: int) -> "SumOfSquares":
        if isinstance(data, list):
            pairs = [read_list(pair, "a weighted square", 2) for pair in data]
            return cls.plain([(read_number(w), read_polynomial(p, count)) for w, p in pairs])
        data = read_fields(data, "a Gram matrix", "weight basis cholesky rest")
        basis = read_polynomials(data["basis"], count, "a basis")
        cholesky = []
        for i, row in enumerate(read_list(data["cholesky"], "a Cholesky factor", len(basis))):
            entries = [read_number(x) for x in read_list(row, "a Cholesky factor's row", i + 1)]
            require(all(x.denominator == 1 for x in entries), "a Cholesky factor holds integers")
            cholesky.append([int(x.numerator) for x in entries])
        rest = {}
        for entry in read_list(data["rest"], "a Gram matrix's rest"):
            row, column, value = read_list(entry, "an entry of the rest", 3)
            i = read_index(row, len(basis), "an entry's row")
            rest[i, read_index(column, i + 1, "an entry's column")] = read_number(value)
        require(len(rest) == len(data["rest"]), "a Gram matrix's rest repeats an entry")
        return cls(basis, rest, cholesky, read_number(data["weight"]))

    def write(self) -> Any:
        basis = [write_polynomial(b) for b in self.basis]
        if not self.cholesky:
            return [[write_number(self.weight * w), basis[i]] for (i, _), w in self.rest.items()]
        return {
            "weight": write_number(self.weight),
            "basis": basis,
            "cholesky": [[write_number(x) for x in row] for row in self.cholesky],
            "rest": [[i, j, write_number(x)] for (i, j), x in self.rest.items()],
        }

    def margins(self) -> list[Rational]:
        """Numbers m with this sum at least ``sum(m[i] * b[i]**2)``, since 2|uv| <= u^2 + v^2."""
        margins = [rational(0)] * len(self.basis)
        for (i, j), value in self.rest.items():
            spend_on_numbers((margins[i], margins[j], value))
            if i == j:
                margins[i] += value
            else:
                margins[i] -= abs(value)
                margins[j] -= abs(value)
        return [self.weight * margin for margin in margins]

    def is_nonnegative(self) -> bool:
        return bool(self.weight > 0) and all(margin >= 0 for margin in self.margins())

    def expand(self) -> Terms:
        rows: list[Terms] = [{} for _ in self.basis]
        gram = dict(self.rest)
        for i, entries in enumerate(_times_transpose(self.cholesky) if self.cholesky else ()):
            for j in range(i + 1):
                gram[i, j] = gram.get((i, j), 0) + entries[j]
        for (i, j), value in gram.items():
            accumulate(rows[i], self.basis[j], value if i == j else 2 * value)
        total: Terms = {}
        for base, row in zip(self.basis, rows, strict=True):
            add_product(total, base, row)
        return scale(total, self.weight)
