"""Quadratic forms, exactly: their matrices, and completing their squares."""

from collections.abc import Mapping, Sequence

from flint import fmpq, fmpq_mat, fmpz

from symopt.algebra.ideals import leading_monomial
from symopt.checker.polynomials import Rational, Terms, accumulate, scale

Squares = list[tuple[Rational, Terms]]


def half_hessian(p: Terms, count: int) -> fmpq_mat:
    """The symmetric Q for which x'Qx is the part of `p` of degree 2."""
    matrix = fmpq_mat(count, count)
    for (i, j), c in ((m, c) for m, c in p.items() if len(m) == 2):
        matrix[i, j] = matrix[j, i] = c if i == j else c / 2
    return matrix


def linear_part(p: Terms, count: int) -> fmpq_mat:
    return fmpq_mat(count, 1, [p.get((i,), 0) for i in range(count)])


def combined(basis: Sequence[Terms], combination: Mapping[int, Rational | int]) -> Terms:
    total: Terms = {}
    for k, weight in combination.items():
        accumulate(total, basis[k], weight)
    return total


def content(p: Terms) -> Rational:
    """The c for which p / c has coprime integer coefficients and a positive leading one."""
    top, bottom = fmpz(0), fmpz(1)
    for c in p.values():
        top, bottom = top.gcd(c.p), bottom.lcm(c.q)
    return fmpq(top if p[leading_monomial(p)] > 0 else -top, bottom)


def primitive(squares: Squares) -> Squares:
    return [
        (w * (c := content(base)) ** 2, scale(base, 1 / c)) for w, base in squares if w and base
    ]


def completed_squares(basis: list[Terms], gram: list[list[Rational]]) -> Squares | None:
    """``b'Gb`` as weighted squares, by exact LDL', or None if G is not semidefinite."""
    gram, squares = [list(row) for row in gram], []
    for k in reversed(range(len(basis))):
        pivot, row = gram[k][k], gram[k][:k]
        if pivot < 0 or (pivot == 0 and any(row)):
            return None
        if pivot:
            squares.append(
                (
                    pivot,
                    combined(basis, {j: x / pivot for j, x in enumerate(gram[k][: k + 1]) if x}),
                )
            )
            for i, x in enumerate(row):
                gram[i][: i + 1] = [y - x * z / pivot for y, z in zip(gram[i][: i + 1], row)]
    return primitive(squares)
