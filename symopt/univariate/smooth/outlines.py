"""Where a function rises, falls and is level, and the places between: all proved.

One subdivision serves `minimize` and `critical_points`. On each open cell it first settles the
signs that choose the function's branches, innermost first, and then the sign of the slope. A cell
is cut at the zeros of these, so stationary points, kinks and jumps all become ends of cells.
"""

import contextlib
import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from flint import arb, fmpq

from symopt.algebra.dyadics import power_of_two
from symopt.budget import Budget
from symopt.checker.enclosures import Cell, Singular, rational_hull
from symopt.checker.formulas import Formula, Operation, exponent_of
from symopt.checker.polynomials import Rational
from symopt.compiler.elementary.calculus import is_zero
from symopt.compiler.elementary.operations import ONE, ZERO, minus, power, times
from symopt.univariate.smooth.places import (
    OFF_CENTRE,
    Place,
    Sign,
    Smooth,
    ball_sign,
    power_sign,
    simple_zero,
)
from symopt.univariate.smooth.samples import Sampler

ORDER = 8  # of the Taylor forms, and of a zero at a cell's end that no factor shows
_GUESS_EVERY = 4  # cuts, between two searches of a cell for a multiple zero at a simple number
_MAX_UNKNOWN = 200


def resolved(f: Formula, decide: Callable[[Operation, Formula], Sign]) -> Formula:
    """f with the branches that `decide` chooses, by the sign of each operation's switch.

    A switch is the test of an `if`, the argument of `abs`, or what is positive inside the domain
    of a root or an arcsine. An operation stays if its switch has the sign None.
    """
    if not isinstance(f, tuple):
        return f
    name = f[0]
    if name == "undefined":
        raise Singular("the function")
    if name == "if":
        test, then, otherwise = f[1:]
        if (sign := decide(f, test := resolved(test, decide))) is None:
            return name, test, then, otherwise
        return resolved(then if sign >= 0 else otherwise, decide)
    parts = [resolved(part, decide) for part in f[1:]]
    if name == "abs" and (sign := decide(f, parts[0])) is not None:
        return times(fmpq(sign), parts[0]) if sign else ZERO
    if name == "^" and exponent_of(f).q > 1:
        sign = decide(f, parts[0])
        if sign == -1 or (sign == 0 and exponent_of(f) < 0):
            raise Singular("a fractional power")
        parts[0] = ZERO if sign == 0 else parts[0]
    if name in ("asin", "acos") and decide(f, minus(ONE, power(parts[0], fmpq(2)))) == -1:
        raise Singular(name)
    return (name, *parts)


def has_branches(f: Formula) -> bool:
    return isinstance(f, tuple) and (f[0] == "if" or any(map(has_branches, f[1:])))


def branch_at(f: Formula, place: Place) -> Formula:
    """The formula that gives the value at the place itself."""
    return resolved(f, lambda _, g: ball_sign(g, place.low, place.high) or place.sign_of(Smooth(g)))


class Branch:
    """The function where its first few switches have given signs.

    `question` is the next switch. If there is none it is the slope, and `smooth` is the function.
    """

    def __init__(self, f: Formula, signs: dict[int, int]) -> None:
        self._f, self._signs = f, signs  # by the identity of the operation
        self._next: dict[int, Branch] = {}
        self._open: list[tuple[int, Formula]] = []
        formula = resolved(f, self._decide)
        self.smooth = None if self._open else Smooth(formula)
        self.question = self.smooth.slope if self.smooth else Smooth(self._open[0][1])

    def _decide(self, operation: Formula, switch: Formula) -> Sign:
        if id(operation) not in self._signs:
            self._open.append((id(operation), switch))
        return self._signs.get(id(operation))

    def given(self, sign: int) -> "Branch":
        if sign not in self._next:
            self._next[sign] = Branch(self._f, self._signs | {self._open[0][0]: sign})
        return self._next[sign]

    @cached_property
    def formula(self) -> Formula:
        """With only the `if`s resolved, so that it is plainly the same on both sides of a kink."""
        return resolved(self._f, lambda f, _: self._signs.get(id(f)) if f[0] == "if" else None)

    @cached_property
    def is_continuous(self) -> bool:
        return not has_branches(self.formula)


