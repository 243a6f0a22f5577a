"""Points with their coordinates in a row, written in one field that holds them all."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq_poly

from symopt.algebra.effort import Effort
from symopt.algebra.points import AlgebraicPoint, Coefficients
from symopt.algebra.real_roots import RealRoot
from symopt.algebra.rings import from_terms, ring_of, terms_in
from symopt.algebra.solutions import solve_in_ring
from symopt.checker.polynomials import multiply


def _is_root(point: AlgebraicPoint, index: int, root: RealRoot) -> bool:
    """Whether a coordinate that is conjugate to the irrational `root` equals it."""
    below, above = (point.sign_of(terms_in([-end, 1], index)) for end in (root.low, root.high))
    return below > 0 > above


def _constants(point: AlgebraicPoint, other: AlgebraicPoint) -> tuple[Coefficients, ...]:
    """The numerators of a rational `point` over the denominator of the `other`."""
    return tuple(tuple(c * d for d in other.denominator if c) for c in point.rational or ())


def _pair(a: AlgebraicPoint, b: AlgebraicPoint, effort: Effort) -> AlgebraicPoint:
    if a.rational is not None:
        return AlgebraicPoint(b.root, _constants(a, b) + b.numerators, b.denominator)
    if b.rational is not None:
        return AlgebraicPoint(a.root, a.numerators + _constants(b, a), a.denominator)
    roots = list(enumerate((a.root, b.root)))
    minimal = [from_terms(terms_in(root.coefficients, i), ring_of(2)) for i, root in roots]
    pairs = solve_in_ring(minimal, 2, effort) or ()
    both = next(p for p in pairs if all(_is_root(p, i, root) for i, root in roots))
    under_a, under_b = terms_in(a.denominator, 0), terms_in(b.denominator, 1)
    images = [
        multiply(under_a, under_b),
        *(multiply(terms_in(p, 0), under_b) for p in a.numerators),
        *(multiply(terms_in(p, 1), under_a) for p in b.numerators),
    ]
    steps = a.root.degree + b.root.degree
    effort.multiply(both.root.degree**2 * sum(map(len, images)), both.height * steps)
    values = both.mapped(images)
    below, *above = (fmpq_poly(list(p)) for p in values.numerators)
    return AlgebraicPoint.at(values.root, above, below)


def concatenate(points: Sequence[AlgebraicPoint], effort: Effort) -> AlgebraicPoint:
    """The point with all these coordinates. The degrees may multiply: raises `TooHard`."""
    return reduce(lambda a, b: _pair(a, b, effort), points, AlgebraicPoint.from_rationals([]))
