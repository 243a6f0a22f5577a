"""The polynomials of interpolation, in exact arithmetic."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from symopt.theorems.one_variable import X
from symopt.theorems.reading import rational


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
