"""The critical points of an elementary function on an interval, by subdivision in balls.

A cell holds none if f' keeps one sign on it, and at most one if f'' does. Balls cannot show that
a number is zero, so a degenerate point is found only where SymPy's exact evaluation shows it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from flint import arb, fmpq

from symopt.algebra.dyadics import power_of_two, simplest_between
from symopt.budget import Budget, OutOfTime
from symopt.checker.coverings import is_empty, is_inside
from symopt.checker.enclosures import Ball, Cell, Singular, ball_arithmetic, rational_hull
from symopt.checker.formulas import Formula
from symopt.checker.polynomials import Rational
from symopt.compiler import Problem
from symopt.compiler.elementary import formula_to_expr
from symopt.results import CriticalPoint, CriticalPoints, Kind
from symopt.results.critical_points import T
from symopt.univariate.smooth.samples import Sampler, outward

_BITS = 256
_ORDER = 12
_SUSPECT_BITS, _FINEST_BITS = 12, 70  # of a cell's width, under the interval's
_SIMPLE = 1000  # the largest denominator of a point that is tried exactly
_GUESS_BITS = 40  # two such points are further apart than this many places
_MAX_UNRESOLVED = 40
_CUT = fmpq(509, 1024)  # off the middle, where a critical point often is


def _sign(ball: Ball) -> int:
    return int(ball > 0) - int(ball < 0)


def _slope_at(f: Formula, x: Rational) -> int:
    series = Cell(x, x, 1).jet(f)[0]
    return _sign(series[1]) if series.prec > 1 else 0


@dataclass(frozen=True)
class _Constant:
    at: Formula

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        extra = 64
        while True:
            with ball_arithmetic(bits + extra, 0):
                low, high = rational_hull(self.at, bits + extra)
            if high - low < power_of_two(-bits):
                return (low,)
            extra *= 2


@dataclass(frozen=True)
class _SimpleZero:
    """The one point between `low` and `high` at which f' is zero; f'' is not zero there."""

    f: Formula
    low: Rational
    high: Rational

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        low, high, extra = self.low, self.high, _BITS
        while high - low >= power_of_two(-bits):
            # Interval Newton, and bisection where that is slow.
            with ball_arithmetic(bits + extra, 2):
                middle, width = (low + high) / 2, high - low
                at_middle, whole = Cell(low, high, 2).jet(self.f)
                if whole.prec > 2 and _sign(whole[2]):
                    left, right = outward(arb(middle) - at_middle[1] / (2 * whole[2]))
                    low, high = max(low, left), min(high, right)
                if 2 * (high - low) > width:
                    cut = low + (high - low) * _CUT
                    side = _slope_at(self.f, cut) * _slope_at(self.f, self.high)
                    low, high = (cut if side < 0 else low), (cut if side > 0 else high)
                    extra *= 1 if side else 2
        return (low,)


def _coefficient_sign(f: Formula, low: Rational, high: Rational, k: int) -> int:
    """The sign that the k-th derivative keeps on the cell, or 0; by Taylor forms of it."""
    middle, whole = Cell(low, high, _ORDER).jet(f)
    head, offset, weight, power = arb(0), arb(0, arb((high - low) / 2).upper()), 1, arb(1)
    for j in range(k, min(middle.prec, whole.prec)):
        if sign := _sign(head + whole[j] * weight * power):
            return sign
        head += middle[j] * weight * power
        weight, power = weight * (j + 1) // (j + 1 - k), power * offset
    return 0


