"""The real roots of a polynomial over a real number field, each in a field that holds both."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from flint import fmpq_mpoly

from symopt.algebra.fields import Field, coefficients_in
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


def norm(p: fmpq_mpoly, field: Field, budget: Budget) -> fmpq_mpoly:
    """A nonzero rational multiple of `p`: the product of its conjugates, or itself."""
    if p.degrees()[0] <= 0:
        return p
    budget.before_call(float(len(p) ** 2 * field.root.degree**4))
    return p.resultant(field.element(field.root.polynomial), 0)


def _solution(linear: fmpq_mpoly, j: int, field: Field) -> fmpq_mpoly:
    rest, slope = coefficients_in(linear, j)
    return field.reduced(-rest * field.inverse(slope))


def _simple_roots(p: fmpq_mpoly, j: int, field: Field, budget: Budget) -> Iterator[Extension]:
    """Trager's method: for all but a few k, root + k * generator generates both."""
    ring, old = field.ring, field.root
    a, x = ring.gen(0), ring.gen(j)

    def at(generator: fmpq_mpoly, value: fmpq_mpoly) -> fmpq_mpoly:
        return p.compose(generator, *(value if y == x else y for y in ring.gens()[1:]))

    if old.is_rational:
        for root in isolate(univariate(p, j), budget):
            value = ring.constant(root.low) if root.is_rational else a
            yield Extension(Field(root, ring), ring.constant(0), value)
        return
    for k in count(1):
        sums = univariate(norm(field.reduced(at(a, x - k * a)), field, budget), j)
        if sums.degree() == old.degree * p.degrees()[j] and sums.gcd(sums.derivative()) == 1:
            break
    modulus = sum(c * x**i for i, c in enumerate(old.coefficients))
    for root in isolate(sums, budget):
        larger = Field(root, ring)
        common = _gcd(larger.reduced(at(x, a - k * x)), modulus, j, larger, budget)
        generator = _solution(common, j, larger)
        if larger.sign(generator - old.low) > 0 > larger.sign(generator - old.high):
            yield Extension(larger, generator, larger.reduced(a - k * generator))


def multiple_roots(p: fmpq_mpoly, j: int, field: Field, budget: Budget) -> Iterator[Extension]:
    """The real multiple roots of a polynomial in variable `j`, each once."""
    if p.degrees()[j] < 2:
        return
    repeated = _gcd(p, p.derivative(j), j, field, budget)
    if repeated.degrees()[j] < 1:
        return
    # Factors that show without the generator's equation keep the fields small.
    for factor, _ in square_free(repeated, j, field, budget).factor()[1]:
        if factor.degrees()[j] == 1:
            yield Extension(field, field.ring.gen(0), _solution(factor, j, field))
        elif factor.degrees()[j] > 1:
            yield from _simple_roots(factor, j, field, budget)
