"""Claims about an elementary function on an interval. This file needs python-flint."""

from itertools import pairwise
from typing import Any

from flint import arb

from .enclosures import Cell, ball_arithmetic, rational_hull, steps_per_cell
from .formulas import Elementary, is_constant, read_formula, signed
from .notation import read_fields, read_index, read_list, read_number, require
from .polynomials import Rational
from .work import announce

MAX_BITS = 20_000
MAX_ORDER = 64


def _bits(rule: dict[str, Any], name: str) -> int:
    require(
        isinstance(rule["rule"], str) and rule["rule"] == name, f"this proof needs the rule {name}"
    )
    return max(read_index(rule["bits"], MAX_BITS + 1, "the precision"), 30)


def is_empty(function: Elementary, bits: int) -> bool:
    """Whether a lower end is over an upper one, or is the same and one of them is left out."""
    for low, low_is_strict in function.lows:
        for high, high_is_strict in function.highs:
            left, right = rational_hull(low, bits)[0], rational_hull(high, bits)[1]
            if left > right or (
                (left == right or low == high) and (low_is_strict or high_is_strict)
            ):
                return True
    return False


def check_empty(function: Elementary, rule: Any) -> None:
    bits = _bits(read_fields(rule, "a comparison of ends", "rule bits"), "ends")
    with ball_arithmetic(bits, 0):
        require(is_empty(function, bits), "the interval may not be empty")


def check_cover(function: Elementary, sign: int, level: Rational, rule: Any) -> None:
    """``sign * f >= sign * level`` on each of a row of cells that covers the interval."""
    rule = read_fields(rule, "a cover", "rule bits order cuts")
    bits, order = _bits(rule, "cover"), read_index(rule["order"], MAX_ORDER + 1, "the order")
    cuts = [read_number(cut) for cut in read_list(rule["cuts"], "a cover's cuts")]
    rising = len(cuts) > 1 and all(low <= high for low, high in pairwise(cuts))
    require(rising, "a cover's cuts must be two or more, and rise")
    with ball_arithmetic(bits, order):
        announce(len(cuts) * steps_per_cell(function.formula, order))
        starts = any(cuts[0] <= rational_hull(end, bits)[0] for end, _ in function.lows)
        stops = any(cuts[-1] >= rational_hull(end, bits)[1] for end, _ in function.highs)
        require(starts and stops, "the cells do not cover the interval")
        formula, bound = signed(function.formula, sign), arb(sign * level)
        for low, high in pairwise(cuts):
            least = Cell(low, high, order).lower_bound(formula)
            require(least >= bound, "the function may pass the bound in a cell")


def is_inside(function: Elementary, point: Any, bits: int) -> bool:
    low, high = rational_hull(point, bits)
    return all(
        (end == point and not strict) or (gap > 0 or (gap == 0 and not strict))
        for end, strict, gap in (
            *((end, strict, low - rational_hull(end, bits)[1]) for end, strict in function.lows),
            *((end, strict, rational_hull(end, bits)[0] - high) for end, strict in function.highs),
        )
    )


def check_value(function: Elementary, sign: int, level: Rational, rule: Any) -> None:
    """At one point of the interval f is defined, and ``sign * f <= sign * level``."""
    rule = read_fields(rule, "a value", "rule bits at")
    bits, point = _bits(rule, "value"), read_formula(rule["at"])
    require(is_constant(point), "the witness must be a constant")
    with ball_arithmetic(bits, 0):
        require(is_inside(function, point, bits), "the witness may lie outside the interval")
        cell = Cell(*rational_hull(point, bits), 0)
        ball = cell.enclose(signed(function.formula, sign))
        require(not cell.is_partial, "the function may be undefined at the witness")
        require(ball.upper() <= arb(sign * level), "the witness does not reach the claimed bound")
