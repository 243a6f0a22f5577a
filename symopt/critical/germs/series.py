"""Truncated power series, graded by the parameter s: a term of degree k carries s^k."""

from collections.abc import Sequence

from flint import fmpq_mpoly

from symopt.algebra.fields import SMALL, Field
from symopt.algebra.rings import Exponents
from symopt.budget import Budget
from symopt.critical.germs.jets import coefficients_of


def truncated(p: fmpq_mpoly, field: Field, order: int) -> fmpq_mpoly:
    """`p` reduced, and without the powers of s above `order`."""
    return field.reduced(p % field.ring.gen(SMALL) ** (order + 1))


def lowest_term(p: fmpq_mpoly, j: int = SMALL) -> tuple[int, fmpq_mpoly]:
    """The least power of s, or of variable `j`, in a nonzero polynomial, and its coefficient."""
    power = int(p.term_content().degrees()[j])
    return power, (p // p.context().gen(j) ** power).subs({j: 0})


def sign_after_zero(field: Field, p: fmpq_mpoly, j: int) -> int:
    """The sign of a polynomial in variable `j` alone, at small positive values."""
    return field.sign(lowest_term(p, j)[1]) if p else 0


class SeriesSubstitution:
    """Puts series of `field` for the unknowns of polynomials, right through s^order.

    The products of the series are kept, for a gradient and a Hessian share most of them.
    """

    def __init__(
        self, field: Field, images: Sequence[fmpq_mpoly], order: int, budget: Budget
    ) -> None:
        self._field, self._images, self._order, self._budget = field, images, order, budget
        self._products = {(0,) * len(images): field.ring.constant(1)}

    def _product(self, m: Exponents) -> fmpq_mpoly:
        missing = []
        while m not in self._products:
            i = max(i for i, e in enumerate(m) if e)
            missing.append((m, i))
            m = (*m[:i], m[i] - 1, *m[i + 1 :])
        product = self._products[m]
        for larger, i in reversed(missing):
            self._budget.check()
            product = truncated(product * self._images[i], self._field, self._order)
            self._products[larger] = product
        return product

    def __call__(self, p: fmpq_mpoly) -> fmpq_mpoly:
        total = self._field.ring.constant(0)
        for m, c in coefficients_of(p, self._field).items():
            total += c * self._product(m)
        return self._field.reduced(total)
