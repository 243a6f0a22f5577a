"""One minimization of an elementary function: propose, enclose, and locate the minimizers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import sympy
from flint import fmpq

from symopt.algebra.dyadics import (
    decimal_above,
    decimal_below,
    from_float,
    logarithm,
    simplest_between,
    to_float,
)
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import undisturbed
from symopt.checker.enclosures import ball_arithmetic, rational_hull
from symopt.checker.formulas import Formula
from symopt.checker.polynomials import Rational
from symopt.compiler import to_rational, to_sympy
from symopt.compiler.elementary import formula_to_expr
from symopt.compiler.elementary.operations import times
from symopt.engine import (
    Approach,
    Context,
    Cutoff,
    Findings,
    LowerBound,
    Optimizers,
    Witness,
    agree,
)
from symopt.proofs import ClosedCover, OpenCover, ValueWitness
from symopt.univariate.interpolation import minimize_interpolant
from symopt.univariate.interpolation.chebyshev import nodes, stretch
from symopt.univariate.smooth.covers import Cover
from symopt.univariate.smooth.minimizers import Minimizers, PlaceKind, find_minimizers
from symopt.univariate.smooth.open_covers import limit_witness, open_cover
from symopt.univariate.smooth.outlines import Outline
from symopt.univariate.smooth.places import Place
from symopt.univariate.smooth.samples import Sample, Sampler

# All empirical.
_PROPOSAL_DEGREE = 32  # a proposal only saves cells: the cover finds what it misses
SPARE_DIGITS = 10  # beyond those asked, sought with a few more cells to tell near ties apart
SPARE_SPLITS = 1500
ZERO_DIGITS = 60  # a value that many digits under the function's height is taken for zero
_LOCATING_STEPS = 3000  # enough for a few hundred minimizers
FLOAT_DIGITS = 15
_HUGE = 1e100
_UNKNOWN = (
    "the value may not be attained: near a jump or an open end, the function is too flat or "
    "changes too often to tell; try a shorter interval"
)


class IntervalMinimization:
    """One minimization, under `ball_arithmetic`."""

    def __init__(self, sampler: Sampler, order: int, context: Context) -> None:
        self.sampler, self.context = sampler, context
        self.ends = [sample for end in sampler.ends if (sample := sampler.at(end))]
        self.cover = Cover(sampler, order, context.budget)
        self.height = fmpq(1)
        self.outline, self.found = Outline(sampler, context.budget), Minimizers()
        # Where the closed cover cannot tell the whole truth.
        self._approach: Approach | None = None
        self._open_bound: LowerBound | None = None

    def propose(self, method: str, solver: str | None) -> None:
        sampler, samples = self.sampler, list(self.ends)
        ends = to_float(sampler.low), to_float(sampler.high)
        if ends[0] < ends[1] and math.isfinite(ends[1] - ends[0]):
            known = {
                x: sampler.at(from_float(x))
                for x in stretch(nodes(_PROPOSAL_DEGREE + 1), ends).tolist()
            }

            def value(x: float) -> float:
                sample = known.get(x) or sampler.at(from_float(x))
                return min(max(to_float(sample.high), -_HUGE), _HUGE) if sample else _HUGE

            found = minimize_interpolant(
                value, ends, degree=_PROPOSAL_DEGREE, method=method, solver=solver, time_limit=None
            )
            x = from_float(found.x)
            samples += filter(
                None,
                [*known.values(), sampler.at(x), sampler.polished(x, sampler.low, sampler.high)],
            )
        for sample in samples:
            self.cover.offer(sample)
        sizes = (abs(sample.high) for sample in samples if sample.low * sample.high > 0)
        self.height = max(sizes, default=fmpq(1))
        self.context.record("interpolate", f"at degree {_PROPOSAL_DEGREE}")

    def needed_gap(self, best: Sample) -> Rational:
        """The bounds agree relative to the value, or enclose zero closely."""
        unit = min(fmpq(1), self.height) / fmpq(10) ** (self.context.digits + 1)
        return (
            unit / 4
            if abs(best.high) < unit / 16
            else abs(best.high) / fmpq(10) ** (self.context.digits + 1)
        )

    def wanted_gap(self, best: Sample) -> Rational:
        size = max(abs(best.high), min(fmpq(1), self.height) / fmpq(10) ** ZERO_DIGITS)
        return size / fmpq(10) ** (self.context.digits + SPARE_DIGITS)

    def tighten(self, splits: float) -> bool:
        """Whether the bounds come to agree."""
        agreed = self.cover.tighten(self.needed_gap, splits)
        if agreed:
            self.cover.tighten(self.wanted_gap, SPARE_SPLITS)
        return agreed

    def locate(self) -> None:
        """Find the minimizers in those cells of the cover that may hold one."""
        cover, sampler, budget = self.cover, self.sampler, self.context.budget
        assert cover.best is not None
        outline, ceiling = self.outline, cover.best.high
        first, last = outline.ends
        cells = [
            (
                first if low <= first.high else Place.of(low),
                last if high >= last.low else Place.of(high),
            )
            for low, high in cover.cells_under(ceiling)
            if first != last
        ]
        outline.survey(cells, focus=cover.best.x, ceiling=ceiling, steps=_LOCATING_STEPS)
        radius = min(sampler.high - sampler.low, fmpq(1)) / fmpq(10) ** self.context.digits
        self.found = find_minimizers(outline, ceiling, radius, sampler.bits, budget)
        for point in self.found.points[:1]:
            exact = point.place.exact
            cover.offer(sampler.at(point.place.middle if exact is None else exact))

    def _open_cover(self, level: Formula, strictly: bool) -> OpenCover | None:
        marks, order = self.outline.marks(), self.cover.order
        return open_cover(self.sampler, level, strictly, marks, order, self.context.budget)

    def prove_unattained(self) -> bool:
        sampler, approach = self.sampler, self.found.approach
        shown = (
            approach and self.found.is_known and limit_witness(sampler, approach, self.cover.order)
        )
        if not shown or not (refutation := self._open_cover(shown[0], True)):
            return False
        limit = times(fmpq(sampler.sign), shown[0])
        with undisturbed():
            value = formula_to_expr(limit, sympy.Dummy()).doit()
        with ball_arithmetic(shown[1].bits, 0):
            low, high = rational_hull(limit, shown[1].bits)
        if isinstance(limit, tuple) and (
            slack := max(abs(low) / 10 ** (2 * self.context.digits), high - low)
        ):
            low, high = decimal_below(low, slack), decimal_above(high, slack)
        self._approach = Approach(
            shown[1], refutation, shown[0], value, (low, high), self.unattained()
        )
        return True

    def close_at_jumps(self) -> None:
        """A closed cell at a jump or an open end sees values that the function never takes."""
        best = self.cover.best
        assert best is not None
        level = decimal_below(best.low - self.wanted_gap(best), self.wanted_gap(best))
        if refutation := self._open_cover(level * self.sampler.sign, False):
            self._open_bound = LowerBound(level, refutation)

    def _digits(self, x: Rational, spacing: Rational) -> int:
        """Rounding must not move a point far, even among others that are close for their size."""
        spread = int(logarithm(1 + abs(x) / (min(spacing, fmpq(1)) or 1)) / 3)
        return self.context.digits + SPARE_DIGITS + spread

    def _enclosures(self) -> Iterator[Enclosure]:
        points, width = self.found.points, self.sampler.high - self.sampler.low
        gaps = (b.place.middle - a.place.middle for a, b in pairwise(points))
        spacing = min([width, *filter(None, gaps)])
        for place in (point.place for point in points):
            if isinstance(place.exact, fmpq):
                yield Enclosure.exactly([place.exact])
            else:
                radius = (place.high - place.low) / 2
                yield Enclosure((place.middle,), (radius,), self._digits(place.middle, spacing))

    def _rounded(self, best: Sample) -> Enclosure:
        """The best sample, with enough digits to stay on its side of a jump or an open end."""
        digits = self._digits(best.x, self.sampler.high - self.sampler.low)
        while digits < self.sampler.bits:
            for share in (0, 1, -1):
                x = to_rational(
                    sympy.Float(to_sympy(best.x * (1 + fmpq(share, 10 ** (digits - 1)))), digits)
                )
                near = self.sampler.at(x)
                if near and near.high <= best.high + self.needed_gap(best):
                    return Enclosure((x,), (fmpq(0),), digits)
            digits *= 2
        return Enclosure((best.x,), (fmpq(0),), digits)

    def unattained(self) -> str:
        """Why no minimizer is proved to exist, or "" if one is."""
        limit = self.found.approach
        if limit is None:
            return "" if self.found.attained else _UNKNOWN
        exact = limit.place.exact
        x = f"≈ {to_sympy(limit.place.middle).evalf(FLOAT_DIGITS)}"
        if exact is not None:
            x = f"= {formula_to_expr(exact, sympy.Dummy()).doit()}"
        where = f"{self.sampler.name} {x}"
        if limit.role is PlaceKind.DOUBT:
            return f"the function may jump at {where}, so the value may not be attained"
        where = (
            f"the open end {where}" if limit.role is PlaceKind.OPEN_END else f"the jump at {where}"
        )
        if self.found.is_known:
            return f"the value is approached at {where}, and no point takes it"
        return f"the value may not be attained: it may only be approached, at {where}"

    def _closed_cover(self) -> ClosedCover:
        cuts = [*sorted(piece.low for piece in self.cover.pieces), self.sampler.high]
        return ClosedCover(self.sampler.bits, self.cover.order, cuts)

    def report(self, found: Findings) -> None:
        cover, best = self.cover, self.cover.best
        found.approach = self._approach
        if best is None or self._approach:
            return
        slack, digits = self.wanted_gap(best) / 8, self.context.digits
        reached = decimal_above(best.high, slack)
        if cover.floor is not None:
            level = decimal_below(cover.floor, max(slack, (best.high - cover.floor) / 8))
            bound = self._open_bound or LowerBound(level, self._closed_cover())
            low, high = min(bound.level, fmpq(0)), max(reached, fmpq(0))
            if not agree(bound.level, reached, digits, fmpq(0)) and agree(
                low, high, digits, fmpq(1)
            ):
                bound, reached = replace(bound, level=low), high  # all but zero
            found.offer_bound(bound)
        boxes = list(self._enclosures())
        box = self._rounded(best) if not boxes else boxes[0]
        found.offer_witness(Witness(reached, ValueWitness(self.sampler.bits, best.at), box))
        found.is_attained |= self.found.attained
        if self.found.attained:
            points = tuple(FeasiblePoint.within(box, is_stationary=True) for box in boxes)
            found.offer_optimizers(Optimizers(points, best.low, self.found.complete))

    def _counterexample(self, goal: Cutoff) -> Witness | None:
        """A simple rational point by the best sample."""
        if (best := self.cover.best) is None or not goal.is_broken_by(best.high):
            return None
        width = self.sampler.high - self.sampler.low
        near = (
            simplest_between(best.x - width / 4**k, best.x + width / 4**k) for k in range(1, 200)
        )
        for x in (*near, best.x):
            if (sample := self.sampler.at(x)) and goal.is_broken_by(sample.high):
                proof, point = (
                    ValueWitness(self.sampler.bits, x),
                    AlgebraicPoint.from_rationals([x]),
                )
                return Witness(sample.high, proof, Enclosure.exactly([x]), point)
        return None

    def decide(self, goal: Cutoff, found: Findings) -> None:
        """By closed cells if the claim has slack; and else by open ones, cut where it is tight."""
        cover = self.cover

        def room(best: Sample) -> Rational:
            return (
                max((best.high - goal.level) / 2, self.wanted_gap(best))
                if best.high >= goal.level
                else abs(best.high) + 1
            )

        cover.tighten(
            room, math.inf if cover.best and cover.best.low > goal.level else SPARE_SPLITS
        )
        for is_last in (False, True):
            if cover.floor is not None and not goal.is_broken_by(cover.floor):
                found.offer_bound(LowerBound(goal.level, self._closed_cover(), goal.is_strict))
            elif witness := self._counterexample(goal):
                found.offer_witness(witness)
            elif cover.best is not None and cover.floor is not None and not is_last:
                self.locate()
                if cover.best.high >= goal.level and (
                    proof := self._open_cover(goal.level, goal.is_strict)
                ):
                    found.offer_bound(LowerBound(goal.level, proof, goal.is_strict))
            if found.is_settled:
                return
