"""All real solutions of a polynomial system that has finitely many complex ones.

Linear equations are eliminated and products are split into disjoint cases, for as long as
that goes. What remains gets a Gröbner basis, and from that a univariate representation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod

from flint import fmpq_mat, fmpq_mpoly, fmpq_poly

from symopt.algebra.effort import DEFAULT_EFFORT, Effort, TooHard
from symopt.algebra.groebner import groebner_basis
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.quotients import Quotient, is_finite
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
from symopt.checker.polynomials import Terms

_ORDERING_BITS = 64


@dataclass(frozen=True)
class _Case:
    """The points `coordinates` at which the `unknowns` solve `equations` and no `nonzero`."""

    equations: list[fmpq_mpoly]
    nonzero: list[fmpq_mpoly]
    unknowns: list[int]
    coordinates: list[fmpq_mpoly]


def _eliminated(case: _Case, linear: list[fmpq_mpoly], effort: Effort) -> _Case | None:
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
    images = {}
    for row in echelon.tolist()[:rank]:
        (pivot, _), *rest = ((m, -c) for m, c in zip(columns, row) if c)
        if not pivot:
            return None
        images[pivot[0]] = from_terms(dict(rest), ring)
    others = [p for p in case.equations if p.total_degree() > 1]
    equations, nonzero, coordinates = (
        [substitute(p, images, effort) for p in group]
        for group in (others, case.nonzero, case.coordinates)
    )
    return _Case(equations, nonzero, [i for i in case.unknowns if i not in images], coordinates)


class _Solver:
    """A depth-first search through the cases."""

    def __init__(self, effort: Effort) -> None:
        self._effort = effort
        self._factored: dict[str, list[fmpq_mpoly]] = {}

    def _factors(self, p: fmpq_mpoly) -> list[fmpq_mpoly]:
        self._effort.spend(2 + len(p))
        if (key := str(p)) not in self._factored:
            self._factored[key] = irreducible_factors(p, self._effort)
        return self._factored[key]

    def _products(self, case: _Case) -> list[list[fmpq_mpoly]]:
        """For each equation, the factors that may vanish, lowest degree first."""
        excluded = [f for p in case.nonzero for f in self._factors(p)]
        return [
            sorted((f for f in self._factors(p) if f not in excluded), key=fmpq_mpoly.total_degree)
            for p in case.equations
        ]

    def _simplified(self, case: _Case) -> list[_Case] | None:
        """Easier cases that share out the solutions; None if there is no cheap step left."""
        case = replace(case, equations=[p for p in case.equations if p])
        if not all(case.nonzero) or any(p.is_constant() for p in case.equations):
            return []
        if linear := [p for p in case.equations if p.total_degree() == 1]:
            smaller = _eliminated(case, linear, self._effort)
            return [] if smaller is None else [smaller]
        products = self._products(case)
        if not all(products):
            return []
        equations = [prod(factors[1:], start=factors[0]) for factors in products]
        if any(p.total_degree() < q.total_degree() for p, q in zip(equations, case.equations)):
            return [replace(case, equations=equations)]
        # A split pays if its cases lose an unknown, or confine one; else they only multiply.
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

    def _points(self, case: _Case) -> Iterator[AlgebraicPoint]:
        """The real solutions of a case whose equations are a basis with finitely many."""
        effort, numerators = self._effort, [fmpq_poly() for _ in case.coordinates]
        f, denominator = fmpq_poly([0, 1]), fmpq_poly([1])
        if case.unknowns:
            quotient = Quotient(case.equations, case.unknowns, effort)
            f, found, denominator = quotient.representation()
            for i, p in zip(case.unknowns, found):
                numerators[i] = p
        size, bits = f.degree(), f.numer().height_bits()
        effort.multiply(size**3, bits // 4)
        coordinates = [to_terms(p) for p in case.coordinates]
        nonzero = [to_terms(p) for p in case.nonzero if not p.is_constant()]
        for root in isolate(f, effort.budget):
            effort.spend(50 + (10 + len(coordinates) / 4) * len(coordinates))
            effort.multiply(root.degree**2 * sum(map(len, coordinates + nonzero)), bits)
            point = AlgebraicPoint.at(root, numerators, denominator)
            if all(point.sign_of(p) for p in nonzero):
                yield point.mapped(coordinates)

    def solve(self, whole: _Case) -> list[AlgebraicPoint] | None:
        pending, points = [(whole, False)], list[AlgebraicPoint]()
        while pending:
            case, is_basis = pending.pop()
            if (cases := self._simplified(case)) is not None:
                pending += [(easier, False) for easier in cases]
            elif not is_basis:
                basis = groebner_basis(case.equations, self._effort)
                pending.append((replace(case, equations=basis), True))
            elif is_finite(case.equations, case.unknowns):
                points += self._points(case)
            else:
                return None
        return points


def solve_in_ring(
    equations: Sequence[fmpq_mpoly],
    count: int,
    effort: Effort,
    nonzero: Sequence[fmpq_mpoly] = (),
) -> list[AlgebraicPoint] | None:
    """The real solutions at which no `nonzero` vanishes, for polynomials of `ring_of(count)`.

    None means that some case has infinitely many complex solutions. Raises `TooHard`.
    """
    whole = _Case(list(equations), list(nonzero), list(range(count)), list(ring_of(count).gens()))
    points = _Solver(effort).solve(whole)
    return points and sorted(points, key=lambda point: point.approximation(_ORDERING_BITS))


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
