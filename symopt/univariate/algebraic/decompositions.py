"""Lukács's representation with rational weighted squares.

The square part and the zeros at the ends come off exactly, and leave a positive polynomial. Less
ε(1 + x² + x⁴ + ...) that is still positive, and so a sum of two numerical squares. What rounding
them leaves over is near the part taken off, and hence a diagonally dominant sum of squares.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import arb_poly, fmpq, fmpq_poly

from symopt.algebra.dyadics import exponent, power_of_two
from symopt.algebra.real_roots import ball_midpoint
from symopt.budget import Budget, working_precision
from symopt.univariate.algebraic.complex_roots import approximate_roots
from symopt.univariate.algebraic.fewnomials import binomial_squares, is_fewnomial
from symopt.univariate.algebraic.intervals import ONE, Interval, X
from symopt.univariate.algebraic.spectral import Part, two_parts

Squares: TypeAlias = list[tuple[fmpq, Part[fmpq_poly]]]

_BERNSTEIN_DEGREE = 10  # beyond it, as many dense squares as coefficients make a long proof
_GUARD_BITS = 64
_COARSE_BITS = 6  # rounding starts this much coarser than is safe, since short numbers often do


def times(part: Part[Any], lower: Any, upper: Any) -> Part[Any]:
    """The part times x - a and b - x, each given as a polynomial, or as None to leave it out."""
    base = part.base
    for factor, present in ((lower, part.lower), (upper, part.upper)):
        if factor is not None and present:
            base = base * factor
    return Part(base, part.lower != (lower is not None), part.upper != (upper is not None))


@dataclass(frozen=True)
class Splitting:
    """A polynomial as ``root**2 * rest``, times `lower` and `upper` where they are not None."""

    root: fmpq_poly
    rest: fmpq_poly
    lower: fmpq_poly | None
    upper: fmpq_poly | None

    @classmethod
    def of(cls, p: fmpq_poly, interval: Interval) -> "Splitting":
        """A nonzero `p` is nonnegative on the interval exactly if `rest` is positive there."""
        root = ONE
        for repeated, count in p.numer().factor_squarefree()[1]:
            root *= repeated ** (count // 2)
        rest, ends = p // root**2, []
        for factor in (interval.lower, interval.upper):
            vanishes = factor.degree() == 1 and not rest % factor
            rest = rest // factor if vanishes else rest
            ends.append(factor if vanishes else None)
        return cls(root, rest, *ends)


def _dominant(p: fmpq_poly) -> Squares | None:
    """Squares of monomials and binomials that sum to `p`, if its even terms outweigh the odd."""
    if p.degree() > 0 and p.degree() % 2:
        return None
    even, squares = p.coeffs()[::2], []
    for k, c in enumerate(p.coeffs()[1::2]):
        if c:
            squares.append((abs(c) / 2, Part((X + (1 if c > 0 else -1)).left_shift(k))))
            even[k] -= abs(c) / 2
            even[k + 1] -= abs(c) / 2
    if any(c < 0 for c in even):
        return None
    return squares + [(c, Part(ONE.left_shift(k))) for k, c in enumerate(even) if c]


def with_other_parity(squares: Squares, interval: Interval) -> Squares:
    """The same sum, times the 1 that is ((x - a) + (b - x)) / (b - a)."""
    assert interval.width is not None
    return [
        (weight / interval.width, times(part, *factors))
        for weight, part in squares
        for factors in ((interval.lower, None), (None, interval.upper))
    ]


def _absorbed(rest: fmpq_poly, degree: int, interval: Interval) -> Squares | None:
    """A nearly diagonal `rest`, in the theorem's form for that degree."""
    if degree % 2 == 0:
        return _dominant(rest)
    top, monomial = rest[degree], ONE.left_shift(degree // 2)
    factor = interval.lower if top > 0 else interval.upper
    squares = _dominant(rest - abs(top) * factor * monomial**2)
    if squares is None or (top and factor == ONE):
        return None
    if interval.width is not None:
        squares = with_other_parity(squares, interval)
    return squares + [(abs(top), Part(monomial, top > 0, top < 0))] * bool(top)


def _bernstein(p: fmpq_poly, interval: Interval) -> Squares | None:
    """`p` in powers of x - a and b - x, if no coefficient is negative."""
    n, low, high = p.degree(), interval.low, interval.high
    if n > _BERNSTEIN_DEGREE:
        return None
    if low is not None:
        weights = p(X + low).coeffs() if high is None else bernstein_coefficients(p, n, low, high)
    elif high is not None:
        weights = p(high - X).coeffs()[::-1]
    else:
        return None
    if any(w < 0 for w in weights):
        return None
    squares = []
    for k, weight in enumerate(weights):
        base = interval.lower ** (k // 2) * interval.upper ** ((n - k) // 2)
        part = Part(base, low is not None and k % 2 == 1, high is not None and (n - k) % 2 == 1)
        squares += [(weight, part)] * bool(weight)
    return squares


def bernstein_coefficients(p: fmpq_poly, n: int, low: fmpq, high: fmpq) -> list[fmpq]:
    """The c with ``p = sum(c[k] * (x - low)**k * (high - x)**(n - k))``."""
    unit = p(low + (high - low) * X)
    shifted = fmpq_poly([unit[n - k] for k in range(n + 1)])(X + 1) / (high - low) ** n
    return [shifted[n - k] for k in range(n + 1)]


def _completed_square(p: fmpq_poly) -> Squares | None:
    if p.degree() != 2 or p[2] < 0 or (least := p[0] - p[1] ** 2 / (4 * p[2])) < 0:
        return None
    return [(p[2], Part(X + p[1] / (2 * p[2]))), (least, Part(ONE))]


def _rounded(
    p: fmpq_poly, parts: list[Part[arb_poly]], slack: fmpq, interval: Interval, budget: Budget
) -> Squares | None:
    """Round the parts ever more finely, until `slack` pays for the error. None if it never does."""
    bases = [[ball_midpoint(c) for c in part.base.coeffs()] for part in parts]
    factors = [interval.lower**part.lower * interval.upper**part.upper for part in parts]
    sizes = [sum(map(abs, b), slack) * sum(map(abs, f.coeffs())) for b, f in zip(bases, factors)]
    for extra in range(_COARSE_BITS, -_COARSE_BITS - 1, -1):
        budget.check()
        rest, squares = p, []
        for part, base, factor, size in zip(parts, bases, factors, sizes):
            step = power_of_two(exponent(slack / size) + extra)
            whole = fmpq_poly([round(c / step) for c in base])
            rest -= step**2 * factor * whole**2
            squares += [(step**2, Part(whole, part.lower, part.upper))] * bool(whole)
        if (small := _absorbed(rest, p.degree(), interval)) is not None:
            return squares + small
    return None


def _numerical(p: fmpq_poly, interval: Interval, budget: Budget) -> Squares:
    n = p.degree()
    direction = fmpq_poly([1, 0] * (n // 2) + [1])
    if n % 2 and interval.width is None:
        direction += (interval.lower * interval.upper).left_shift(n - 1)
    slack = interval.margin(p, direction, budget)
    bits = _GUARD_BITS + 2 * n + max(0, exponent(max(map(abs, p.coeffs())) / slack))
    lowered = p - slack * direction
    while True:
        with working_precision(bits):
            roots = approximate_roots(lowered, interval, bits, budget)
            parts = two_parts(lowered, roots, interval)
            finite = all(c.is_finite() for part in parts for c in part.base.coeffs())
            if finite and (squares := _rounded(p, parts, slack, interval, budget)):
                return squares
        bits *= 2


def _of_positive(p: fmpq_poly, interval: Interval, budget: Budget) -> Squares:
    return (
        _completed_square(p)
        or (None if p.degree() % 2 else _dominant(p))
        or _bernstein(p, interval)
        or _numerical(p, interval, budget)
    )


def _of_fewnomial(p: fmpq_poly, interval: Interval, budget: Budget) -> Squares | None:
    """`p` by binomial squares, in the theorem's form. A factor x becomes (x - a) + a."""
    on_line = interval.low is None or interval.low < 0
    terms = binomial_squares(p, on_line, budget) if is_fewnomial(p) else None
    if terms is None:
        return None
    even: Squares = []
    odd: Squares = []
    for weight, power, base in terms:
        base = base.left_shift(power // 2)
        if power % 2:
            odd.append((weight, Part(base, lower=True)))
            assert interval.low is not None  # on the line, all powers are even
            weight *= interval.low
        even += [(weight, Part(base))] * bool(weight)
    if interval.width is None:
        return even + odd
    own, other = (odd, even) if p.degree() % 2 else (even, odd)
    return own + with_other_parity(other, interval)


def _at_a_point(p: fmpq_poly, point: fmpq) -> Squares:
    """Where x - a and a - x are both factors, so is any multiple q: 4q = (q + 1)² - (q - 1)²."""
    q, quarter = p // (X - point), fmpq(1, 4)
    multiples = [(quarter, Part(q + 1, lower=True)), (quarter, Part(q - 1, upper=True))]
    return [(p(point), Part(ONE)), *multiples]


def decompose(
    p: fmpq_poly, interval: Interval, budget: Budget, *, strict: bool = False
) -> Squares | None:
    """Weighted squares that sum to `p`, or None if it is negative somewhere on the interval.

    With `strict`, `p` has to be positive, and one of the squares is a positive constant.

    >>> decompose(X**3, Interval(fmpq(0), fmpq(1)), Budget.start())
    [(1, Part(base=x, lower=True, upper=False))]
    """
    if interval.low is not None and interval.width == 0:
        value = p(interval.low)
        return None if value < 0 or (strict and not value) else _at_a_point(p, interval.low)
    if strict:
        if not interval.is_positive(p, budget):
            return None
        least = interval.margin(p, ONE, budget)
        return [(least, Part(ONE)), *(decompose(p - least, interval, budget) or ())]
    if not p:
        return []
    split = Splitting.of(p, interval)
    squares = _of_fewnomial(split.rest, interval, budget)
    if squares is None and not interval.is_positive(split.rest, budget):
        return None
    return [
        (weight, times(part._replace(base=part.base * split.root), split.lower, split.upper))
        for weight, part in squares or _of_positive(split.rest, interval, budget)
    ]
