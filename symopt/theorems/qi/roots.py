"""The real roots of a polynomial in one variable over a number field."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from flint import fmpq_mpoly, fmpq_poly

from symopt.algebra.fields import Field
from symopt.algebra.real_roots import RealRoot, isolate_all, samples_around
from symopt.algebra.rings import ring_of, univariate
from symopt.budget import Budget
from symopt.theorems.clock import poll
from symopt.theorems.fields import SympyField

Dense = list[fmpq_poly]  # from the constant term up, each a polynomial in the field's generator
_RING = ring_of(2)  # in the generator and the variable


def _dense(field: SympyField, p: Any) -> Dense:
    return [field.lift(p.get((k,), field.domain.zero)) for k in range(p.degree() + 1)]


def _negated_remainder(field: SympyField, p: Dense, q: Dense) -> Dense:
    """A positive multiple of −(p mod q), found without an inverse in the field."""
    modulus, side = field.root.polynomial, field.numbers.sign(q[-1])
    while len(p) >= len(q):
        poll()
        shifted = [fmpq_poly()] * (len(p) - len(q)) + q
        p = [side * (a * q[-1] - b * p[-1]) % modulus for a, b in zip(p, shifted)]
        while p and not p[-1]:
            p.pop()
    return [-c / abs(p[-1].leading_coefficient()) for c in p]


def root_counts(field: SympyField, p: Any) -> list[int]:
    """How many real roots have a multiplicity of at least 1, 2, ..., by Sturm's theorem."""
    counts, current = [], _dense(field, p)
    while len(current) > 1:
        chain = [current, [k * c for k, c in enumerate(current)][1:]]
        while rest := _negated_remainder(field, *chain[-2:]):
            chain.append(rest)
        right = [field.numbers.sign(q[-1]) for q in chain]
        left = [side if len(q) % 2 else -side for side, q in zip(right, chain)]
        before, after = (sum(a != b for a, b in pairwise(signs)) for signs in (left, right))
        counts.append(before - after)
        current = chain[-1]
    return counts


class Cuts:
    """Increasing real numbers among which are all the roots of some polynomials."""

    def __init__(self, field: SympyField, polynomials: Sequence[Any]) -> None:
        self._field, self._over = field, Field(field.root, _RING)
        norms = (self._over.norm(self._lifted(p), Budget.start(None)) for p in polynomials)
        self.roots: list[RealRoot] = isolate_all(univariate(norm, 1) for norm in norms)
        self.samples = samples_around(self.roots)

    def _lifted(self, p: Any) -> fmpq_mpoly:
        rows = enumerate(_dense(self._field, p))
        return _RING.from_dict({(k, i): a for i, c in rows for k, a in enumerate(c.coeffs())})

    def crossings(self, p: Any) -> list[int]:
        """The places in `roots` at which one of the polynomials changes sign."""
        lifted = self._lifted(p)
        signs = (self._over.sign(lifted.subs({1: t})) for t in self.samples)
        return [place for place, (a, b) in enumerate(pairwise(signs)) if a != b]
