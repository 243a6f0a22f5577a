"""All real solutions of a polynomial system that has finitely many complex ones.

Linear equations and definitions are eliminated, and products are split into disjoint cases,
for as long as that goes. What remains gets a Gröbner basis, and from that a univariate
representation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import TypeVar

from flint import fmpq_mat, fmpq_mpoly, fmpq_poly

from symopt.algebra.dyadics import power_of_two, round_to
from symopt.algebra.effort import DEFAULT_EFFORT, Effort, TooHard
from symopt.algebra.groebner import groebner_basis
from symopt.algebra.locations import Location
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.quotients import QuotientRing, is_finite
from symopt.algebra.real_roots import isolate
from symopt.algebra.rings import (
    from_terms,
    height,
    irreducible_factors,
    ring_of,
    substitute,
    support,
    to_terms,
)
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, degree, variable

SORTING_BITS = 128  # the accuracy that `in_order` asks for; it compares half as many

_Located = TypeVar("_Located", bound=Location)


@dataclass(frozen=True)
class _Subsystem:
    """The solutions of `equations` in the `unknowns`, at which no `nonzero` vanishes.

    The `eliminated` variables follow from those, by substitutions from the last to the first.
    """

    equations: list[fmpq_mpoly]
    nonzero: list[fmpq_mpoly]
    unknowns: list[int]
    eliminated: tuple[dict[int, Terms], ...] = ()


@dataclass(frozen=True)
class Stratum:
    """A case with infinitely many complex solutions, at which no `nonzero` vanishes.

    The `equations` bind the `unknowns`, and the `definitions` give the other variables.
    """

    equations: list[fmpq_mpoly]
    definitions: list[fmpq_mpoly]
    nonzero: list[fmpq_mpoly]
    unknowns: list[int]


def _without_linear(
    case: _Subsystem, linear: list[fmpq_mpoly], effort: Effort
) -> _Subsystem | None:
    """The case in fewer unknowns, or None if the `linear` equations contradict each other."""
    ring, forms = linear[0].context(), [to_terms(p) for p in linear]
    indices = sorted({m[0] for p in forms for m in p if m})
    columns = {m: j for j, m in enumerate([*((i,) for i in indices), ()])}
    effort.spend(20 + len(forms) * (len(columns) + ring.nvars()) / 2)
    effort.multiply(
        sum(map(len, forms)) * len(columns), len(columns) * max(map(height, linear)) // 4
    )
    matrix = fmpq_mat(len(forms), len(columns))
    for k, p in enumerate(forms):
        for m, c in p.items():
            matrix[k, columns[m]] = c
    echelon, rank = matrix.rref()
    solved = {}
    for row in echelon.tolist()[:rank]:
        (pivot, _), *rest = ((m, -c) for m, c in zip(columns, row) if c)
        if not pivot:
            return None
        solved[pivot[0]] = dict(rest)
    images = {i: from_terms(p, ring) for i, p in solved.items()}
    others = [p for p in case.equations if p.total_degree() > 1]
    equations, nonzero = (
        [substitute(p, images, effort) for p in group] for group in (others, case.nonzero)
    )
    unknowns = [i for i in case.unknowns if i not in images]
    return _Subsystem(equations, nonzero, unknowns, (*case.eliminated, solved))


def _without_definitions(case: _Subsystem, effort: Effort) -> _Subsystem:
    """Set aside each equation ``x = g`` whose x occurs nowhere else: a triangular system's tail."""
    effort.spend(len(case.equations) * (3 + len(case.unknowns) / 4))
    supports = [support(p) for p in case.equations]
    holders: dict[int, set[int]] = {i: set() for i in case.unknowns}
    for k, indices in enumerate(supports):
        for i in indices:
            holders[i].add(k)
    remaining, eliminated, queue = dict(enumerate(case.equations)), [], list(holders)
    while queue:
        if len(holders.get(i := queue.pop(), ())) != 1:
            continue
        [k] = holders[i]
        p = remaining[k]
        if (slope := p.derivative(i)).is_constant():
            effort.spend(len(p) * (3 + len(case.unknowns) / 8))
            eliminated.append({i: to_terms(p.context().gen(i) - p / slope.leading_coefficient())})
            for j in supports[k]:
                holders[j].remove(k)
            queue += supports[k]
            del remaining[k], holders[i]
    if not eliminated:
        return case
    return _Subsystem(
        [*remaining.values()], case.nonzero, [*holders], (*case.eliminated, *eliminated)
    )


