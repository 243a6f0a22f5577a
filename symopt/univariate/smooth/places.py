"""Real numbers that are known exactly or as simple zeros, and the signs of formulas at them.

Balls can show that a value is not zero. That it is zero takes an exact argument, and where
neither succeeds the sign is None. All is to be used under `ball_arithmetic`.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

from flint import arb, ctx, fmpq

from symopt.algebra.dyadics import power_of_two, simplest_between
from symopt.checker.derivatives import derivative
from symopt.checker.enclosures import Ball, Cell, Singular, ball_arithmetic, rational_hull
from symopt.checker.formulas import Formula, is_constant, substitute
from symopt.checker.notation import Rejected
from symopt.checker.polynomials import Rational
from symopt.compiler.elementary import calculus
from symopt.compiler.elementary.operations import HALF, PI, ZERO, negative, over, times
from symopt.univariate.smooth.samples import outward

Sign = int | None
OFF_CENTRE = (fmpq(509, 1024), fmpq(587, 1024))  # where to cut: the middle is often a zero
_SIMPLE_BITS = 32  # of the rational in a guess such as π/3, √2 or log 3
_GUESSES: list[tuple[Callable[[Ball], Ball], Callable[[Rational], Formula]]] = [
    (lambda x: x / arb.pi(), lambda r: times(r, PI)),
    (lambda x: x * abs(x), lambda r: times(fmpq(1 if r > 0 else -1), ("^", abs(r), HALF))),
    (arb.exp, lambda r: ("log", r)),
    (arb.log, lambda r: ("exp", r)),
]


def ball_sign(f: Formula, low: Rational, high: Rational, order: int = 0) -> int:
    """The sign that an enclosure shows f to keep on a closed cell, or 0."""
    try:
        ball = Cell(low, high, order).enclose(f)
    except Singular:
        return 0
    return int(ball > 0) - int(ball < 0)


class Smooth:
    """A formula without branches, which keeps its derivative and its factors."""

    def __init__(self, formula: Formula) -> None:
        self.formula = calculus.collect(formula)

    @cached_property
    def slope(self) -> "Smooth":
        return Smooth(derivative(self.formula))

    @cached_property
    def factors(self) -> tuple[int, list[tuple["Smooth", Rational]]]:
        sign, powers = calculus.sign_factors(self.formula)
        return sign, [(self if f == self.formula else Smooth(f), e) for f, e in powers.items()]

    @cached_property
    def is_zero(self) -> bool:
        return calculus.is_zero(self.formula)


def power_sign(sign: int, exponent: Rational) -> int:
    return sign if exponent.q == 1 and exponent.p % 2 else 1


@dataclass(frozen=True)
class Place:
    """A number from `low` to `high`: the constant `at`, or the one zero there of `equation`.

    `rise` is the sign that `equation` has above its zero. With neither, it is any number there.
    """

    low: Rational
    high: Rational
    at: Formula | None = None
    equation: Formula | None = None
    rise: int = 0

    @classmethod
    def of(cls, constant: Formula, equation: Formula | None = None) -> "Place":
        low, high = rational_hull(constant, ctx.prec)
        return cls(low, high, low if low == high else constant, equation)

    @classmethod
    def zero_of(cls, g: Smooth, low: Rational, high: Rational, rise: int) -> "Place":
        """g is strictly monotone from `low` to `high`, and changes its sign."""
        if is_constant(slope := g.slope.formula):
            root = over(negative(substitute(g.formula, ZERO)), slope)
            with contextlib.suppress(Rejected):
                place = cls.of(calculus.collect(root), g.formula)
                if low <= place.low and place.high <= high:
                    return place
        return cls(low, high, None, g.formula, rise).narrowed()

    @property
    def middle(self) -> Rational:
        return (self.low + self.high) / 2

    def narrowed(self) -> "Place":
        """As far as the working precision allows: by interval Newton steps, or else bisection."""
        if self.at is not None:
            return Place.of(self.at, self.equation)
        if self.equation is None:
            return self
        low, high = self.low, self.high
        finest = max(abs(low), abs(high)) * power_of_two(8 - ctx.prec)
        while (width := high - low) > finest:
            with contextlib.suppress(Singular):
                middle, whole = Cell(low, high, 1).jet(self.equation)
                if whole.prec > 1 and abs(whole[1]) > 0:
                    left, right = outward(arb((low + high) / 2) - middle[0] / whole[1])
                    low, high = max(low, left), min(high, right)
            if 2 * (high - low) > width:
                cuts = (low + (high - low) * share for share in OFF_CENTRE)
                signs = ((cut, ball_sign(self.equation, cut, cut)) for cut in cuts)
                cut, sign = next((pair for pair in signs if pair[1]), (low, 0))
                if not sign:
                    break
                low, high = (low, cut) if sign == self.rise else (cut, high)
        return replace(self, low=low, high=high)

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        place, extra = self, 64
        while place.high - place.low >= power_of_two(-bits):
            with ball_arithmetic(bits + extra, 1):
                place, extra = place.narrowed(), 2 * extra
        return (place.low,)

    @cached_property
    def exact(self) -> Formula | None:
        """The number as a constant, if its digits suggest one that proves right; else None."""
        if self.low == self.high:
            return self.low
        if self.at is not None or self.equation is None:
            return self.at
        margin = (self.high - self.low) * 2**10 + abs(self.middle) * power_of_two(10 - ctx.prec)
        low, high = self.low - margin, self.high + margin
        # The guess must be the only zero nearby, and its own hull may stick out of this one.
        if not _is_monotone(self.equation, low, high):
            return None
        found = simple_zero(self.equation, low, high)
        return found.at if found else None

    def enclose(self, f: Formula) -> Ball:
        return Cell(self.low, self.high, 0).enclose(f)

    def sign_of(self, g: Smooth) -> Sign:
        """That of g here. A root with a negative exponent is infinite at 0, and so positive."""
        if g.formula == self.equation or g.formula == 0:
            return 0
        if sign := ball_sign(g.formula, self.low, self.high):
            return sign
        sign, factors = g.factors
        if all(h is not g for h, _ in factors):
            signs = [(self.sign_of(h), e) for h, e in factors]
            zeros = [e for s, e in signs if s == 0]
            if not sign or (zeros and all(s if e < 0 else True for s, e in signs)):
                return 0
            if all(s is not None for s, _ in signs) and all(e < 0 and e.q > 1 for e in zeros):
                return sign * prod(power_sign(s or 1, e) for s, e in signs)
        return 0 if self._vanishes(g.formula) else None

    def _vanishes(self, f: Formula) -> bool:
        try:
            self.enclose(f)
        except Singular:
            return False
        if self.exact is not None and calculus.is_zero(substitute(f, self.exact)):
            return True
        return self.equation is not None and calculus.is_zero(calculus.given_zero(f, self.equation))


def _is_monotone(f: Formula, low: Rational, high: Rational) -> bool:
    try:
        series = Cell(low, high, 1).jet(f)[1]
    except Singular:
        return False
    return series.prec > 1 and bool(abs(series[1]) > 0)


def _guesses(low: Rational, high: Rational) -> Iterator[Formula]:
    if 3 * (simplest := simplest_between(low, high)).height_bits() < ctx.prec:
        yield simplest
    for forward, back in _GUESSES:
        with contextlib.suppress(Singular):
            r = simplest_between(*outward(forward(arb(low).union(arb(high)))))
            if r and r.height_bits() <= _SIMPLE_BITS:
                yield back(r)


def simple_zero(f: Formula, low: Rational, high: Rational) -> Place | None:
    """A zero of f, strictly between the two, at a short rational, π/3, √2, log 3 or the like."""
    for guess in _guesses(low, high):
        with contextlib.suppress(Rejected):
            place = Place.of(guess, f)
            is_likely = low < place.low and place.high < high and place.enclose(f).contains(0)
            if is_likely and calculus.is_zero(substitute(f, guess)):
                return place
    return None
