"""Squares of binomials for a polynomial of high degree and few terms, such as x^1000 - x + 1.

Its complex roots would take minutes. But where the terms of high and low degree outweigh those
between, dividing by (x - t)² at the minimizer t leaves a quotient without negative coefficients.
On the line, the odd terms first become squares too, and the division is in x².
"""

from flint import fmpq, fmpq_poly

from symopt.algebra.dyadics import exponent, power_of_two, round_to
from symopt.algebra.real_roots import RealRoot, isolate
from symopt.budget import Budget
from symopt.univariate.algebraic.intervals import ONE, X

# A weight w, a power k and a base b, for w x^k b².
Term = tuple[fmpq, int, fmpq_poly]

# Empirical. Other polynomials get a shorter proof from their roots, or seldom divide so.
_LEAST_DEGREE, _MOST_TERMS = 64, 8
_GUARD_BITS = 16


def is_fewnomial(p: fmpq_poly) -> bool:
    return bool(p.degree() >= _LEAST_DEGREE and sum(map(bool, p.coeffs())) <= _MOST_TERMS)


def _divided(p: fmpq_poly, t: fmpq, bits: int, budget: Budget) -> list[Term] | None:
    """Long division down to a quadratic. Rounding each weight down leaves a positive monomial."""
    c, terms = p.coeffs(), []
    for k in range(p.degree(), 2, -1):
        budget.check()
        if c[k] < 0:
            return None
        if c[k]:
            unit = power_of_two(exponent(c[k]) - bits)
            weight = (c[k] / unit).floor() * unit
            terms += [(weight, k - 2, X - t), (c[k] - weight, k, ONE)]
            c[k - 1] += 2 * t * weight
            c[k - 2] -= t * t * weight
    if min(c[:3]) >= 0:
        return terms + [(c[k], k, ONE) for k in range(3)]
    if c[2] <= 0 or (least := c[0] - c[1] ** 2 / (4 * c[2])) < 0:
        return None
    return [*terms, (c[2], 0, X + c[1] / (2 * c[2])), (least, 0, ONE)]


def _on_the_line(p: fmpq_poly, t: fmpq, bits: int, budget: Budget) -> list[Term] | None:
    odd = [
        (abs(c) / (2 * t), 2 * k, X + (t if c > 0 else -t))
        for k, c in enumerate(p.coeffs()[1::2])
        if c
    ]
    even = p - sum((weight * base**2).left_shift(k) for weight, k, base in odd)
    terms = _divided(fmpq_poly(even.coeffs()[::2]), t * t, bits, budget)
    return None if terms is None else odd + [(w, 2 * k, base(X * X)) for w, k, base in terms]


def _rounded(p: fmpq_poly, point: RealRoot, budget: Budget) -> tuple[fmpq, int] | None:
    """A short number near a critical point, and the bits that p's value there needs.

    None if p is not positive at it.
    """
    sizes, bits = fmpq_poly(list(map(abs, p.coeffs()))), _GUARD_BITS
    spare = _GUARD_BITS + 2 * p.degree().bit_length()
    while True:
        budget.check()
        point = point.refine(bits)
        t = round_to(point.midpoint, power_of_two(-bits))
        if (value := p(t)) <= 0:
            return None
        cancelled = exponent(sizes(abs(t)) / value)
        if t and bits + exponent(t) >= cancelled // 2 + spare:  # an error in t counts squared
            return abs(t), cancelled + spare
        bits += _GUARD_BITS


def binomial_squares(p: fmpq_poly, on_line: bool, budget: Budget) -> list[Term] | None:
    """Terms that sum to a squarefree `p`, which then has no negative value. None proves nothing.

    `on_line` makes all their powers even. Otherwise they serve only for x >= 0.
    """
    if not on_line and min(p.coeffs()) >= 0:
        return [(c, k, ONE) for k, c in enumerate(p.coeffs()) if c]
    if on_line and p.degree() % 2:
        return None
    for point in isolate(p.derivative(), budget):
        side = point.sign_of(X)
        if not side or (side < 0 and not on_line):
            continue
        if (rounded := _rounded(p, point, budget)) is None:
            return None
        if terms := (_on_the_line if on_line else _divided)(p, *rounded, budget):
            return [term for term in terms if term[0]]
    return None
