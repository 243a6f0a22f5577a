"""The real roots of a polynomial over a real number field, each in a field that holds both."""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq_mpoly

from symopt.algebra.fields import Field, coefficients_in, numbers_of
from symopt.algebra.joining import adjoin_roots
from symopt.algebra.real_roots import isolate
from symopt.algebra.rings import univariate
from symopt.budget import Budget


@dataclass(frozen=True)
class Extension:
    """A field with the same ring, and in it the old generator and the new root."""

    field: Field
    generator: fmpq_mpoly
    root: fmpq_mpoly


def _divided(
    p: fmpq_mpoly, monic: fmpq_mpoly, j: int, field: Field, budget: Budget
) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    quotient, x = field.ring.constant(0), field.ring.gen(j)
    while p and (gap := p.degrees()[j] - monic.degrees()[j]) >= 0:
        budget.check()
        term = coefficients_in(p, j)[-1] * x**gap
        quotient, p = quotient + term, field.reduced(p - term * monic)
    return quotient, p


def _gcd(p: fmpq_mpoly, q: fmpq_mpoly, j: int, field: Field, budget: Budget) -> fmpq_mpoly:
    """The monic greatest common divisor in variable `j`. `q` is not zero."""
    while q:
        budget.check()
        monic = field.reduced(q * field.inverse(coefficients_in(q, j)[-1]))
        p, q = monic, _divided(p, monic, j, field, budget)[1]
    return p


def square_free(p: fmpq_mpoly, j: int, field: Field, budget: Budget) -> fmpq_mpoly:
    """A polynomial in variable `j` with each of its roots once."""
    if p.degrees()[j] < 1:
        return p
    if p.degrees()[0] <= 0:
        return p // p.gcd(p.derivative(j))
    return _divided(p, _gcd(p, p.derivative(j), j, field, budget), j, field, budget)[0]


def _simple_roots(p: fmpq_mpoly, j: int, field: Field, budget: Budget) -> Iterator[Extension]:
    ring = field.ring
    if field.root.is_rational:
        for root in isolate(univariate(p, j), budget):
            value = ring.constant(root.low) if root.is_rational else ring.gen(0)
            yield Extension(Field(root, ring), ring.constant(0), value)
        return
    coefficients = [univariate(c, 0) for c in coefficients_in(p, j)]
    for pair in adjoin_roots(field.numbers, coefficients, budget):
        larger = Field(pair.root, ring)
        yield Extension(larger, *map(larger.element, numbers_of(pair, budget)))


def multiple_roots(p: fmpq_mpoly, j: int, field: Field, budget: Budget) -> Iterator[Extension]:
    """The real multiple roots of a polynomial in variable `j`, each once."""
    if p.degrees()[j] < 2:
        return
    repeated = _gcd(p, p.derivative(j), j, field, budget)
    if repeated.degrees()[j] < 1:
        return
    # Factor over the rationals first, with the generator as a variable: the fields stay small.
    for factor, _ in square_free(repeated, j, field, budget).factor()[1]:
        if factor.degrees()[j] == 1:
            yield Extension(field, field.ring.gen(0), field.solution(factor, j))
        elif factor.degrees()[j] > 1:
            yield from _simple_roots(factor, j, field, budget)
