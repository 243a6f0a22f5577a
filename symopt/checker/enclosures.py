"""Ball enclosures of a formula on a cell, by Taylor's theorem. This file needs python-flint.

A comparison of balls is true only if it holds for all their members, so every test below asks
for the positive statement.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from math import prod
from operator import mul
from typing import Any, TypeAlias

from flint import arb, arb_series, ctx, fmpq

from .formulas import Formula, Operation, exponent_of, operands
from .notation import Rejected
from .polynomials import Rational
from .precision import working_precision
from .work import length, spend, spend_on_numbers

_MAX_CHOICES = 4
_PRODUCTS_PER_FUNCTION = 8
_HUGE, _STEPS_IF_HUGE = arb(2**1000), 3000  # to reduce such an angle, FLINT may use 80,000 bits
Ball: TypeAlias = arb
# Taylor coefficients at the cell's middle, and balls that hold them for each point of the cell.
# Where a function may not be smooth, both are cut to their first term.
Jet = tuple[Any, Any]


class Singular(Rejected):
    """An operation may be undefined or unbounded on the cell."""

    def __init__(self, operation: str) -> None:
        super().__init__(f"{operation} may be undefined or unbounded in a cell")
        self.operation = operation


@contextmanager
def ball_arithmetic(bits: int, order: int) -> Iterator[None]:
    with working_precision(bits):  # whose lock guards FLINT's length of series too
        saved, ctx.cap = ctx.cap, order + 1
        try:
            yield
        finally:
            ctx.cap = saved


def _steps(terms: int) -> float:
    """Those of a product of series. Balls cancel no divisors, and so are cheaper than fractions."""
    return (10 + terms**2 / 20) * (1 + length(ctx.prec) ** 2 / 50)


def steps_per_cell(f: Formula, order: int) -> float:
    """An estimate for the meter."""
    parts = operands(f)
    is_function = isinstance(f, tuple) and parts and f[0] not in ("+", "*")
    own = 1 + _PRODUCTS_PER_FUNCTION if is_function else 1
    return own * _steps(order + 1) + sum(steps_per_cell(part, order) for part in parts)


def _affine(f: Formula) -> tuple[Rational, Rational] | None:
    """Rationals (a, b) with f = a + bx, if the formula is plainly of that form."""
    spend(4)
    if not isinstance(f, tuple):
        return f, fmpq(0)
    if f[0] not in ("+", "*"):
        return (fmpq(0), fmpq(1)) if f[0] == "x" else None
    parts = [part for part in map(_affine, f[1:]) if part is not None]
    if len(parts) < len(f) - 1 or (f[0] == "*" and sum(b != 0 for _, b in parts) > 1):
        return None
    spend_on_numbers((x for part in parts for x in part), len(parts))
    if f[0] == "+":
        return sum((a for a, _ in parts), fmpq(0)), sum((b for _, b in parts), fmpq(0))
    at_zero = prod((a for a, _ in parts), start=fmpq(1))
    return at_zero, prod((a + b for a, b in parts), start=fmpq(1)) - at_zero


def _power(series: Any, exponent: int) -> Any:
    spend(_steps(series.prec) + exponent.bit_length())  # the balls' own exponents grow long too
    half = _power(series * series, exponent // 2) if exponent > 1 else series * 0 + 1
    return half * series if exponent % 2 else half


class Cell:
    """The closed interval from `low` to `high`, to be used under `ball_arithmetic`.

    An enclosure holds the values at those points where the formula is defined. `is_partial`
    turns true if these may not be all points, and `is_broken` if a condition may change.
    """

    def __init__(self, low: Rational, high: Rational, order: int) -> None:
        spend_on_numbers((low, high))
        spend(_steps(order + 1))
        self._ends, self._length = (low, high), order + 1
        radius = arb((high - low) / 2)
        self._offsets = [arb(1)] + [  # the powers of x less the middle
            (radius**k).union(-(radius**k) if k % 2 else arb(0)) for k in range(1, order + 1)
        ]
        self._x = self._series(arb((low + high) / 2), 1), self._series(arb(low).union(arb(high)), 1)
        self.is_partial = self.is_broken = False
        self._plan: list[bool] = []  # the branches to take at the first undecided conditions
        self._undecided = 0

    def enclose(self, f: Formula) -> Ball:
        return self._range(self.jet(f))

    def lower_bound(self, f: Formula) -> Ball:
        """An exact ball under all values. Across a jump, the hull of two balls would be too coarse.

        So each choice of branches at the first undecided conditions is enclosed on its own.
        """
        bounds, plans = [], [[True] * _MAX_CHOICES]
        while plans:
            self._plan, self._undecided = plans.pop(), 0
            bounds.append(self.enclose(f).lower())
            last = max((k for k, taken in enumerate(self._plan) if not taken), default=-1)
            for k in range(last + 1, min(self._undecided, _MAX_CHOICES)):
                plans.append([*self._plan[:k], False, *self._plan[k + 1 :]])
        self._plan = []
        return min(bounds)

    def is_smooth(self, f: Formula) -> bool:
        """Whether f has derivatives on the whole cell. It takes an order of at least 1 to tell."""
        return bool(self.jet(f)[1].prec > 1)

    def _range(self, jet: Jet) -> Ball:
        """The meet of the Taylor forms of all orders, each with Lagrange's remainder."""
        middle, whole = jet
        ball: Ball = whole[0]
        head = middle[0]
        if not ball.is_finite():
            raise Singular("a value")
        for k in range(1, min(middle.prec, whole.prec)):
            if (form := head + whole[k] * self._offsets[k]).is_finite():
                ball = ball.intersection(form)
            head += middle[k] * self._offsets[k]
        return ball

    def _series(self, *coefficients: Any) -> Any:
        return arb_series(list(coefficients), prec=self._length)

    @staticmethod
    def _rough(ball: Ball) -> Jet:
        return (arb_series([ball], prec=1),) * 2

    def jet(self, f: Formula) -> Jet:
        if isinstance(f, tuple) and f[0] == "x":
            return self._x  # paid for by the operation that uses it
        spend(_steps(self._length))
        if not isinstance(f, tuple) or f[0] == "pi":
            return (self._series(arb.pi() if isinstance(f, tuple) else arb(f)),) * 2
        name = f[0]
        if name in ("+", "*"):
            spend((len(f) - 2) * _steps(self._length) / 2)
            sides = zip(*map(self.jet, f[1:]), strict=True)
            middle, whole = (reduce(mul if name == "*" else arb_series.__add__, s) for s in sides)
            return middle, whole
        if name == "if":
            return self._choice(*operands(f))
        if name == "undefined":
            raise Singular("the function")
        middle, whole = self.jet(operands(f)[0])
        spend(_PRODUCTS_PER_FUNCTION * _steps(self._length))
        ball = self._range((middle, whole))
        if abs(ball) > _HUGE:
            spend(_STEPS_IF_HUGE)
        whole = arb_series([ball, *whole.coeffs()[1:]], prec=whole.prec)
        if (rough := self._at_an_edge(f, ball)) is not None:
            return self._rough(rough)
        return _smooth(f, middle, ball), _smooth(f, whole, ball)

    def _choice(self, test: Formula, then: Formula, otherwise: Formula) -> Jet:
        line = _affine(test)  # decided exactly, since it may change sign at the cell's very end
        spend_on_numbers((*line, *self._ends) if line else ())
        values = [line[0] + line[1] * x for x in self._ends] if line else [self.enclose(test)]
        if all(value >= 0 for value in values):
            return self.jet(then)
        if all(value < 0 for value in values):
            return self.jet(otherwise)
        self.is_broken = True
        self._undecided += 1
        if self._undecided <= len(self._plan):
            return self.jet(then if self._plan[self._undecided - 1] else otherwise)
        return self._rough(self.enclose(then).union(self.enclose(otherwise)))

    def _at_an_edge(self, f: Operation, ball: Ball) -> Ball | None:
        """The range of a function whose argument `ball` may reach a kink or its domain's end."""
        name, low, high = f[0], ball.lower(), ball.upper()
        if name == "abs" and not (ball > 0 or ball < 0):
            return ball.abs_upper().union(arb(0))
        is_root = name == "^" and (power := exponent_of(f)) > 0 and power.q != 1
        if is_root and not ball > 0 and high >= 0:
            self.is_partial |= not ball >= 0
            return (high ** arb(power) if high > 0 else arb(0)).union(arb(0))
        if name in ("asin", "acos") and not abs(ball) < 1 and high >= -1 and low <= 1:
            self.is_partial |= not (low >= -1 and high <= 1)
            ends = (low if low > -1 else arb(-1)), (high if high < 1 else arb(1))
            function = arb.asin if name == "asin" else arb.acos
            return function(ends[0]).union(function(ends[1]))
        return None


