"""The two squares of Lukács's theorem for a positive polynomial, from its complex roots.

With A = x - a and B = b - x, such a polynomial is a multiple of the product of A + s²B over its
roots, where every s has a positive real part. So it is a multiple of |G|² for the product G of
i√A + s√B, and the real and imaginary parts of G are the two squares' bases with their factors.
On a half-line one of A and B is 1. On the line, G is the product of x - z over the upper roots.
"""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from flint import acb, acb_poly, arb, arb_poly, fmpq_poly

from symopt.univariate.algebraic.intervals import Interval

Base = TypeVar("Base")


class Part(NamedTuple, Generic[Base]):
    """``base**2``, times x - a if `lower`, and times b - x if `upper`."""

    base: Base
    lower: bool = False
    upper: bool = False


def as_balls(p: fmpq_poly) -> arb_poly:
    return arb_poly([arb(c) for c in p.coeffs()])


def _homogeneous(coefficients: Sequence[arb], first: arb_poly, second: arb_poly) -> arb_poly:
    """The sum of ``c[j] * first**j * second**(m - j)``, by Horner's rule."""
    total, power = arb_poly(), arb_poly([1])
    for c in reversed(coefficients):
        total, power = total * first + power * c, power * second
    return total


def _on_the_line(p: fmpq_poly, roots: Sequence[acb]) -> list[Part[arb_poly]]:
    upper = sorted(roots, key=lambda z: z.imag.mid())[len(roots) // 2 :]
    g = (acb_poly.from_roots(upper) * arb(p.leading_coefficient()).sqrt()).coeffs()
    return [Part(arb_poly([c.real for c in g])), Part(arb_poly([c.imag for c in g[:-1]]))]


def two_parts(p: fmpq_poly, roots: Sequence[acb], interval: Interval) -> list[Part[arb_poly]]:
    """The two parts of `p`, from all of its roots and at the working precision."""
    n, low, high = p.degree(), interval.low, interval.high
    if low is not None and high is not None:
        size, ratios = p(high) / (high - low) ** n, [(z - low) / (z - high) for z in roots]
    elif low is not None:
        size, ratios = p.leading_coefficient(), [acb(low) - z for z in roots]
    elif high is not None:
        size, ratios = p(high), [1 / (z - high) for z in roots]
    else:
        return _on_the_line(p, roots)
    product = acb_poly.from_roots([-ratio.sqrt() for ratio in ratios]) * arb(size).sqrt()
    g = [c.real for c in product.coeffs()]
    first, second = as_balls(-interval.lower), as_balls(interval.upper)
    even, odd = (_homogeneous(g[k::2], first, second) for k in (0, 1))
    return [
        Part(even, False, high is not None and n % 2 == 1),
        Part(odd, low is not None, high is not None and n % 2 == 0),
    ]