class _Search:
    def __init__(self, problem: Problem, sampler: Sampler, budget: Budget) -> None:
        self._problem, self._sampler, self._budget = problem, sampler, budget
        self._f, self._x = sampler.formula, problem.variables[0]
        self._real = sympy.Dummy(real=True)
        self._derivatives = [formula_to_expr(self._f, self._real)]
        # By the exact place, or else by the whole cell, whose lower end may be such a place.
        self.found: dict[sympy.Expr | tuple[Rational, Rational], CriticalPoint] = {}
        self.unresolved: list[tuple[Rational, Rational]] = []

    def _first_order(self, at: Formula) -> tuple[int, int] | None:
        """The order and sign of the first derivative that is not zero at a constant."""
        place, hull = formula_to_expr(at, self._real), rational_hull(at, _BITS)
        if Cell(*hull, 1).jet(self._f)[1].prec < 2:
            return None
        for k in range(1, _ORDER):
            self._budget.check()
            if sign := _coefficient_sign(self._f, *hull, k):
                return k, sign
            if len(self._derivatives) == k:
                self._derivatives.append(self._derivatives[-1].diff(self._real))
            if sympy.expand(self._derivatives[k].subs(self._real, place)) != 0:
                return None
        return None

    def _at_constant(self, at: Formula, order: int, sign: int, inward: int = 0) -> CriticalPoint:
        problem, place = self._problem, formula_to_expr(at, self._x).doit()
        right, left = sign, sign * (-1) ** order
        sides = {1: {right}, -1: {left}, 0: {right, left}}[inward]
        kind = Kind.SADDLE if len(sides) > 1 else Kind.LOCAL_MIN if sides == {1} else Kind.LOCAL_MAX
        rule = (
            f"the first derivative that is not zero has order {order}{', at an end' * bool(inward)}"
        )
        pairs = [
            (c, c.lhs - c.rhs if c.rel_op == "==" else c.gts - c.lts)
            for c in problem.constraints
            if c.is_Relational
        ]
        tight = {c: g for c, g in pairs if inward and sympy.expand(g.subs(self._x, place)) == 0}
        slope = self._derivatives[0].diff(self._real).subs(self._real, place)
        weights = {c: slope / g.diff(self._x) for c, g in list(tight.items())[:1]}
        rising, falling = ((right * T,), (-right * T,)) if kind is Kind.SADDLE else (None, None)
        inertia = (
            None
            if inward
            else (int(order == 2 and sign > 0), int(order == 2 and sign < 0), int(order > 2))
        )
        multipliers = tuple(weights.get(c, sympy.S.Zero) for c in problem.constraints)
        strict = None if kind is Kind.SADDLE else True
        return CriticalPoint(
            kind,
            strict,
            rule,
            problem,
            _Constant(at),
            inertia=inertia,
            active=tuple(tight),
            multipliers=multipliers,
            _rising=rising,
            _falling=falling,
            _given=(place,),
        )

    def ends(self) -> None:
        function, ends = self._sampler.function, self._sampler.ends
        for end, inward in zip(ends, (1, -1)):
            if not is_inside(function, end, _BITS):
                continue
            given = (formula_to_expr(end, self._x).doit(),)
            if ends[0] == ends[1]:
                point = CriticalPoint(
                    Kind.LOCAL_MIN,
                    True,
                    "it is the only feasible point",
                    self._problem,
                    _Constant(end),
                    _given=given,
                )
            elif (first := self._first_order(end)) is not None:
                point = self._at_constant(end, *first, inward)
            else:
                rule = "f is not smooth at this end, or too flat"
                point = CriticalPoint(
                    Kind.UNDECIDED,
                    None,
                    rule,
                    self._problem,
                    _Constant(end),
                    multipliers=None,
                    _given=given,
                )
            self.found[given[0]] = point

    def _simple_points(self, low: Rational, high: Rational) -> Iterator[Formula]:
        for end in self._sampler.ends:
            hull = rational_hull(end, _BITS)
            if low <= hull[0] and hull[1] <= high:
                yield end
        if (near := simplest_between(low, high)).q <= _SIMPLE:
            yield near
        pi = rational_hull(("pi",), _BITS)[0]
        turn = ("*", simplest_between(low / pi, high / pi), ("pi",))
        hull = rational_hull(turn, _BITS)
        if turn[1] and turn[1].q <= _SIMPLE and low <= hull[0] and hull[1] <= high:
            yield turn

    def _by_exact_zero(self, low: Rational, high: Rational) -> bool:
        """A zero of f' of order k - 1 is alone in a cell without zeros of the k-th derivative."""
        for at in self._simple_points(low, high):
            first = self._first_order(at)
            if (
                first is not None
                and first[0] > 1
                and _coefficient_sign(self._f, low, high, first[0])
            ):
                if is_inside(self._sampler.function, at, _BITS):
                    self.found.setdefault(
                        formula_to_expr(at, self._x).doit(), self._at_constant(at, *first)
                    )
                return True
        return False

    def _is_settled(self, low: Rational, high: Rational) -> bool:
        f, sampler = self._f, self._sampler
        if _coefficient_sign(f, low, high, 1):
            return True
        bend = _coefficient_sign(f, low, high, 2)
        sides = _slope_at(f, low) * _slope_at(f, high) if bend else 0
        is_narrow = high - low < (sampler.high - sampler.low) * power_of_two(-_SUSPECT_BITS)
        if sides > 0 or ((bend or is_narrow) and self._by_exact_zero(low, high)):
            return True
        if sides < 0 and all(is_inside(sampler.function, end, _BITS) for end in (low, high)):
            self._record(_SimpleZero(f, low, high), bend)
            return True
        return False

    def _record(self, zero: _SimpleZero, bend: int) -> None:
        """Exactly, if its digits suggest a simple number at which f' proves to be zero."""
        (near,), error = zero.approximation(_GUESS_BITS), power_of_two(-_GUESS_BITS)
        if self._by_exact_zero(max(zero.low, near - error), min(zero.high, near + error)):
            return
        self.found[zero.low, zero.high] = CriticalPoint(
            Kind.LOCAL_MIN if bend > 0 else Kind.LOCAL_MAX,
            True,
            f"the second derivative is {'positive' if bend > 0 else 'negative'}",
            self._problem,
            zero,
            inertia=(int(bend > 0), int(bend < 0), 0),
            multipliers=(sympy.S.Zero,) * len(self._problem.constraints),
        )

    def interior(self) -> None:
        sampler = self._sampler
        finest = (sampler.high - sampler.low) * power_of_two(-_FINEST_BITS)
        pending = [(sampler.low, sampler.high)] if sampler.ends[0] != sampler.ends[1] else []
        while pending and len(self.unresolved) < _MAX_UNRESOLVED:
            self._budget.check()
            low, high = pending.pop()
            try:
                if self._is_settled(low, high):
                    continue
            except Singular as error:
                if high - low <= finest:
                    raise sampler.undefined(low, high, error.operation) from None
            if high - low <= finest:
                self.unresolved.append((low, high))
            else:
                cut = low + (high - low) * _CUT
                pending += [(cut, high), (low, cut)]


