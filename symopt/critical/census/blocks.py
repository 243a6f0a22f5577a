"""Sums of polynomials in separate variables, whose critical set is a product."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, product
from math import prod

from symopt.algebra.effort import Effort, TooHard
from symopt.algebra.locations import Location
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.products import concatenate
from symopt.algebra.solutions import SORTING_BITS
from symopt.budget import Budget, OutOfTime
from symopt.checker.polynomials import Rational, Terms, derivative, variable
from symopt.critical.census.record import CONTINUUM, OUT_OF_TIME, Census

_MOST_POINTS = 20_000
_JOINT_DEGREE = 64  # beyond it, one field for all coordinates is too slow to compute in
_JOINING_EFFORT = 3e6  # for all points together


@dataclass(frozen=True)
class Summand:
    """A summand, in variables of its own that stand for the `indices`."""

    indices: list[int]
    terms: Terms

    def outward(self, p: Terms) -> Terms:
        return {tuple(self.indices[i] for i in m): c for m, c in p.items()}

    def gradient(self) -> list[Terms]:
        """In the variables of the whole sum."""
        slopes = (derivative(self.terms, i) for i in range(len(self.indices)))
        return [self.outward(p) for p in slopes if p]


@dataclass(frozen=True)
class ProductPoint:
    """Coordinate i is number ``places[i]`` among those of all the `parts` in a row."""

    parts: tuple[Location, ...]
    places: tuple[int, ...]

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        row = [c for part in self.parts for c in part.approximation(bits)]
        return tuple(row[k] for k in self.places)

    def source(self, index: int) -> tuple[Location, int]:
        """The part that holds a coordinate, and its number there."""
        row = [(p, k) for p in self.parts for k in range(len(p.approximation(SORTING_BITS)))]
        return row[self.places[index]]


def split(f: Terms, count: int) -> list[Summand]:
    """The finest such sum, without the constant term."""
    groups = [frozenset([i]) for i in range(count)]
    for m in f:
        if m and not groups[m[0]].issuperset(m):
            merged = frozenset[int]().union(*(groups[i] for i in m))
            for i in merged:
                groups[i] = merged
    blocks = []
    for indices in map(sorted, dict.fromkeys(groups)):
        place = {i: k for k, i in enumerate(indices)}
        terms = {tuple(place[i] for i in m): c for m, c in f.items() if m and m[0] in place}
        blocks.append(Summand(indices, terms))
    return blocks


def _is_joinable(parts: Sequence[AlgebraicPoint]) -> bool:
    degrees = [part.root.degree for part in parts]
    return prod(degrees) <= max(_JOINT_DEGREE, *degrees)


def _joined(parts: tuple[Location, ...], places: tuple[int, ...], effort: Effort) -> Location:
    exact = [part for part in parts if isinstance(part, AlgebraicPoint)]
    if len(exact) == len(parts) and _is_joinable(exact):
        try:
            return concatenate(exact, effort).mapped([variable(k) for k in places])
        except (TooHard, OutOfTime):
            pass
    return ProductPoint(parts, places)


def combine(blocks: Sequence[Summand], censuses: Sequence[Census], budget: Budget) -> Census:
    """The census of the sum, from those of its blocks."""
    for census in censuses:
        if len(censuses) == 1 or (census.complete and not census.points):
            return census
    row = [i for block in blocks for i in block.indices]
    places = tuple(sorted(range(len(row)), key=row.__getitem__))
    total = prod(len(census.points) for census in censuses)
    points: list[Location] = []
    for parts in islice(product(*(census.points for census in censuses)), _MOST_POINTS):
        if points and budget.remaining <= 0:
            break
        points.append(_joined(parts, places, Effort(_JOINING_EFFORT / total, budget)))
    components = []
    if all(census.points or census.continuum for census in censuses):
        for block, census in zip(blocks, censuses):
            for own in census.components:
                others = (p for other in blocks if other is not block for p in other.gradient())
                components.append((*map(block.outward, own), *others))
    if components:
        return Census(tuple(points), False, True, tuple(components), CONTINUUM)
    doubts = [census.how for census in censuses if not (census.complete or census.continuum)]
    if len(points) < total:
        crowded = f"Only the first {_MOST_POINTS} critical points are listed."
        doubts.append(crowded if len(points) == _MOST_POINTS else OUT_OF_TIME)
    reasons = " ".join(dict.fromkeys(doubts or (census.how for census in censuses)))
    how = f"The function is a sum of {len(blocks)} parts in separate variables. {reasons}"
    return Census(tuple(points), not doubts, how=how)
