"""One minimization of an elementary function: propose, enclose, and locate the minimizers."""

import math
from dataclasses import replace

import sympy
from flint import fmpq

from symopt.algebra.dyadics import from_float, logarithm, simplest_between, to_float
from symopt.checker.enclosures import rational_hull
from symopt.checker.formulas import write_formula
from symopt.checker.notation import write_number
from symopt.checker.polynomials import Rational
from symopt.compiler import to_sympy
from symopt.engine import Context
from symopt.engine.localization import RADIUS
from symopt.results import Evidence, agree
from symopt.sos import decimal_below
from symopt.univariate.interpolation import minimize_interpolant
from symopt.univariate.interpolation.chebyshev import nodes, stretch
from symopt.univariate.smooth.bisection import Cover, Piece
from symopt.univariate.smooth.samples import Sample, Sampler

# All empirical.
_PROPOSAL_DEGREE = 32  # a proposal only saves cells: the cover finds what it misses
SPARE_DIGITS = 10  # beyond those asked, sought with a few more cells to tell near ties apart
SPARE_SPLITS = 1500
ZERO_DIGITS = 60  # a value that many digits under the function's height is taken for zero
_LOCATING_SPLITS = 600
_MAX_POINTS = 1000
FLOAT_DIGITS = 15
_HUGE = 1e100