def _doubt(cells: list[tuple[Rational, Rational]]) -> str:
    """Names each run of adjoining cells once."""
    ends = {high for _, high in cells}
    places = dict.fromkeys(f"{float(low):.6g}" for low, _ in cells if low not in ends)
    stop = ", where the search stopped" * (len(cells) >= _MAX_UNRESOLVED)
    return f"f is not smooth, or is too flat, near {', '.join(places)}{stop}"


def elementary_points(problem: Problem, budget: Budget) -> CriticalPoints:
    function = problem.statement.elementary
    assert function is not None
    with ball_arithmetic(_BITS, _ORDER):
        if is_empty(function, _BITS):
            return CriticalPoints(problem, (), True, message="the interval is empty")
        sampler = Sampler(function, 1, problem.variables[0].name, _BITS)
        for end in sampler.ends:
            sampler.at(end)  # which reports an end outside the domain
        search, complete = _Search(problem, sampler, budget), False
        try:
            search.ends()
            search.interior()
            complete = not search.unresolved
            message = "by exclusion in balls" if complete else _doubt(search.unresolved)
        except OutOfTime:
            message = "time ran out; raise time_limit"
    points = sorted(search.found.values(), key=lambda c: c.box(40)[problem.variables[0]])
    return CriticalPoints(problem, tuple(points), complete, message=message)
