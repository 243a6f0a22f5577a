"""The critical points of a rational polynomial and their values, by elimination."""

from functools import lru_cache
from typing import Any

from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot
from symopt.algebra.solutions import real_solutions
from symopt.budget import Budget, OutOfTime
from symopt.checker.polynomials import Terms, derivative
from symopt.theorems.clock import SECONDS, poll
from symopt.theorems.fields import SympyField

_EFFORT = 10**8


def rational_terms(field: SympyField, p: Any) -> Terms | None:
    """The checker's form of `p`, unless a coefficient is irrational."""
    lifted = {m: field.lift(c) for m, c in p.items()}
    if any(c.degree() > 0 for c in lifted.values()):
        return None
    return {tuple(i for i, k in enumerate(m) for _ in range(k)): c[0] for m, c in lifted.items()}


@lru_cache(maxsize=32)
def _solved(items: frozenset[Any], count: int) -> list[tuple[AlgebraicPoint, RealRoot]] | None:
    terms, budget = dict(items), Budget.start(SECONDS)
    try:
        gradient = [derivative(terms, i) for i in range(count)]
        points = real_solutions(gradient, count, budget, effort=_EFFORT)
        return None if points is None else [(z, z.value_of(terms, None, budget)) for z in points]
    except OutOfTime:
        poll()
        return None


def critical_levels(field: SympyField, f: Any) -> list[tuple[AlgebraicPoint, RealRoot]] | None:
    """Every critical point with its value, or None if they cannot be listed."""
    terms = rational_terms(field, f)
    return None if terms is None else _solved(frozenset(terms.items()), f.ring.ngens)
