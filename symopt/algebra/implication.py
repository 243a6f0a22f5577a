"""Showing that an equation follows from others, near one of their solutions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from math import comb

from flint import fmpq

from symopt.algebra.dyadics import null_space
from symopt.algebra.ideals import Ideal
from symopt.budget import Budget
from symopt.checker.polynomials import (
    Monomial,
    Rational,
    Terms,
    accumulate,
    constant,
    degree,
    enclose,
    multiply,
)

_MAX_MULTIPLIERS = 250  # monomials, of which the unit is a combination
_SPARE_DEGREES = 3


@dataclass(frozen=True)
class Implication:
    """``unit * polynomial`` is the sum of the `cofactors` times the equations.

    So the polynomial is zero at each of their solutions at which the unit is not.
    """

    polynomial: Terms
    unit: Terms
    cofactors: list[Terms]


def _spans(p: Terms, used: Sequence[int]) -> Iterator[list[Terms]]:
    yield [constant(1)]
    yield [constant(1), p]  # enough if p takes just one other value, as a determinant may
    for top in range(1, _SPARE_DEGREES + 1):
        if comb(len(used) + top, top) <= _MAX_MULTIPLIERS:
            sizes = range(top + 1)
            yield [{m: fmpq(1)} for k in sizes for m in combinations_with_replacement(used, k)]


def _ideal(equations: Sequence[Terms], top: int, budget: Budget) -> Ideal:
    return _remembered(tuple(tuple(p.items()) for p in equations), top, budget)


@lru_cache(maxsize=8)  # each dependent equation asks for the same few
def _remembered(
    equations: tuple[tuple[tuple[Monomial, Rational], ...], ...], top: int, budget: Budget
) -> Ideal:
    return Ideal(dict(enumerate(map(dict, equations))), top, budget)


def implication(
    p: Terms,
    equations: Sequence[Terms],
    centre: Sequence[Rational],
    radii: Sequence[Rational],
    budget: Budget,
) -> Implication | None:
    """An identity that shows `p` to vanish at all solutions of the equations within a box."""
    used = sorted({i for q in (p, *equations) for m in q for i in m})
    for span in _spans(p, used):
        top = max([degree(p) + max(map(degree, span)), *map(degree, equations)])
        ideal = _ideal(equations, top + 2 * (len(span) == 1), budget)
        rests = [ideal.normal_form(multiply(q, p)) for q in span]
        rows = [[rest.get(m, 0) for rest in rests] for m in sorted(set().union(*rests))]
        for weights in null_space(rows, len(span)):
            unit: Terms = {}
            for k, weight in weights.items():
                accumulate(unit, span[k], weight)
            value, error = enclose(unit, centre, radii)
            if abs(value) > error:
                cofactors = ideal.divide(multiply(unit, p))[1]
                return Implication(p, unit, [cofactors.get(k, {}) for k in range(len(equations))])
    return None
