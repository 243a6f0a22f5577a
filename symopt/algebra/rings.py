"""FLINT's multivariate polynomials: conversions, and operations that charge an `Effort`."""

from collections.abc import Mapping, Sequence
from math import comb, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from symopt.algebra.effort import Effort
from symopt.budget import Budget
from symopt.checker.polynomials import Terms

Exponents = tuple[int, ...]

_FACTORING = 40  # products for each term, variable and degree; empirical
_CLOCK_STRIDE = 1024


def ring_of(count: int) -> fmpq_mpoly_ctx:
    """The rational polynomials in `count` variables, in graded reverse lexicographic order."""
    return fmpq_mpoly_ctx.get(("x", count), "degrevlex")


def from_terms(
    p: Terms, ring: fmpq_mpoly_ctx, position: Mapping[int, int] | None = None
) -> fmpq_mpoly:
    """Variable i becomes the ring's variable ``position[i]``, by default i."""
    count, table = ring.nvars(), {}
    for m, c in p.items():
        exponents = [0] * count
        for i in m:
            exponents[i if position is None else position[i]] += 1
        table[tuple(exponents)] = c
    return ring.from_dict(table)


def to_terms(
    p: fmpq_mpoly, indices: Sequence[int] | None = None, budget: Budget | None = None
) -> Terms:
    """The ring's variable k becomes ``indices[k]``, by default k. The indices increase."""
    terms, indices = {}, indices or range(p.context().nvars())
    for at, c in enumerate(p.coeffs()):
        if budget is not None and at % _CLOCK_STRIDE == 0:
            budget.check()
        m: tuple[int, ...] = ()
        for i, exponent in zip(indices, p.monomial(at)):
            if exponent:
                m += (i,) * int(exponent)
        terms[m] = c
    return terms


def renumbered(p: fmpq_mpoly, axes: Sequence[int]) -> Terms:
    """The terms, with ``axes[k]`` as variable k. No other variable may occur."""
    return {tuple(k for k, i in enumerate(axes) for _ in range(m[i])): c for m, c in p.terms()}


def univariate(p: fmpq_mpoly, index: int) -> fmpq_poly:
    """A polynomial in which only this variable occurs."""
    result = fmpq_poly()
    for m, c in p.terms():
        result[int(m[index])] = c
    return result


def terms_in(coefficients: Sequence[fmpq | int], index: int) -> Terms:
    """The polynomial in one variable with these coefficients, from the constant term up."""
    return {(index,) * k: fmpq(c) for k, c in enumerate(coefficients) if c}


def support(p: fmpq_mpoly) -> list[int]:
    """The variables that occur."""
    return [i for i, e in enumerate(p.degrees()) if e > 0]


def height(p: fmpq_mpoly) -> int:
    """The bits of a typical coefficient, judged by the first and the last."""
    ends = (p.coefficient(0), p.coefficient(len(p) - 1)) if p else ()
    return max((int(c.height_bits()) for c in ends), default=0)


def irreducible_factors(p: fmpq_mpoly, effort: Effort) -> list[fmpq_mpoly]:
    """The distinct monic factors of a nonzero polynomial; a constant has none."""
    size = int(p.total_degree())
    if size <= 1:
        return [p / p.leading_coefficient()] if size else []
    effort.spend(30 + p.context().nvars())
    effort.multiply(_FACTORING * (len(p) + size) * size * len(support(p)), height(p))
    return [factor / factor.leading_coefficient() for factor, _ in p.factor()[1]]


def substitute(p: fmpq_mpoly, images: Mapping[int, fmpq_mpoly], effort: Effort) -> fmpq_mpoly:
    """Replace some variables, all at once, by polynomials of degree at most one."""
    ring, occurring = p.context(), support(p)
    effort.spend(2 + ring.nvars() / 8)
    moved = [i for i in occurring if i in images]
    if not moved:
        return p
    size = int(p.total_degree())
    bits = height(p) + size * max(height(images[i]) for i in moved)
    if all(images[i].is_constant() for i in moved):
        effort.multiply(10 * len(p) * len(moved), bits)
        return p.subs({i: images[i].leading_coefficient() for i in moved})
    effort.spend(len(p) * (len(moved) + ring.nvars() / 8))
    expanded = sum(
        prod(comb(int(m[i]) + max(len(images[i]), 1) - 1, int(m[i])) for i in moved)
        for m in p.monoms()
    )
    effort.multiply(min(expanded, len(p) * comb(ring.nvars() + size, size)) * size, bits)
    return p.compose(*(images.get(i, x) for i, x in enumerate(ring.gens())))


class Minors:
    """The minors of a polynomial matrix, by Laplace's expansion with shared subdeterminants."""

    def __init__(self, matrix: Sequence[Sequence[fmpq_mpoly]], effort: Effort) -> None:
        self._matrix, self._effort = matrix, effort
        self._known: dict[tuple[tuple[int, ...], tuple[int, ...]], fmpq_mpoly] = {}

    def __call__(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> fmpq_mpoly:
        self._effort.spend(2 + len(columns))
        top = self._matrix[rows[0]]
        if len(rows) == 1:
            return top[columns[0]]
        if (rows, columns) not in self._known:
            total = top[0].context().constant(0)
            for k, j in enumerate(columns):
                if top[j]:
                    rest = self(rows[1:], columns[:k] + columns[k + 1 :])
                    self._effort.multiply(len(top[j]) * len(rest), height(top[j]) + height(rest))
                    total += (-1) ** k * top[j] * rest
            self._known[rows, columns] = total
        return self._known[rows, columns]
