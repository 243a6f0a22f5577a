"""Reduced Gröbner bases over the rationals, by Buchberger's algorithm without fractions.

`ideals` has the slower kind, which remembers how each element arose.
"""

import heapq
from collections.abc import Sequence
from operator import le, sub

from flint import fmpq_mpoly, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from symopt.algebra.effort import Effort
from symopt.algebra.rings import Exponents

_STEPS_PER_CONTENT = 8  # reduction steps between two divisions by the content


def order_key(m: Exponents) -> tuple[int, Exponents]:
    """Sorts monomials as the rings do."""
    return sum(m), tuple(-e for e in reversed(m))


def divides(a: Exponents, b: Exponents) -> bool:
    return all(map(le, a, b))


def leading_exponents(p: fmpq_mpoly | fmpz_mpoly) -> Exponents:
    return tuple(map(int, p.monomial(0)))


def _lcm(a: Exponents, b: Exponents) -> Exponents:
    return tuple(map(max, a, b))


class _Basis:
    """A growing basis, and the pairs that the criteria of Gebauer and Möller leave to reduce."""

    def __init__(self, ring: fmpz_mpoly_ctx, effort: Effort) -> None:
        self._ring, self._effort = ring, effort
        self._monomial_cost = 1 + ring.nvars() / 10
        self._elements: list[fmpz_mpoly] = []
        self._leads: list[Exponents] = []
        self._minimal: list[int] = []  # those whose leading monomial no other one divides
        self._reducers: dict[Exponents, int | None] = {}
        self.pairs: list[tuple[tuple[int, Exponents], Exponents, int, int]] = []

    def _reducer(self, m: Exponents) -> int | None:
        if m not in self._reducers:
            self._effort.spend(len(self._minimal) * self._monomial_cost / 2)
            dividing = (k for k in self._minimal if divides(self._leads[k], m))
            self._reducers[m] = min(dividing, key=lambda k: len(self._elements[k]), default=None)
        return self._reducers[m]

    def _cancel(self, p: fmpz_mpoly, coefficient: fmpz, m: Exponents, k: int) -> fmpz_mpoly:
        """A multiple of `p`, less the multiple of element k that removes its term in `m`."""
        g = self._elements[k]
        lead = g.leading_coefficient()
        self._effort.spend(6 * self._monomial_cost)
        self._effort.multiply(len(p) + len(g), (coefficient.bit_length() + lead.bit_length()) // 2)
        common = lead.gcd(coefficient)
        shift = self._ring.term(coefficient // common, tuple(map(sub, m, self._leads[k])))
        return p * (lead // common) - shift * g

    def _reduce(self, p: fmpz_mpoly, position: int = 0) -> fmpz_mpoly:
        """The primitive part of `p` with every term from `position` on reduced."""
        steps = 0
        while position < len(p):
            self._effort.spend(2 * self._monomial_cost)
            m = tuple(map(int, p.monomial(position)))
            if (k := self._reducer(m)) is None:
                position += 1
                continue
            p = self._cancel(p, p.coefficient(position), m, k)
            steps += 1
            if steps % _STEPS_PER_CONTENT == 0:
                p = p.primitive()[1]
        return p.primitive()[1]

    def next_difference(self) -> fmpz_mpoly:
        """The S-polynomial of the pair with the least common multiple."""
        _, multiple, i, j = heapq.heappop(self.pairs)
        p = self._elements[i] * self._ring.term(1, tuple(map(sub, multiple, self._leads[i])))
        return self._cancel(p, p.leading_coefficient(), multiple, j)

    def _update_pairs(self, lead: Exponents) -> None:
        leads = self._leads
        self._effort.spend((len(self.pairs) + 4 * len(self._minimal)) * self._monomial_cost)
        self.pairs = [
            (key, multiple, i, j)
            for key, multiple, i, j in self.pairs
            if not divides(lead, multiple)
            or multiple in (_lcm(lead, leads[i]), _lcm(lead, leads[j]))
        ]
        candidates = []
        for k in self._minimal:
            multiple = _lcm(lead, leads[k])
            overlaps = sum(multiple) < sum(lead) + sum(leads[k])
            candidates.append((sum(multiple), overlaps, multiple, k))
        # Coprime pairs reduce to zero. They sort first, to discard other pairs of the same lcm.
        kept: list[Exponents] = []
        for _, overlaps, multiple, k in sorted(candidates):
            self._effort.spend(len(kept) * overlaps / 2)
            if not overlaps:
                kept.append(multiple)
            elif not any(divides(other, multiple) for other in kept):
                kept.append(multiple)
                self.pairs.append((order_key(multiple), multiple, k, len(leads)))
        heapq.heapify(self.pairs)

    def adjoin(self, p: fmpz_mpoly) -> None:
        p = self._reduce(p)
        if not p:
            return
        lead = leading_exponents(p)
        self._update_pairs(lead)
        others = [k for k in self._minimal if not divides(lead, self._leads[k])]
        self._minimal = [*others, len(self._elements)]
        self._elements.append(p)
        self._leads.append(lead)
        self._reducers.clear()
        # Reduced tails have far shorter coefficients, which every later step inherits.
        for k in others:
            if self._elements[k][lead]:
                self._elements[k] = self._reduce(self._elements[k], 1)

    @property
    def is_whole_ring(self) -> bool:
        return bool(self._leads) and not any(self._leads[-1])

    def reduced(self) -> list[fmpz_mpoly]:
        for k in sorted(self._minimal, key=lambda k: order_key(self._leads[k])):
            self._elements[k] = self._reduce(self._elements[k], 1)
        return [self._elements[k] for k in self._minimal]


def _cleared(p: fmpq_mpoly, ring: fmpz_mpoly_ctx) -> fmpz_mpoly:
    denominator = fmpz(1)
    for c in p.coeffs():
        denominator = denominator.lcm(c.q)
    return ring.from_dict({m: c.p for m, c in (p * denominator).terms()})


def groebner_basis(equations: Sequence[fmpq_mpoly], effort: Effort) -> list[fmpq_mpoly]:
    """The reduced monic basis, in the order of `rings.ring_of`. It is [1] without solutions."""
    if not any(equations):
        return []
    rationals = equations[0].context()
    integers = fmpz_mpoly_ctx.get(rationals.names(), "degrevlex")
    basis = _Basis(integers, effort)
    # Add each equation only when its degree is reached: by then it is often redundant.
    waiting = sorted(filter(None, equations), key=lambda p: (-p.total_degree(), -len(p)))
    while (waiting or basis.pairs) and not basis.is_whole_ring:
        if waiting and (not basis.pairs or waiting[-1].total_degree() <= sum(basis.pairs[0][1])):
            effort.spend(len(waiting[-1]) * (3 + rationals.nvars() / 4))
            basis.adjoin(_cleared(waiting.pop(), integers))
        else:
            basis.adjoin(basis.next_difference())
    return [rationals.from_dict(p.to_dict()) / p.leading_coefficient() for p in basis.reduced()]