class _CaseSearch:
    """A depth-first search through the cases."""

    def __init__(self, count: int, effort: Effort) -> None:
        self._count, self._effort = count, effort
        self._factored: dict[str, list[fmpq_mpoly]] = {}

    def _factors(self, p: fmpq_mpoly) -> list[fmpq_mpoly]:
        self._effort.spend(2 + len(p))
        if (key := str(p)) not in self._factored:
            self._factored[key] = irreducible_factors(p, self._effort)
        return self._factored[key]

    def _products(self, case: _Subsystem) -> list[list[fmpq_mpoly]]:
        """For each equation, the factors that may vanish, lowest degree first."""
        excluded = [f for p in case.nonzero for f in self._factors(p)]
        return [
            sorted((f for f in self._factors(p) if f not in excluded), key=fmpq_mpoly.total_degree)
            for p in case.equations
        ]

    def _simplified(self, case: _Subsystem) -> list[_Subsystem] | None:
        """Easier cases that partition the solutions; None if there is no cheap step left."""
        case = replace(case, equations=[p for p in case.equations if p])
        if not all(case.nonzero) or any(p.is_constant() for p in case.equations):
            return []
        if linear := [p for p in case.equations if p.total_degree() == 1]:
            smaller = _without_linear(case, linear, self._effort)
            return [] if smaller is None else [smaller]
        if (smaller := _without_definitions(case, self._effort)) is not case:
            return [smaller]
        products = self._products(case)
        if not all(products):
            return []
        equations = [prod(factors[1:], start=factors[0]) for factors in products]
        if any(p.total_degree() < q.total_degree() for p, q in zip(equations, case.equations)):
            return [replace(case, equations=equations)]
        # Split only if the cases eliminate an unknown or leave it finitely many values.
        splits = [
            (factors[-1].total_degree(), len(factors), k)
            for k, factors in enumerate(products)
            if len(factors) > 1
            and (factors[-2].total_degree() == 1 or len(support(equations[k])) == 1)
        ]
        if not splits:
            return None
        k = min(splits)[-1]
        others, factors = equations[:k] + equations[k + 1 :], products[k]
        return [
            replace(case, equations=[f, *others], nonzero=case.nonzero + factors[:j])
            for j, f in enumerate(factors)
        ]

    def _points(self, case: _Subsystem) -> Iterator[AlgebraicPoint]:
        """The real solutions of a case whose equations are a basis with finitely many."""
        effort, numerators = self._effort, [fmpq_poly() for _ in range(self._count)]
        f, denominator = fmpq_poly([0, 1]), fmpq_poly([1])
        if case.unknowns:
            quotient = QuotientRing(case.equations, case.unknowns, effort)
            f, found, denominator = quotient.representation()
            for i, p in zip(case.unknowns, found):
                numerators[i] = p
        size, bits = f.degree(), f.numer().height_bits()
        effort.multiply(size**3, bits // 4)
        nonzero = [to_terms(p) for p in case.nonzero if not p.is_constant()]
        for root in isolate(f, effort.budget):
            point = AlgebraicPoint.at(root, numerators, denominator)
            for images in reversed(case.eliminated):
                self._pay_for_values(point, list(images.values()))
                point = point.replaced(images)
            self._pay_for_values(point, nonzero)
            if all(point.sign_of(p) for p in nonzero):
                yield point

    def _pay_for_values(self, point: AlgebraicPoint, polynomials: Sequence[Terms]) -> None:
        size, steps = point.root.degree, sum(len(m) + 1 for p in polynomials for m in p)
        self._effort.spend((20 + 2 * self._count + 5 * steps) * (1 if size == 1 else 6))
        bits = point.height * max(map(degree, polynomials), default=0)
        self._effort.multiply(size**2 * (steps + self._count), bits)

    def _stratum(self, case: _Subsystem) -> Stratum:
        ring = ring_of(self._count)
        definitions = [
            ring.gen(i) - from_terms(p, ring) for step in case.eliminated for i, p in step.items()
        ]
        return Stratum([p for p in case.equations if p], definitions, case.nonzero, case.unknowns)

    def parts(self, whole: _Subsystem) -> Iterator[AlgebraicPoint | Stratum]:
        pending = [(whole, False)]
        while pending:
            case, is_basis = pending.pop()
            if (cases := self._simplified(case)) is not None:
                pending += [(easier, False) for easier in cases]
            elif not is_basis:
                basis = groebner_basis(case.equations, self._effort)
                pending.append((replace(case, equations=basis), True))
            elif is_finite(case.equations, case.unknowns):
                yield from self._points(case)
            else:
                yield self._stratum(case)


def in_order(points: Sequence[_Located]) -> list[_Located]:
    """Sorted by their coordinates, of which those that agree to many places count as equal."""
    step = power_of_two(-SORTING_BITS // 2)
    return sorted(points, key=lambda p: [round_to(c, step) for c in p.approximation(SORTING_BITS)])


def decompose(
    equations: Sequence[fmpq_mpoly], count: int, effort: Effort, nonzero: Sequence[fmpq_mpoly] = ()
) -> Iterator[AlgebraicPoint | Stratum]:
    """Disjoint parts that hold all real solutions at which no `nonzero` vanishes."""
    return _CaseSearch(count, effort).parts(
        _Subsystem(list(equations), list(nonzero), list(range(count)))
    )


def solve_in_ring(
    equations: Sequence[fmpq_mpoly],
    count: int,
    effort: Effort,
    nonzero: Sequence[fmpq_mpoly] = (),
) -> list[AlgebraicPoint] | None:
    """The real solutions at which no `nonzero` vanishes, for polynomials of `ring_of(count)`.

    None means that some case has infinitely many complex solutions. Raises `TooHard`.
    """
    points = []
    for part in decompose(equations, count, effort, nonzero):
        if isinstance(part, Stratum):
            return None
        points.append(part)
    return in_order(points)


def solve_saturated(
    equations: Sequence[fmpq_mpoly],
    count: int,
    effort: Effort,
    nonzero: Sequence[fmpq_mpoly],
    units: Sequence[fmpq_mpoly],
) -> list[AlgebraicPoint] | None:
    """As `solve_in_ring`, but infinitely many solutions at which a unit vanishes do no harm.

    By Rabinowitsch's trick: one more unknown is the reciprocal of the product of the `units`.
    """
    ring = ring_of(count + 1)
    factors = {str(f): f for p in units for f in irreducible_factors(p, effort)}.values()
    lifted, excluded, inverted = (
        [from_terms(to_terms(p), ring) for p in group] for group in (equations, nonzero, factors)
    )
    effort.multiply(prod(map(len, inverted)), sum(map(height, inverted)))
    reciprocal = prod(inverted, start=ring.gen(count)) - 1
    points = solve_in_ring([*lifted, reciprocal], count + 1, effort, excluded)
    return points and [point.mapped([variable(i) for i in range(count)]) for point in points]


def real_solutions(
    equations: Sequence[Terms], count: int, budget: Budget, *, effort: int = DEFAULT_EFFORT
) -> list[AlgebraicPoint] | None:
    """Every real solution, once, ordered by its coordinates.

    None if there are infinitely many complex solutions, or if the work exceeds `effort`.

    >>> circle, line = {(0, 0): 1, (1, 1): 1, (): -4}, {(0,): 1, (1,): -1}
    >>> [point.as_exprs() for point in real_solutions([circle, line], 2, Budget.start())]
    [(-sqrt(2), -sqrt(2)), (sqrt(2), sqrt(2))]
    """
    ring = ring_of(count)
    try:
        return solve_in_ring(
            [from_terms(p, ring) for p in equations], count, Effort(effort, budget)
        )
    except TooHard:
        return None
