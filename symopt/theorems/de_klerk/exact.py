"""Exact signs and norms of rational polynomials on an interval, by SymPy's root isolation."""

from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp

from symopt.errors import InputError
from symopt.theorems.reading import expression, rational
from symopt.theorems.statements import Finding

X = sp.Symbol("x")
WIDTH = sp.Rational(1, 2**40)
Enclosure = tuple[Any, Any]


def polynomial(f: Any) -> sp.Poly:
    """A polynomial in one variable of any name, as a rational polynomial in X."""
    f = expression(f)
    if len(f.free_symbols) > 1 or not f.is_polynomial():
        raise InputError(f"expected a polynomial in one variable, not {f}")
    coefficients = sp.Poly(f, *(f.free_symbols or {X})).all_coeffs()
    return sp.Poly([rational(c) for c in coefficients], X, domain=sp.QQ)


def vanishing(points: Iterable[Any]) -> sp.Poly:
    """The monic polynomial with these roots."""
    return sp.Poly(sp.prod(X - rational(v) for v in points), X, domain=sp.QQ)


def derivative(p: sp.Poly, order: int) -> sp.Poly:
    """The derivative of this order, which may be zero."""
    return p.diff((X, order)) if order else p


def chebyshev(degree: int, a: Any = -1, b: Any = 1) -> sp.Poly:
    """The Chebyshev polynomial of the first kind, moved to [a, b]."""
    inner = sp.Poly((2 * X - a - b) / (b - a), X, domain=sp.QQ)
    return sp.chebyshevt_poly(degree, X, polys=True).to_field().compose(inner)


def nonnegative(p: sp.Poly, a: Any, b: Any) -> bool:
    """Whether p >= 0 on [a, b], for a < b."""
    if p.is_zero:
        return True
    constant, factors = p.sqf_list()
    odd = sp.prod((g for g, k in factors if k % 2), start=sp.Poly(constant, X, domain=sp.QQ))
    ends = sum(odd.eval(end) == 0 for end in (a, b))
    return bool(odd.count_roots(a, b) == ends and odd.eval((a + b) / 2) > 0)


def peaks(p: sp.Poly, a: Any, b: Any) -> Iterator[Enclosure]:
    """Narrow intervals that hold the ends of [a, b] and every critical point between them."""
    yield from ((a, a), (b, b))
    if p.degree() > 1:
        for factor, _ in p.diff().factor_list()[1]:
            if factor.degree() == 1:
                spans = [(-factor.nth(0) / factor.nth(1),) * 2]
            else:
                spans = [span for span, _ in factor.intervals(eps=WIDTH)]
            yield from ((max(u, a), min(v, b)) for u, v in spans if u <= b and v >= a)


def norm(p: sp.Poly, a: Any, b: Any) -> Enclosure:
    """Rational bounds on the maximum of |p| over [a, b]."""
    radius = max(abs(a), abs(b))
    slope = sum(abs(c) * radius**k for (k,), c in p.diff().terms())
    values = [(abs(p.eval(u)), slope * (v - u)) for u, v in peaks(p, a, b)]
    return max(value for value, _ in values), max(value + slack for value, slack in values)


def bounded(error: sp.Poly, a: Any, b: Any, bound: Enclosure) -> Finding:
    """Whether |error| stays below a number that is known to lie in `bound`."""

    def within(level: Any) -> bool:
        return all(nonnegative(side.add_ground(level), a, b) for side in (error, -error))

    holds = True if within(bound[0]) else None if within(bound[1]) else False
    quantities = {"error": error.as_expr(), "bound between": bound}
    return Finding("the error is within the bound on the whole interval", holds, quantities)


def at_most(left: Enclosure, right: Enclosure) -> bool | None:
    """Compare two enclosed numbers; None when the enclosures do not decide."""
    return True if left[1] <= right[0] else False if left[0] > right[1] else None


def interval(a: Any, b: Any) -> Finding:
    """The hypothesis that [a, b] is more than a point."""
    return Finding("a < b", bool(rational(a) < rational(b)), {"a": a, "b": b})


def natural(name: str, value: Any, least: int = 0) -> Finding:
    """The hypothesis that a value is an integer, `least` or more."""
    holds = bool(rational(value).is_Integer and value >= least)
    return Finding(f"{name} is an integer, at least {least}", holds, {name: value})
