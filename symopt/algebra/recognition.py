"""Guessing an algebraic point from many of its digits, by integer relations.

A guess proves nothing: the caller tests it exactly.
"""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat

from symopt.algebra.dyadics import power_of_two, round_to
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot, isolate
from symopt.budget import Budget
from symopt.checker.polynomials import Rational

_MAX_DEGREE = 12
_MAX_BITS = 1024  # which keeps one lattice reduction to milliseconds
_SURPRISE_BITS = 20  # by which a relation must be shorter than a chance one
_MAX_ENLARGEMENTS = 6


def integer_relation(numbers: Sequence[Rational], bits: int) -> list[int] | None:
    """Small integers, the last not 0, that combine the numbers to about 2^-bits of the largest."""
    size, unit = len(numbers), power_of_two(bits) / max(map(abs, numbers))
    rows: list[list[fmpz | int]] = [
        [*(int(i == j) for j in range(size)), (x * unit).floor()] for i, x in enumerate(numbers)
    ]
    shortest = fmpz_mat(rows).lll().tolist()[0]
    length = sum(c.bit_length() + 1 for c in shortest[:size]) + shortest[size].bit_length()
    balanced = size * max(c.bit_length() for c in shortest)
    if not shortest[size - 1] or max(length, balanced) > bits - _SURPRISE_BITS:
        return None
    return [int(c) for c in shortest[:size]]


def _root_near(value: Rational, bits: int, budget: Budget) -> RealRoot | None:
    for size in range(1, _MAX_DEGREE + 1):
        budget.check()
        if relation := integer_relation([value**k for k in range(size + 1)], bits):
            roots = isolate(fmpq_poly(relation), budget)
            return min(roots, key=lambda r: abs(r.refine(bits).midpoint - value), default=None)
    return None


def recognize(point: Sequence[Rational], bits: int, budget: Budget) -> AlgebraicPoint | None:
    """A point of low degree and height that seems to agree with `point` to `bits` places."""
    bits = min(bits, _MAX_BITS)
    point = [round_to(c, power_of_two(-2 * bits)) for c in point]
    generator, root = fmpq(0), RealRoot.from_rational(fmpq(0))
    for _ in range(_MAX_ENLARGEMENTS):
        powers, numerators = [generator**k for k in range(root.degree)], []
        for c in point:
            budget.check()
            if (relation := integer_relation([*powers, c], bits)) is None:
                break
            numerators.append(fmpq_poly(relation[:-1]) / -relation[-1])
        else:
            return AlgebraicPoint.at(root, numerators)
        generator += point[len(numerators)]  # a sum generates the field of both, as a rule
        if (larger := _root_near(generator, bits, budget)) is None:
            break
        root = larger
    return None
