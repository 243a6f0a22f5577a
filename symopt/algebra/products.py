"""Points with their coordinates in a row, written in one field that holds them all."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq_poly

from symopt.algebra.effort import Effort
from symopt.algebra.joining import join
from symopt.algebra.points import AlgebraicPoint, Coefficients
from symopt.algebra.rings import terms_in
from symopt.checker.polynomials import multiply


def _constants(point: AlgebraicPoint, other: AlgebraicPoint) -> tuple[Coefficients, ...]:
    """The numerators of a rational `point` over the denominator of the `other`."""
    return tuple(tuple(c * d for d in other.denominator if c) for c in point.rational or ())


def _pair(a: AlgebraicPoint, b: AlgebraicPoint, effort: Effort) -> AlgebraicPoint:
    if a.rational is not None:
        return AlgebraicPoint(b.root, _constants(a, b) + b.numerators, b.denominator)
    if b.rational is not None:
        return AlgebraicPoint(a.root, a.numerators + _constants(b, a), a.denominator)
    bits = sum(p.root.polynomial.numer().height_bits() * q.root.degree for p, q in ((a, b), (b, a)))
    effort.multiply((a.root.degree * b.root.degree) ** 2, bits)
    primitive, root = join(a.root, b.root, effort.budget)
    both = primitive.pair(root)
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
