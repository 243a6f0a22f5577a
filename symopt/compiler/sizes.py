"""How large a product or a power can be, from a few facts about its factors."""

from collections.abc import Collection
from math import comb, prod

_MANY = 10**19  # more terms than any limit, and than a message spells out
_WIDE = 64  # with this many variables, or this many of both variables and degrees, there are MANY


def possible_monomials(low: int, high: int, reach: Collection[int]) -> int:
    """Count those with a degree from `low` to `high`, and each variable's within its `reach`."""
    n = len(reach)
    in_box = prod(d + 1 for d in reach) if n < _WIDE else _MANY
    if min(n, high) >= _WIDE:
        return in_box
    return min(comb(n + high, n) - (comb(n + low - 1, n) if low else 0), in_box)


def multisets(terms: int, exponent: int) -> int:
    """The terms of a power in which none merge."""
    return comb(terms + exponent - 1, exponent) if min(terms, exponent) < _WIDE else _MANY


def product_work(pairs: int, bits: int) -> int:
    """In products of machine words, as FLINT multiplies."""
    return pairs * (1 + bits // 64)


def power_work(size: int, terms: int, exponent: int, bits: int) -> int:
    """The same for a power with `size` terms, of a polynomial with `terms`."""
    return product_work(size * min(terms, 4 * exponent**2 + size // terms), bits)
