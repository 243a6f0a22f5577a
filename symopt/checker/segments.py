"""Signs of a formula at a constant, or strictly between two. This file needs python-flint.

A ball cannot show that a value is zero, so it cannot tell on which side of a jump an end of a
cell lies. Here such zeros are shown by cancelling terms.
"""

from math import prod
from typing import Any

from .derivatives import derivative
from .enclosures import Cell, rational_hull
from .formulas import Formula, exponent_of, operands, signed, substitute
from .notation import require
from .polynomials import Terms, add, constant, degree, multiply, rational, variable
from .work import spend

_MAX_TERMS, _MAX_DEGREE, _MAX_BITS = 200, 64, 10_000  # a larger product or power stays whole
_MAX_DERIVATIVES = 3
_ZERO, _ONE = rational(0), rational(1)
_AT_ZERO = dict.fromkeys(("sin", "tan", "asin", "atan", "sinh", "tanh", "abs"), 0)
_AT_ZERO |= dict.fromkeys(("exp", "cos", "cosh"), 1)


def expanded(f: Formula, unknowns: dict[Any, int]) -> Terms:
    """f, where it is defined, as a polynomial in its other parts, which `unknowns` numbers."""
    spend(10)
    if not isinstance(f, tuple):
        return constant(f)
    name, first = f[0], operands(f)[0] if len(f) > 1 else None
    inner = first if isinstance(first, tuple) else ("",)
    power = exponent_of(f) if name == "^" else _ONE
    if {name, inner[0]} == {"exp", "log"}:
        return expanded(operands(inner)[0], unknowns)
    if name == inner[0] == "^" and power.q == 1:
        return expanded(("^", operands(inner)[0], exponent_of(inner) * power), unknowns)
    parts = [expanded(part, unknowns) for part in f[1:]]
    number = parts[0].get((), rational(0)) if parts and degree(parts[0]) == 0 else None
    factors = parts if name == "*" else None
    if name == "+":
        total: Terms = {}
        for part in parts:
            total = add(total, part)
        return total
    if name == "^" and number is not None and (number or power > 0):
        is_short = power.q == 1 and (number.height_bits() + 1) * abs(power) <= _MAX_BITS
        if is_short or not number:
            return constant(number and number ** int(power.p))
    elif name == "^" and power.q == 1 and 0 <= power <= _MAX_DEGREE:
        factors = parts[:1] * int(power.p)
    elif number is not None and name == "abs":
        return constant(abs(number))
    elif number is not None and name == "log" and number == 1:
        return {}
    elif number == 0 and name in _AT_ZERO:
        return constant(_AT_ZERO[name])
    elif name in ("sin", "cos") and list(parts[0]) == [(unknowns.get(("pi",)),)]:
        quarters = 2 * sum(parts[0].values(), _ZERO) + (name == "cos")  # of a turn, under the sine
        if quarters.q == 1:
            return constant((0, 1, 0, -1)[int(quarters.p % 4)])
    if factors is not None and prod(map(len, factors)) <= _MAX_TERMS:
        total = constant(1)
        if sum(map(degree, factors)) <= _MAX_DEGREE:
            for part in factors:
                total = multiply(total, part)
            return total
    key = (name, *(frozenset(part.items()) for part in parts))
    return variable(unknowns.setdefault(key, len(unknowns)))


def cancels(f: Formula, point: Formula) -> bool:
    """Whether f is plainly zero at a constant, if it is defined there."""
    return not expanded(substitute(f, point), {})


def _summands(f: Formula) -> list[Formula]:
    is_sum = isinstance(f, tuple) and f[0] == "+"
    return [g for part in operands(f) for g in _summands(part)] if is_sum else [f]


class Segment:
    """The numbers strictly between two constants, or one constant if it is given twice.

    To be used under `ball_arithmetic`. `is_regular` turns false if a formula that `branch` was
    given may be undefined, or may jump, on the segment.
    """

    def __init__(self, start: Formula, stop: Formula, bits: int, order: int) -> None:
        first, last = rational_hull(start, bits), rational_hull(stop, bits)
        require(start == stop or first[1] < last[0], "the ends of a segment may not rise")
        self._ends = [(start, 0)] if start == stop else [(start, 1), (stop, -1)]
        self.cell = Cell(first[0], last[1], order if start != stop else 0)
        self.is_regular = True

    def branch(self, f: Formula) -> Formula:
        """A formula that equals f on the segment, without the choices whose signs are known."""
        if not isinstance(f, tuple):
            return f
        if f[0] == "if":
            test, then, otherwise = f[1:]
            test = self.branch(test)
            if (sign := self.sign(test)) is not None:
                return self.branch(then if sign >= 0 else otherwise)
            self.is_regular = False
            return "if", test, then, otherwise
        name, *parts = f[0], *map(self.branch, f[1:])
        if name == "abs" and (sign := self.sign(parts[0])) is not None:
            return signed(parts[0], sign or 1)
        if name == "^" and exponent_of(f).q != 1:
            self.is_regular &= self.sign(parts[0]) in (0, 1)
        if name in ("asin", "acos"):
            self.is_regular &= bool(abs(self.cell.enclose(parts[0])) < 1)
        return name, *parts

    def sign(self, f: Formula, depth: int = _MAX_DERIVATIVES) -> int | None:
        """The sign that f has at all points of the segment at which it is defined."""
        ball = self.cell.enclose(f)
        if ball > 0 or ball < 0 or ball.is_zero():
            return int(ball > 0) - int(ball < 0)
        inward = next((way for end, way in self._ends if cancels(f, end)), None)
        if inward == 0:
            return 0
        if inward and depth and self.cell.is_smooth(f):
            slope = self.sign(derivative(f), depth - 1)
            if slope is not None:
                return slope * inward
        name = f[0] if isinstance(f, tuple) else ""
        if name == "*" and None not in (signs := [self.sign(part, depth) for part in operands(f)]):
            return prod(sign or 0 for sign in signs)
        if name == "^" and (power := exponent_of(f)) > 0:
            if (base := self.sign(operands(f)[0], depth)) is not None:
                return base if power.q == 1 and power.p % 2 else abs(base)
        for term in _summands(f) if name == "+" else ():  # one term may be all that is left
            if substitute(term, rational(0)) != term:
                rest = ("+", f, signed(term, -1))
                return None if expanded(rest, {}) else self.sign(term, depth)
        return None

    def exceeds(self, f: Formula, level: Formula, sign: int, strictly: bool) -> bool:
        """Whether ``sign * f`` is over ``sign * level``, or unless `strictly` at least that."""
        excess = ("+", self.branch(f), signed(level, -1))
        least = self.cell.lower_bound(signed(excess, sign))
        if least > 0 or (least >= 0 and not strictly):
            return True
        return self.sign(excess) in ((sign,) if strictly else (sign, 0))
