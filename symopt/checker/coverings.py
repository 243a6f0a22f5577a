"""Claims about an elementary function on an interval. This file needs python-flint."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from flint import arb

from .enclosures import Ball, Cell, Singular, ball_arithmetic, rational_hull, steps_per_cell
from .formulas import Elementary, Formula, is_constant, read_formula, signed
from .notation import Rejected, read_fields, read_index, read_list, read_number, require
from .polynomials import Rational
from .segments import Segment, cancels
from .work import announce

MAX_BITS = 20_000
MAX_ORDER = 64


def _bits(rule: dict[str, Any], name: str) -> int:
    require(
        isinstance(rule["rule"], str) and rule["rule"] == name, f"this proof needs the rule {name}"
    )
    return max(read_index(rule["bits"], MAX_BITS + 1, "the precision"), 30)


def _read_constant(data: Any, what: str) -> Formula:
    constant = read_formula(data)
    require(is_constant(constant), f"{what} must be a constant")
    return constant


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


def check_cover(
    function: Elementary, sign: int, level: Rational, rule: Any, strictly: bool = False
) -> None:
    """``sign * f >= sign * level``, or >, on each of a row of cells that covers the interval."""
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
            require(
                least > bound or (least >= bound and not strictly),
                "the function may pass the bound in a cell",
            )


def is_inside(function: Elementary, point: Any, bits: int) -> bool:
    low, high = rational_hull(point, bits)
    return all(
        (end == point and not strict) or (gap > 0 or (gap == 0 and not strict))
        for end, strict, gap in (
            *((end, strict, low - rational_hull(end, bits)[1]) for end, strict in function.lows),
            *((end, strict, rational_hull(end, bits)[0] - high) for end, strict in function.highs),
        )
    )


def value_at(f: Formula, point: Formula, bits: int) -> Ball | None:
    """A ball that holds the value at a constant, or None if f may be undefined there."""
    cell = Cell(*rational_hull(point, bits), 0)
    with suppress(Singular):
        ball = cell.enclose(f)
        if not (cell.is_broken or cell.is_partial):
            return ball
    segment = Segment(point, point, bits, 0)
    ball = segment.cell.enclose(segment.branch(f))
    return ball if segment.is_regular or not segment.cell.is_partial else None


def check_value(
    function: Elementary, sign: int, level: Rational, rule: Any, strictly: bool = False
) -> None:
    """At one point of the interval f is defined, and ``sign * f <= sign * level``, or <."""
    rule = read_fields(rule, "a value", "rule bits at")
    bits, point = _bits(rule, "value"), _read_constant(rule["at"], "the witness")
    with ball_arithmetic(bits, 0):
        require(is_inside(function, point, bits), "the witness may lie outside the interval")
        ball = value_at(signed(function.formula, sign), point, bits)
        if ball is None:
            raise Rejected("the function may be undefined at the witness")
        top, bound = ball.upper(), arb(sign * level)
        require(
            top < bound or (top <= bound and not strictly),
            "the witness does not reach the claimed bound",
        )


def is_left_out(function: Elementary, point: Formula) -> bool:
    return (point, True) in function.lows + function.highs


def check_open_cover(
    function: Elementary, sign: int, level: Formula, strictly: bool, rule: Any
) -> None:
    """``sign * f`` exceeds ``sign * level`` at each of a row of constants, and between them."""
    rule = read_fields(rule, "an open cover", "rule bits order cuts")
    bits = _bits(rule, "open_cover")
    order = read_index(rule["order"], MAX_ORDER + 1, "the order")
    cuts = [_read_constant(cut, "a cut") for cut in read_list(rule["cuts"], "a cover's cuts")]
    starts = any(cuts[:1] == [end] for end, _ in function.lows)
    stops = any(cuts[-1:] == [end] for end, _ in function.highs)
    require(starts and stops, "the cells do not cover the interval")
    points = [(cut, cut) for cut in cuts if not is_left_out(function, cut)]
    with ball_arithmetic(bits, order):
        announce(2 * len(cuts) * steps_per_cell(function.formula, order))
        rational_hull(level, bits)  # which shows that it is defined
        for start, stop in [*points, *pairwise(cuts)]:
            holds = Segment(start, stop, bits, order).exceeds(
                function.formula, level, sign, strictly
            )
            require(holds, "the function may reach or pass the bound in a cell")


def check_limit(function: Elementary, limit: Formula, rule: Any) -> None:
    """f tends to `limit` along feasible points, on the way from one constant to another."""
    rule = read_fields(rule, "a limit", "rule bits order at from")
    bits, order = _bits(rule, "limit"), read_index(rule["order"], MAX_ORDER + 1, "the order")
    at, start = (_read_constant(rule[part], "an end of a segment") for part in ("at", "from"))
    lows, highs = (
        tuple((end, False) for end, _ in side) for side in (function.lows, function.highs)
    )
    with ball_arithmetic(bits, order):
        is_near = is_inside(replace(function, lows=lows, highs=highs), at, bits)
        is_feasible = is_near and at != start and is_inside(function, start, bits)
        require(is_feasible, "the segment may leave the interval")
        low, high = sorted((at, start), key=lambda end: rational_hull(end, bits))
        segment = Segment(low, high, bits, order)
        branch = segment.branch(function.formula)
        segment.cell.enclose(branch)  # which shows that it has no pole
        rational_hull(limit, bits)
        require(segment.is_regular, "the function may jump, or be undefined, on the segment")
        require(cancels(("+", branch, signed(limit, -1)), at), "the limit may be another number")
