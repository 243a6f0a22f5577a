"""The real roots of a polynomial in one variable over a number field."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from flint import fmpq_mpoly_ctx, fmpq_poly

from symopt.algebra.real_roots import RealRoot, isolate_all, samples_around
from symopt.theorems.clock import poll
from symopt.theorems.fields import NumberField

Dense = list[fmpq_poly]  # from the constant term up, each a polynomial in the field's generator


def _dense(field: NumberField, p: Any) -> Dense:
    return [field.lift(p.get((k,), field.domain.zero)) for k in range(p.degree() + 1)]


def _negated_remainder(field: NumberField, p: Dense, q: Dense) -> Dense:
    """A positive multiple of −(p mod q), found without an inverse in the field."""
    modulus, side = field.root.polynomial, field.root.sign_of(q[-1])
    while len(p) >= len(q):
        poll()
        shifted = [fmpq_poly()] * (len(p) - len(q)) + q
        p = [side * (a * q[-1] - b * p[-1]) % modulus for a, b in zip(p, shifted)]
        while p and not p[-1]:
            p.pop()
    return [-c / abs(p[-1].leading_coefficient()) for c in p]


def root_counts(field: NumberField, p: Any) -> list[int]:
    """How many real roots have a multiplicity of at least 1, 2, ..., by Sturm's theorem."""
    counts, current = [], _dense(field, p)
    while len(current) > 1:
        chain = [current, [k * c for k, c in enumerate(current)][1:]]
        while rest := _negated_remainder(field, *chain[-2:]):
            chain.append(rest)
        right = [field.root.sign_of(q[-1]) for q in chain]
        left = [side if len(q) % 2 else -side for side, q in zip(right, chain)]
        before, after = (sum(a != b for a, b in pairwise(signs)) for signs in (left, right))
        counts.append(before - after)
        current = chain[-1]
    return counts


def _norm(field: NumberField, p: Any) -> fmpq_poly:
    """The product of the conjugates of `p`, which is rational."""
    dense = _dense(field, p)
    if field.degree == 1:
        return fmpq_poly([c[0] for c in dense])
    ring = fmpq_mpoly_ctx.get(("t", "generator"), "lex")
    terms = {(i, k): a for i, c in enumerate(dense) for k, a in enumerate(c.coeffs())}
    minimal = ring.from_dict({(0, k): a for k, a in enumerate(field.root.coefficients)})
    norm = ring.from_dict(terms).resultant(minimal, "generator").to_dict()
    return fmpq_poly([norm.get((i, 0), 0) for i in range(p.degree() * field.degree + 1)])


class Cuts:
    """Increasing real numbers among which are all the roots of some polynomials."""

    def __init__(self, field: NumberField, polynomials: Sequence[Any]) -> None:
        self.field = field
        self.roots: list[RealRoot] = isolate_all(_norm(field, p) for p in polynomials)
        self.samples = samples_around(self.roots)

    def crossings(self, p: Any) -> list[int]:
        """The places in `roots` at which one of the polynomials changes sign."""
        dense = _dense(self.field, p)
        values = (sum((c * t**k for k, c in enumerate(dense)), fmpq_poly()) for t in self.samples)
        signs = map(self.field.root.sign_of, values)
        return [place for place, (a, b) in enumerate(pairwise(signs)) if a != b]
