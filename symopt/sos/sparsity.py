"""Structure that splits a Gram matrix: sign symmetry and correlative sparsity."""

from collections.abc import Iterable, Sequence

from symopt.checker.polynomials import Monomial
from symopt.checker.refutations import Condition

Clique = tuple[int, ...]


def _parity(m: Monomial) -> int:
    bits = 0
    for index in m:
        bits ^= 1 << index
    return bits


class SignSymmetry:
    """The sign changes of variables that leave every condition as it is."""

    def __init__(self, conditions: Iterable[Condition], count: int) -> None:
        self._count = count
        self._span: list[int] = []  # of the monomials' parities, over GF(2), fully reduced
        for p, relation in conditions:
            base = _parity(next(iter(p), ())) if relation == "=" else 0
            for m in p:
                if len(self._span) == count:
                    return
                if new := self._reduce(_parity(m) ^ base):
                    self._span = [min(old, old ^ new) for old in self._span] + [new]

    def _reduce(self, bits: int) -> int:
        for row in self._span:
            bits = min(bits, bits ^ row)
        return bits

    def class_of(self, m: Monomial) -> int:
        """An invariant Gram matrix is zero between monomials of different classes."""
        return 0 if len(self._span) == self._count else self._reduce(_parity(m))

    def flips(self) -> list[set[int]]:
        """Sets of variables whose joint changes of sign generate the symmetry."""
        pivots = {row.bit_length() - 1: row for row in self._span}
        return [
            {i, *(pivot for pivot, row in pivots.items() if row >> i & 1)}
            for i in range(self._count)
            if i not in pivots
        ]


def _maximal(sets: Iterable[Iterable[int]]) -> tuple[Clique, ...]:
    kept: list[frozenset[int]] = []
    for s in sorted({frozenset(s) for s in sets}, key=len, reverse=True):
        if not any(s <= other for other in kept):
            kept.append(s)
    return tuple(sorted(tuple(sorted(s)) for s in kept))


def chordal_cliques(groups: Iterable[Iterable[int]], count: int) -> tuple[Clique, ...]:
    """The cliques of a chordal graph in which each group is joined, by least-degree elimination."""
    neighbours: dict[int, set[int]] = {i: {i} for i in range(count)}
    for group in {frozenset(group) for group in groups}:
        for i in group:
            neighbours[i] |= group
    cliques = []
    while neighbours:
        i = min(neighbours, key=lambda i: len(neighbours[i]))
        clique = neighbours.pop(i)
        cliques.append(clique)
        for j in clique - {i}:
            neighbours[j] = (neighbours[j] | clique) - {i}
    return _maximal(cliques)


def merged_cliques(cliques: Sequence[Clique]) -> tuple[Clique, ...]:
    """Each clique joined with the later one that overlaps it most, for a tighter relaxation."""
    merged = []
    for k, clique in enumerate(cliques):
        own = set(clique)
        partner = max(cliques[k + 1 :], key=lambda c: len(own.intersection(c)), default=())
        merged.append(own.union(partner) if own.intersection(partner) else own)
    return _maximal(merged)
