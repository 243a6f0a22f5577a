"""Numbers that are known by two rational bounds."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

Enclosure = tuple[Any, Any]


def at_most(left: Enclosure, right: Enclosure) -> bool | None:
    """Compare two enclosed numbers; None when the enclosures do not decide."""
    return True if left[1] <= right[0] else False if left[0] > right[1] else None


def scaled(number: Enclosure, factor: Any) -> Enclosure:
    low, high = sorted(factor * v for v in number)
    return low, high


def shown(number: Enclosure) -> Any:
    """The number if it is known exactly, and otherwise its bounds, rounded outwards."""
    if number[0] == number[1]:
        return number[0]
    low, high = (
        Context(prec=7, rounding=side).divide(int(v.numerator), int(v.denominator))
        for v, side in zip(number, (ROUND_FLOOR, ROUND_CEILING))
    )
    return f"[{low:g}, {high:g}]"


def times(first: Enclosure, second: Enclosure, factor: int = 1) -> Enclosure:
    """Bounds on a product of two numbers known to be nonnegative."""
    return factor * max(first[0], 0) * max(second[0], 0), factor * first[1] * second[1]