@dataclass(frozen=True)
class Stretch:
    """An open interval, on which the slope has the sign `trend`."""

    start: Place
    stop: Place
    branch: Branch
    trend: Sign


@dataclass(frozen=True)
class Side:
    """How the function leaves a place: `jump` is the sign of its limit less its value there."""

    stretch: Stretch
    direction: int
    jump: Sign

    @property
    def climb(self) -> Sign:
        """The sign of the slope, going away from the place."""
        return self.stretch.trend and self.stretch.trend * self.direction

    @property
    def change(self) -> Sign:
        """The sign of the values nearby less the value at the place."""
        return self.climb if self.jump == 0 else self.jump


@dataclass(frozen=True)
class Joint:
    """A place, the formula for its value, and its sides. An open end has no value."""

    place: Place
    formula: Formula | None
    sides: tuple[Side, ...]


def _sign_between(g: Smooth, start: Place, stop: Place, depth: int) -> int:
    """The sign that g keeps on the open cell, or 0."""
    sign, factors = g.factors
    for h, exponent in factors:
        if sign and exponent.q == 1:  # the base of a root is a switch that was found positive
            factor = _examine(h, start, stop, depth)
            sign *= power_sign(factor, exponent) if factor in (1, -1) else 0
    return sign


def _examine(h: Smooth, start: Place, stop: Place, depth: int) -> int:
    """The sign that h keeps on the open cell; twice its rise if it has one zero there; or 0."""
    if sign := ball_sign(h.formula, start.low, stop.high, ORDER):
        return sign
    if not depth:
        return 0
    first, last = start.sign_of(h), stop.sign_of(h)
    if 0 not in (first, last) and (None in (first, last) or depth < ORDER):
        return 0
    rise = _sign_between(h.slope, start, stop, depth - 1)
    if first in (0, rise) or last in (0, -rise):
        return rise if first in (0, rise) else -rise
    return 2 * rise