class Run:
    """One minimization, under `ball_arithmetic`."""

    def __init__(self, sampler: Sampler, order: int, context: Context) -> None:
        self.sampler, self.context = sampler, context
        self.ends = [sample for end in sampler.ends if (sample := sampler.at(end))]
        self.cover = Cover(sampler, order, context.budget)
        self.height = fmpq(1)
        self.points: list[Sample] = []
        self.converged = self.complete = self.attained = False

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
        self.points = [self.cover.best] if self.cover.best else []
        self.context.record("interpolate", f"at degree {_PROPOSAL_DEGREE}")

    def needed_gap(self, best: Sample) -> Rational:
        """The bounds agree relative to the value, or enclose zero closely."""
        unit = min(1, self.height) / fmpq(10) ** (self.context.digits + 1)
        return (
            unit / 4
            if abs(best.high) < unit / 16
            else abs(best.high) / fmpq(10) ** (self.context.digits + 1)
        )

    def wanted_gap(self, best: Sample) -> Rational:
        size = max(abs(best.high), min(1, self.height) / fmpq(10) ** ZERO_DIGITS)
        return size / fmpq(10) ** (self.context.digits + SPARE_DIGITS)

    def _lowest_in(self, run: list[Piece], best: Sample) -> Sample | None:
        """The minimizer in a run of cells: the simplest of its best points."""
        sampler, low, high = self.sampler, run[0].low, run[-1].high
        lowest = min(run)
        middle = (lowest.low + lowest.high) / 2
        found = [sample for sample in self.ends if low <= sample.x <= high]
        others = [sampler.at(simplest_between(low, high)), sampler.polished(middle, low, high)]
        found += filter(
            None, [*others, best if low <= best.x <= high else None, sampler.at(middle)]
        )
        tie = best.high + self.wanted_gap(best)
        if all(sample.low > tie for sample in found):
            found += filter(None, [self.cover.descend(lowest, tie)])
        ceiling = min((sample.high for sample in found), default=0)
        return next((sample for sample in found if sample.low <= ceiling), None)

    def locate(self) -> None:
        """List the minimizers, and see whether the cover shows that they are all."""
        cover, sampler = self.cover, self.sampler
        radius = min(sampler.high - sampler.low, 1) * RADIUS
        runs = cover.low_runs(radius / 8, _LOCATING_SPLITS)
        assert cover.best is not None
        found = [(run, self._lowest_in(run, cover.best)) for run in runs[:_MAX_POINTS]]
        for _, sample in found:
            cover.offer(sample)
        best = cover.best
        tied = [(run, s) for run, s in found if s and s.low <= best.high + self.wanted_gap(best)]
        settled = [(run, s) for run, s in tied if self._is_settled(run, s, radius)]
        self.converged = bool(settled)
        self.points = [s for _, s in settled] or [best]
        left = [
            run
            for run in runs
            if min(run).may_reach(best.high) and all(run is not r for r, _ in settled)
        ]
        narrow = all(run[-1].high - run[0].low <= radius for run, _ in settled)
        self.complete = self.converged and narrow and not left
        self.attained = not any(self._is_open(run) for run in runs)

    def _is_open(self, run: list[Piece]) -> bool:
        """Whether the run may hold a jump or an end that is left out, and so no least value."""
        return any(p.is_broken for p in run) or self._has_open_end(run)

    def _has_open_end(self, run: list[Piece]) -> bool:
        sampler, function = self.sampler, self.sampler.function
        hulls = [
            rational_hull(end, sampler.bits)
            for inmost, side in zip(sampler.ends, (function.lows, function.highs))
            if all(s.at != inmost for s in self.ends)
            for end, strict in side
            if strict
        ]
        return any(low <= run[-1].high and run[0].low <= high for low, high in hulls)

    def _is_settled(self, run: list[Piece], sample: Sample, radius: Rational) -> bool:
        """At a jump or an open end, a point is a minimizer only if it is no mere approach."""
        if not self._is_open(run) or sample in self.ends:
            return True
        low, high = run[0].low, run[-1].high
        is_simplest = sample.at == simplest_between(low, high)
        if is_simplest or high - low > radius:
            # A plateau is level. A slope, however flat, has a lower side or runs off the end.
            step = radius**4 if is_simplest else radius
            sides = [self.sampler.at(sample.x + offset) for offset in (-step, step)]
            if all(s.high >= sample.low if s else is_simplest for s in sides):
                return True
        tie = sample.high + self.wanted_gap(sample)
        return not self._has_open_end(run) and self.cover.branches_meet(run, sample.high, tie)

    def _coordinate(self, sample: Sample) -> sympy.Expr:
        is_simple = not isinstance(sample.at, tuple) and (sample in self.ends or sample.x.q < 10**5)
        # Rounding must not move a point far, even in an interval that is tiny for its place.
        unit = min(self.sampler.high - self.sampler.low, 1) or 1
        spread = int(logarithm(1 + abs(sample.x) / unit) / 3)
        digits = self.context.digits + SPARE_DIGITS + spread
        return to_sympy(sample.x) if is_simple else sympy.Float(to_sympy(sample.x), digits)

    def evidence(self) -> Evidence:
        cover, bits, best = self.cover, self.sampler.bits, self.cover.best
        if best is None:
            return Evidence()
        slack = self.wanted_gap(best) / 8
        reached, level = -decimal_below(-best.high, slack), None
        if cover.floor is not None:
            level = decimal_below(cover.floor, max(slack, (best.high - cover.floor) / 8))
            digits = self.context.digits
            if not agree(level, reached, digits, 0) and agree(
                min(level, 0), max(reached, 0), digits, 1
            ):
                level, reached = min(level, fmpq(0)), max(reached, fmpq(0))  # all but zero
        evidence = Evidence(
            witness={"rule": "value", "bits": bits, "at": write_formula(best.at)},
            reached=reached,
            points=tuple((self._coordinate(sample),) for sample in self.points or [best]),
            value=sympy.Float(to_sympy(best.high), FLOAT_DIGITS),
            converged=self.converged,
            attained=self.attained,
            complete=self.complete,
        )
        if level is None:
            return evidence
        cuts = [*sorted(piece.low for piece in cover.pieces), self.sampler.high]
        rule = {
            "rule": "cover",
            "bits": bits,
            "order": cover.order,
            "cuts": list(map(write_number, cuts)),
        }
        return replace(evidence, refutation=rule, floor=level)
