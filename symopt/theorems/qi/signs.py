"""Exact signs and bounds, found without the paper's methods. None means undecided."""

from typing import Any

import sympy
from sympy import Poly, Rational

import symopt

SECONDS = 10
T, ROOT = sympy.Symbol("t"), sympy.Symbol("root")
_BISECTIONS = 12

Enclosure = tuple[Any, Any]


def both(*answers: bool | None) -> bool | None:
    return False if False in answers else None if None in answers else True


def same(first: bool | None, second: bool | None) -> bool | None:
    return None if first is None or second is None else first == second


def at_most(left: Enclosure, right: Enclosure) -> bool | None:
    return True if left[1] <= right[0] else False if left[0] > right[1] else None


def surd_sign(value: Any, square: Any) -> int:
    """The sign of a polynomial in ROOT, at the square root of a positive rational."""
    rest = Poly(value, ROOT).rem(Poly(ROOT**2 - square, ROOT))
    u, v = rest.nth(0), rest.nth(1)
    return int(sympy.sign(u * abs(u) + v * abs(v) * square))


def is_positive(p: Poly, *, strictly: bool) -> bool | None:
    """Whether p > 0, or p ≥ 0, everywhere."""
    if p.is_ground:
        return bool(p.LC() > 0 if strictly else p.LC() >= 0)
    if len(p.gens) > 1:
        claim = (sympy.Gt if strictly else sympy.Ge)(p.as_expr(), 0, evaluate=False)
        return symopt.prove(claim, time_limit=SECONDS).holds
    crossing = [q for q, power in p.sqf_list()[1] if strictly or power % 2]
    return bool(p.LC() > 0) and not any(q.count_roots() for q in crossing)


def is_definite(form: Poly, *, strictly: bool) -> bool | None:
    """Whether a form of even degree is positive, or nonnegative, away from the origin."""
    if form.is_zero:
        return not strictly
    if len(form.gens) == 1:
        return bool(form.LC() > 0)
    first = form.gens[0]
    chart = is_positive(form.eval(first, 1), strictly=strictly)
    if chart is False or not strictly:
        return chart
    return both(chart, is_definite(form.eval(first, 0), strictly=True))


def least_on_sphere(form: Poly) -> Enclosure:
    """Rational bounds on the least value of a form of even degree on the unit sphere."""
    if form.is_ground:
        return form.LC(), form.LC()
    degree = form.total_degree()
    sphere = Poly(sum(y**2 for y in form.gens), *form.gens) ** (degree // 2)
    low, high = -sum(abs(c) for c in form.coeffs()), form.coeff_monomial(form.gens[0] ** degree)
    if len(form.gens) > 2:
        unit = sympy.Eq(sum(y**2 for y in form.gens), 1)
        found: Any = symopt.minimize(form.as_expr(), [unit], time_limit=SECONDS)
        if found.lower is not None and found.lower > low:
            low = Rational(found.lower)
        if found.upper is not None and found.upper < high:
            high = Rational(found.upper)
        return low, high
    if is_definite(form - sphere * high, strictly=False):
        return high, high
    # Integer ends a power of two apart, so that simple values are met exactly.
    low = sympy.floor(low)
    steps = int(sympy.ceiling(high) - low).bit_length()
    high = low + 2**steps
    for _ in range(steps + _BISECTIONS):
        middle = (low + high) / 2
        below = is_definite(form - sphere * middle, strictly=False)
        low, high = (middle, high) if below else (low, middle)
    return (low, high) if is_definite(form - sphere * low, strictly=True) else (low, low)


def squared_norm(form: Poly) -> Enclosure:
    """Rational bounds on the largest square of a form on the unit sphere."""
    low, high = least_on_sphere(-(form**2))
    return -high, -low