class Outline:
    """Of a function that has no pole on its interval; under `ball_arithmetic`."""

    def __init__(self, sampler: Sampler, budget: Budget) -> None:
        self._sampler, self._budget, self._f = sampler, budget, sampler.formula
        first, last = map(Place.of, sampler.ends)
        is_point = first.high >= last.low and is_zero(minus(*sampler.ends))
        self.ends = first, first if is_point else last
        self.stretches: list[Stretch] = []
        self._root = Branch(self._f, {})
        self._finest = (sampler.high - sampler.low) * power_of_two(-(sampler.bits // 3))

    def is_open(self, place: Place) -> bool:
        """Whether the place is an end that the interval leaves out."""
        function, bits = self._sampler.function, self._sampler.bits
        return any(
            low <= place.high and place.low <= high
            for end, side in zip(self.ends, (function.lows, function.highs))
            if place is end
            for low, high in (rational_hull(at, bits) for at, strict in side if strict)
        )

    def survey(
        self,
        cells: Iterable[tuple[Place, Place]],
        *,
        focus: Rational | None = None,
        ceiling: Rational | None = None,
        steps: float = math.inf,
    ) -> None:
        """Divide the cells into stretches, those nearest to `focus` first.

        What lies above `ceiling` is left out. What is left after `steps`, or when time runs out,
        has the trend None.
        """
        pending: list[tuple[Rational, int, int, Stretch]] = []
        centre, count = self._sampler.low if focus is None else focus, itertools.count()

        def push(start: Place, stop: Place, branch: Branch, depth: int) -> None:
            distance = max(start.low - centre, centre - stop.high, ZERO)
            heapq.heappush(
                pending, (distance, next(count), depth, Stretch(start, stop, branch, None))
            )

        for start, stop in cells:
            push(start, stop, self._root, 1)
        unknown = 0
        try:
            while pending and steps > 0 and unknown < _MAX_UNKNOWN:
                self._budget.check()
                steps -= 1
                _, _, depth, cell = heapq.heappop(pending)
                start, stop, branch = cell.start, cell.stop, cell.branch
                if ceiling is not None and self.floor(cell) > arb(ceiling):
                    continue
                found = self._step(cell, depth)
                if isinstance(found, Place):
                    push(start, found, branch, depth + 1)
                    push(found, stop, branch, depth + 1)
                elif found is None or branch.smooth:
                    self.stretches.append(Stretch(start, stop, branch, found))
                    unknown += found is None
                else:
                    with self._in_domain(start, stop):
                        push(start, stop, branch.given(found), depth)
        finally:
            self.stretches += [entry[-1] for entry in pending]
            self.stretches.sort(key=lambda s: (s.start.middle, s.stop.middle))

    @contextlib.contextmanager
    def _in_domain(self, start: Place, stop: Place) -> Iterator[None]:
        try:
            yield
        except Singular as error:
            margin = (stop.high - start.low) / 4
            raise self._sampler.undefined(
                start.low + margin, stop.high - margin, error.operation
            ) from None

    def floor(self, stretch: Stretch) -> arb:
        """Under the values on the stretch and at its ends."""
        try:
            return Cell(stretch.start.low, stretch.stop.high, ORDER).lower_bound(self._f)
        except Singular:
            return arb("-inf")

    def _step(self, cell: Stretch, depth: int) -> Place | Sign:
        """The sign of the cell's question, or a place at which to cut it."""
        start, stop = cell.start, cell.stop
        sign, factors = cell.branch.question.factors
        for h, exponent in factors:
            if sign and exponent.q == 1:
                found = _examine(h, start, stop, ORDER)
                if abs(found) == 2:
                    return Place.zero_of(h, start.high, stop.low, found // 2)
                if not found:
                    return self._cut(h, start.high, stop.low, depth)
                sign *= power_sign(found, exponent)
        return sign

    def _cut(self, h: Smooth, low: Rational, high: Rational, depth: int) -> Place | Sign:
        if high - low > self._finest:
            for cut in (low + (high - low) * share for share in OFF_CENTRE):
                if ball_sign(h.formula, cut, cut):
                    margin, is_due = (high - low) / 64, depth % _GUESS_EVERY == 0
                    zero = is_due and simple_zero(h.formula, low + margin, high - margin)
                    return zero or Place(cut, cut, cut)
        return 0 if h.is_zero else None

    def marks(self) -> list[Formula]:
        """The inner kinks, jumps and stationary points that are known exactly, rising."""
        places = {id(p): p for s in self.stretches for p in (s.start, s.stop) if p.equation}
        return [place.exact for place in places.values() if place.exact is not None]

    def joints(self) -> Iterator[Joint]:
        """The ends of the stretches, rising."""
        before = None
        for stretch in self.stretches:
            if before and before.stop is not stretch.start:
                yield self.joint(before.stop, (before, -1))
                before = None
            yield self.joint(stretch.start, *([(before, -1)] if before else []), (stretch, 1))
            before = stretch
        if before:
            yield self.joint(before.stop, (before, -1))

    def joint(self, place: Place, *beside: tuple[Stretch, int]) -> Joint:
        if self.is_open(place):
            return Joint(place, None, tuple(Side(*pair, None) for pair in beside))
        if self._root.is_continuous:
            return Joint(place, self._f, tuple(Side(*pair, 0) for pair in beside))

        def jump(branch: Branch) -> Sign:
            if not branch.is_continuous or has_branches(value):
                return None
            return place.sign_of(Smooth(minus(branch_at(branch.formula, place), value)))

        with self._in_domain(place, place):
            value = branch_at(self._f, place)
            return Joint(place, value, tuple(Side(s, way, jump(s.branch)) for s, way in beside))
