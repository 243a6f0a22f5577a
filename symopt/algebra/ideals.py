"""Reduction modulo equalities, keeping the cofactors that a certificate needs."""

import heapq
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from symopt.budget import Budget
from symopt.checker.polynomials import (
    Monomial,
    Terms,
    accumulate,
    add_product,
    constant,
    scale,
)

Cofactors = dict[int, Terms]


def monomial_order(m: Monomial) -> tuple[int, Monomial]:
    """The sort key of the graded reverse lexicographic order, with x0 the least variable."""
    return len(m), m


def leading_monomial(p: Terms) -> Monomial:
    return max(p, key=monomial_order)


def monomial_quotient(m: Monomial, divisor: Monomial) -> Monomial | None:
    rest = list(m)
    for index in divisor:
        if index not in rest:
            return None
        rest.remove(index)
    return tuple(rest)


@dataclass(frozen=True)
class _Element:
    polynomial: Terms  # monic
    lead: Monomial
    cofactors: Cofactors


class Ideal:
    """A Gröbner basis of numbered equalities, by Buchberger's algorithm, up to a degree.

    Cut off or not, `normal_form` is a linear map that changes a polynomial only by
    multiples of the equalities.
    """

    def __init__(self, equalities: Mapping[int, Terms], max_degree: int, budget: Budget) -> None:
        self._budget = budget
        self._elements: list[_Element] = []
        self._reducers: dict[Monomial, tuple[int, Monomial] | None] = {}
        self._pairs: list[tuple[int, Monomial, int, int]] = []
        for index, p in sorted(
            equalities.items(), key=lambda item: max(map(len, item[1]), default=0)
        ):
            self._adjoin(p, {index: constant(1)})
        while self._pairs and self._pairs[0][0] <= max_degree and self.is_standard(()):
            _, multiple, i, j = heapq.heappop(self._pairs)
            difference: Terms = {}
            cofactors: Cofactors = {}
            for element, weight in ((self._elements[i], 1), (self._elements[j], -1)):
                shift = monomial_quotient(multiple, element.lead) or ()
                accumulate(difference, element.polynomial, weight, shift)
                for index, q in element.cofactors.items():
                    accumulate(cofactors.setdefault(index, {}), q, weight, shift)
            self._adjoin(difference, cofactors)

    def _adjoin(self, p: Terms, cofactors: Cofactors) -> None:
        self._budget.check()
        rest, quotients = self._reduce(p)
        if not rest:
            return
        for index, q in self._in_equalities(quotients).items():
            accumulate(cofactors.setdefault(index, {}), q, -1)
        lead = leading_monomial(rest)
        unit = 1 / rest[lead]
        for k, other in enumerate(self._elements):
            if not set(lead).isdisjoint(other.lead):  # coprime pairs reduce to zero
                multiple = tuple(sorted((Counter(lead) | Counter(other.lead)).elements()))
                heapq.heappush(self._pairs, (len(multiple), multiple, k, len(self._elements)))
        scaled = {index: scale(q, unit) for index, q in cofactors.items() if q}
        self._elements.append(_Element(scale(rest, unit), lead, scaled))
        self._reducers = {m: found for m, found in self._reducers.items() if found is not None}

    def _reducer(self, m: Monomial) -> tuple[int, Monomial] | None:
        if m not in self._reducers:
            shifts = ((k, monomial_quotient(m, e.lead)) for k, e in enumerate(self._elements))
            self._reducers[m] = next(((k, s) for k, s in shifts if s is not None), None)
        return self._reducers[m]

    def _reduce(self, p: Terms) -> tuple[Terms, Cofactors]:
        def entry(m: Monomial) -> tuple[int, list[int], Monomial]:
            return -len(m), [-i for i in m], m

        rest = dict(p)
        quotients: Cofactors = {}
        queued = {m for m in p if self._reducer(m)}
        heap = sorted(map(entry, queued))
        while heap:
            m = heapq.heappop(heap)[2]
            coefficient = rest.get(m)
            if coefficient is None or (found := self._reducer(m)) is None:
                continue
            self._budget.check()
            k, shift = found
            quotients.setdefault(k, {})[shift] = coefficient
            multiple = {
                tuple(sorted(t + shift)): c for t, c in self._elements[k].polynomial.items()
            }
            accumulate(rest, multiple, -coefficient)
            for new in multiple.keys() - queued:
                if self._reducer(new):
                    queued.add(new)
                    heapq.heappush(heap, entry(new))
        return rest, quotients

    def _in_equalities(self, quotients: Cofactors) -> Cofactors:
        cofactors: Cofactors = {}
        for k, quotient in quotients.items():
            for index, q in self._elements[k].cofactors.items():
                add_product(cofactors.setdefault(index, {}), quotient, q)
        return {index: q for index, q in cofactors.items() if q}

    def __bool__(self) -> bool:
        return bool(self._elements)

    def is_standard(self, m: Monomial) -> bool:
        """Whether no equality rewrites the monomial. If 1 is rewritten, they have no solution."""
        return not self._elements or self._reducer(m) is None

    def normal_form(self, p: Terms) -> Terms:
        return self._reduce(p)[0] if self._elements else p

    def divide(self, p: Terms) -> tuple[Terms, Cofactors]:
        """The normal form r and cofactors q with ``p = r + sum(q[i] * equalities[i])``."""
        rest, quotients = self._reduce(p)
        return rest, self._in_equalities(quotients)
