"""Exact signs and norms of rational polynomials on an interval, by SymPy's root isolation."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import sympy as sp

from symopt.compiler import Polynomial
from symopt.compiler.inputs import read_expression
from symopt.errors import InputError
from symopt.theorems import reading
from symopt.theorems.clock import poll
from symopt.theorems.findings import Finding

X = sp.Symbol("x")
WIDTH = sp.Rational(1, 2**40)
WITHIN = "the error is within the bound on the whole interval"
Enclosure = tuple[Any, Any]


def rational(value: Any) -> Any:
    """From text too."""
    return reading.rational(read_expression(value) if isinstance(value, str) else value)


def univariate(f: Any) -> Any:
    """An expression in at most one variable, of any name."""
    f = read_expression(f.as_expr() if isinstance(f, Polynomial) else f)
    if len(f.free_symbols) > 1:
        raise InputError(f"{f} has several variables; substitute values for all but one")
    return f


def as_polynomial(f: Any) -> sp.Poly | None:
    """f as a rational polynomial in X, if it is one as written."""
    poll()
    f = univariate(f)
    for part in sp.preorder_traversal(f):
        power = part.is_Pow and part.exp.is_Integer and (part.exp >= 0 or part.base.is_Rational)
        number = part.is_Rational or part.is_Float
        if not (power or number or part.is_Symbol or part.is_Add or part.is_Mul):
            return None
    exact = {v: rational(v) for v in f.atoms(sp.Float)} | dict.fromkeys(f.free_symbols, X)
    return sp.Poly(f.xreplace(exact).doit(), X, domain=sp.QQ)


def polynomial(f: Any) -> sp.Poly:
    """A polynomial in one variable of any name, as a rational polynomial in X."""
    if (p := as_polynomial(f)) is None:
        raise InputError(f"{f} is no rational polynomial; give one, such as x^4 - x + 1")
    return p


def rationals(values: Any, name: str) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name}={values!r} is no list; give numbers, as in [0, 0.5, 1]")
    return [rational(v) for v in values]


def levelling_weights(reference: Sequence[Any]) -> list[Any]:
    """Against n + 2 values, these give the best error of degree n on those points, up to sign."""
    weights = [sp.S.One / sp.prod(v - u for u in reference if u != v) for v in reference]
    total = sum(map(abs, weights))
    return [w / total for w in weights]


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
                spans = [span for span, _ in factor.intervals()]
            for u, v in spans:
                poll()
                u, v = (u, v) if u == v else factor.refine_root(u, v, eps=WIDTH)
                if u <= b and v >= a:
                    yield max(u, a), min(v, b)


def norm(p: sp.Poly, a: Any, b: Any) -> Enclosure:
    """Rational bounds on the maximum of |p| over [a, b]."""
    radius = max(abs(a), abs(b))
    slope = sum(abs(c) * radius**k for (k,), c in p.diff().terms())
    values = [(abs(p.eval(u)), slope * (v - u)) for u, v in peaks(p, a, b)]
    return max(value for value, _ in values), max(value + slack for value, slack in values)


def bounded(error: sp.Poly, a: Any, b: Any, bound: Enclosure) -> Finding:
    """Whether |error| stays below a number that is known to lie in `bound`."""

    def under(level: Any) -> bool:
        return all(nonnegative(side.add_ground(level), a, b) for side in (error, -error))

    holds = True if under(bound[0]) else None if under(bound[1]) else False
    quantities = {"greatest error": shown(norm(error, a, b)), "bound": shown(bound)}
    return Finding(WITHIN, holds, quantities)


def within(error: Enclosure, bound: Enclosure) -> Finding:
    """The same for an error of which only the size is known."""
    quantities = {"greatest error": shown(error), "bound": shown(bound)}
    return Finding(WITHIN, at_most(error, bound), quantities)


def shown(number: Enclosure) -> Any:
    """The number if it is known exactly, and otherwise its bounds, rounded outwards."""
    if number[0] == number[1]:
        return number[0]
    low, high = (
        Context(prec=7, rounding=side).divide(int(v.p), int(v.q))
        for v, side in zip(number, (ROUND_FLOOR, ROUND_CEILING))
    )
    return f"[{low:g}, {high:g}]"


def scaled(number: Enclosure, factor: Any) -> Enclosure:
    low, high = sorted(factor * v for v in number)
    return low, high


def at_most(left: Enclosure, right: Enclosure) -> bool | None:
    """Compare two enclosed numbers; None when the enclosures do not decide."""
    return True if left[1] <= right[0] else False if left[0] > right[1] else None


def interval(a: Any, b: Any) -> Finding:
    """The hypothesis that [a, b] is more than a point."""
    return Finding("a < b", bool(rational(a) < rational(b)), {"a": a, "b": b})


def natural(name: str, value: Any, least: int = 0) -> Finding:
    """The hypothesis that a value is an integer, `least` or more."""
    holds = bool(rational(value).is_Integer and rational(value) >= least)
    return Finding(f"{name} is an integer, at least {least}", holds, {name: value})
