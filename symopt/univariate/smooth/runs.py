"""One minimization of an elementary function: propose, enclose, and locate the minimizers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import sympy
from flint import fmpq

from symopt.algebra.dyadics import from_float, logarithm, to_float
from symopt.budget import undisturbed
from symopt.checker.formulas import Formula, write_formula
from symopt.checker.notation import write_number
from symopt.checker.polynomials import Rational
from symopt.compiler import to_rational, to_sympy
from symopt.compiler.elementary import formula_to_expr
from symopt.compiler.elementary.operations import times
from symopt.engine import Context
from symopt.results import Evidence, agree
from symopt.sos import decimal_below
from symopt.univariate.interpolation import minimize_interpolant
from symopt.univariate.interpolation.chebyshev import nodes, stretch
from symopt.univariate.smooth.covers import Cover
from symopt.univariate.smooth.minimizers import Minimizers, Role, find_minimizers
from symopt.univariate.smooth.open_covers import Rule, limit_witness, open_cover
from symopt.univariate.smooth.outlines import Outline
from symopt.univariate.smooth.places import Place
from symopt.univariate.smooth.samples import Sample, Sampler, outward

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


class Run:
    """One minimization, under `ball_arithmetic`."""

    def __init__(self, sampler: Sampler, order: int, context: Context) -> None:
        self.sampler, self.context = sampler, context
        self.ends = [sample for end in sampler.ends if (sample := sampler.at(end))]
        self.cover = Cover(sampler, order, context.budget)
        self.height = fmpq(1)
        self.outline, self.found = Outline(sampler, context.budget), Minimizers()
        self._open_proof: Evidence | None = None  # where the cover cannot tell the whole truth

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
        unit = min(1, self.height) / fmpq(10) ** (self.context.digits + 1)
        return (
            unit / 4
            if abs(best.high) < unit / 16
            else abs(best.high) / fmpq(10) ** (self.context.digits + 1)
        )

    def wanted_gap(self, best: Sample) -> Rational:
        size = max(abs(best.high), min(1, self.height) / fmpq(10) ** ZERO_DIGITS)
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
        radius = min(sampler.high - sampler.low, 1) / fmpq(10) ** self.context.digits
        self.found = find_minimizers(outline, ceiling, radius, sampler.bits, budget)
        for point in self.found.points[:1]:
            exact = point.place.exact
            cover.offer(sampler.at(point.place.middle if exact is None else exact))

    def _open_cover(self, level: Formula, strictly: bool) -> Rule | None:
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
        self._open_proof = Evidence(
            "not_attained", (), refutation, shown[1], limit=limit, value=value
        )
        return True

    def close_at_jumps(self) -> None:
        """A closed cell at a jump or an open end sees values that the function never takes."""
        best = self.cover.best
        assert best is not None
        level = decimal_below(best.low - self.wanted_gap(best), self.wanted_gap(best))
        if refutation := self._open_cover(level * self.sampler.sign, False):
            self._open_proof = Evidence(refutation=refutation, floor=level)

    def _digits(self, x: Rational, spacing: Rational) -> int:
        """Rounding must not move a point far, even among others that are close for their size."""
        spread = int(logarithm(1 + abs(x) / (min(spacing, 1) or 1)) / 3)
        return self.context.digits + SPARE_DIGITS + spread

    def _coordinates(self) -> Iterator[sympy.Expr]:
        """Rationals are exact, and Floats have only digits that are right."""
        points, width = self.found.points, self.sampler.high - self.sampler.low
        gaps = (b.place.middle - a.place.middle for a, b in pairwise(points))
        spacing = min([width, *filter(None, gaps)])
        for point in points:
            place, x = point.place, point.place.middle
            if isinstance(place.exact, fmpq):
                yield to_sympy(place.exact)
            elif place.low <= 0 <= place.high:
                yield sympy.Float(0)
            else:
                known = int(logarithm(x / (place.high - place.low)) * math.log10(2)) - 1
                yield sympy.Float(to_sympy(x), max(1, min(known, self._digits(x, spacing))))

    def _rounded(self, best: Sample) -> sympy.Expr:
        """The best sample, with enough digits to stay on its side of a jump or an open end."""
        digits = self._digits(best.x, self.sampler.high - self.sampler.low)
        if best.low == best.high == self.cover.floor and not isinstance(best.at, tuple):
            return to_sympy(best.x)
        while digits < self.sampler.bits:
            for share in (0, 1, -1):
                x = sympy.Float(to_sympy(best.x * (1 + fmpq(share, 10 ** (digits - 1)))), digits)
                near = self.sampler.at(to_rational(x))
                if near and near.high <= best.high + self.needed_gap(best):
                    return x
            digits *= 2
        return sympy.Float(to_sympy(best.x), digits)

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
        if limit.role is Role.DOUBT:
            return f"the function may jump at {where}, so the value may not be attained"
        where = f"the open end {where}" if limit.role is Role.OPEN_END else f"the jump at {where}"
        if self.found.is_known:
            return f"the value is approached at {where}, and no point takes it"
        return f"the value may not be attained: it may only be approached, at {where}"

    def evidence(self) -> Evidence:
        cover, bits, best = self.cover, self.sampler.bits, self.cover.best
        proof = self._open_proof
        if best is None or (proof and proof.kind == "not_attained"):
            return proof or Evidence()
        slack = self.wanted_gap(best) / 8
        reached, level = -decimal_below(-best.high, slack), None
        if cover.floor is not None:
            level = decimal_below(cover.floor, max(slack, (best.high - cover.floor) / 8))
            if proof and proof.floor is not None:
                level = proof.floor
            digits = self.context.digits
            if not agree(level, reached, digits, 0) and agree(
                min(level, 0), max(reached, 0), digits, 1
            ):
                level, reached = min(level, fmpq(0)), max(reached, fmpq(0))  # all but zero
        values = [v for point in self.found.points[:1] if (v := point.value()).is_finite()]
        evidence = Evidence(
            witness={"rule": "value", "bits": bits, "at": write_formula(best.at)},
            reached=reached,
            points=tuple((x,) for x in list(self._coordinates()) or [self._rounded(best)]),
            value=sympy.Float(
                to_sympy(outward(values[0])[1] if values else best.high), FLOAT_DIGITS
            ),
            converged=self.found.attained and bool(self.found.points),
            attained=self.found.attained,
            complete=self.found.complete,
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
        return replace(evidence, refutation=proof.refutation if proof else rule, floor=level)