def _smooth(f: Operation, series: Any, ball: Ball) -> Any:
    """The series of f[0] applied to `series`, whose values on the cell lie in `ball`."""
    name = f[0]
    if name == "^" and (power := exponent_of(f)).q == 1:
        if not (power >= 0 or ball > 0 or ball < 0):
            raise Singular("a division")
        return _power(series if power >= 0 else series.inv(), abs(int(power.p)))
    if name in ("^", "log") and not ball > 0:
        raise Singular("log" if name == "log" else "a fractional power")
    if (name in ("asin", "acos") and not abs(ball) < 1) or (
        name == "tan" and not abs(ball.cos()) > 0
    ):
        raise Singular(name)
    if name == "^":
        return (series.log() * arb(exponent_of(f))).exp()
    if name == "abs":
        return series if ball > 0 else -series
    if name in ("sinh", "cosh"):
        return (series.exp() + (-series).exp() * (1 if name == "cosh" else -1)) * arb(0.5)
    if name == "tanh":  # through an exponential that is at most about 1
        sign = 1 if ball.mid() > 0 else -1
        return (((series * (-2 * sign)).exp() + 1).inv() * 2 - 1) * sign
    return getattr(series, name)()


def rational_hull(constant: Formula, bits: int) -> tuple[Rational, Rational]:
    """Rationals of moderate length on either side of a constant, or the constant itself twice."""
    if line := _affine(constant):
        return line[0], line[0]
    cell = Cell(fmpq(0), fmpq(0), 0)
    ball = cell.enclose(constant) + arb(0, arb(2) ** (-2 * bits))
    if cell.is_partial or not abs(ball) < arb(2) ** (2 * bits):
        raise Rejected("a constant may be undefined, or is too large")
    return ball.lower().fmpq(), ball.upper().fmpq()
