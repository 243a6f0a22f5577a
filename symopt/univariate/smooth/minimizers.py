"""From the outline of a function's lowest parts to its minimizers, or to where it has none."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from flint import arb

from symopt.algebra.dyadics import simplest_between
from symopt.budget import Budget
from symopt.checker.coverings import MAX_BITS
from symopt.checker.enclosures import Ball, Singular, ball_arithmetic
from symopt.checker.formulas import Formula, is_constant, substitute
from symopt.checker.polynomials import Rational
from symopt.compiler.elementary import calculus
from symopt.compiler.elementary.operations import ZERO, minus, plus
from symopt.univariate.smooth.outlines import Joint, Outline, Stretch, branch_at
from symopt.univariate.smooth.places import Place

_FEW_TIES = 8  # so many are compared at the highest precision, and more at `_TIE_FACTOR`
_TIE_FACTOR = 4  # times the working precision


class PlaceKind(Enum):
    ISOLATED = auto()  # a strict local minimizer
    LEVEL = auto()  # a point of a stretch on which the function is constant
    CLUSTER = auto()  # the place is a short stretch that holds one or more local minimizers
    OPEN_END = auto()  # the value is a limit, and is not taken there
    JUMP = auto()
    DOUBT = auto()  # the value is a limit, and it is not known whether it is taken

    @property
    def is_taken(self) -> bool:
        return self in (PlaceKind.ISOLATED, PlaceKind.LEVEL, PlaceKind.CLUSTER)


@dataclass(frozen=True)
class InfimumCandidate:
    """The infimum may be the value of `formula`, which is continuous, at `place`."""

    role: PlaceKind
    place: Place
    formula: Formula
    direction: int = 0  # of the side from which a limit is approached

    def value(self, less: Formula = ZERO) -> Ball:
        try:
            return self.place.narrowed().enclose(calculus.collect(minus(self.formula, less)))
        except Singular:
            return arb("nan")

    @property
    def exact_value(self) -> Formula | None:
        if is_constant(self.formula):
            return self.formula
        at = self.place.exact
        return None if at is None else substitute(self.formula, at)

    def ties_exactly(self, other: "InfimumCandidate") -> bool:
        mine, theirs = self.exact_value, other.exact_value
        return mine is not None and theirs is not None and calculus.is_zero(minus(mine, theirs))


@dataclass(frozen=True)
class Minimizers:
    """`points` take the least value, as far as any precision tried can tell.

    `approach` is a limit that may be lower than all values. `attained` and `complete` are proved.
    `is_known` says that the outline has no gap in which the function may be as low.
    """

    points: list[InfimumCandidate] = field(default_factory=list)
    approach: InfimumCandidate | None = None
    attained: bool = False
    complete: bool = False
    is_known: bool = False


def _at_joint(joint: Joint) -> Iterator[InfimumCandidate]:
    place, changes = joint.place, [side.change for side in joint.sides]
    if joint.formula is not None and all(change == 1 for change in changes):
        yield InfimumCandidate(PlaceKind.ISOLATED, place, joint.formula)
    elif joint.formula is not None and -1 not in changes and None in changes:
        is_plain = all(side.jump is not None for side in joint.sides)
        if any(side.jump != 0 for side in joint.sides):  # else a stretch beside it stands for it
            yield InfimumCandidate(
                PlaceKind.CLUSTER if is_plain else PlaceKind.DOUBT, place, joint.formula
            )
    for side in joint.sides:
        if side.climb == 1 and side.jump in (-1, None):
            role = (
                PlaceKind.OPEN_END
                if joint.formula is None
                else PlaceKind.JUMP
                if side.jump
                else PlaceKind.DOUBT
            )
            yield InfimumCandidate(
                role, place, branch_at(side.stretch.branch.formula, place), side.direction
            )


def _runs(outline: Outline, joints: list[Joint], trend: int | None) -> list[list[Stretch]]:
    """The stretches with that trend, joined where the function is continuous."""
    unbroken = {id(j.place) for j in joints if [side.jump for side in j.sides] == [0, 0]}
    runs: list[list[Stretch]] = []
    for s in outline.stretches:
        if s.trend == trend:
            if runs and runs[-1][-1].stop is s.start and id(s.start) in unbroken:
                runs[-1].append(s)
            else:
                runs.append([s])
    return runs


def _level(run: list[Stretch]) -> InfimumCandidate:
    low, high = run[0].start.high, run[-1].stop.low
    x = simplest_between((3 * low + high) / 4, (low + 3 * high) / 4)
    branch = run[0].branch
    formula = branch.smooth.formula if branch.smooth else branch.formula
    if not is_constant(formula):
        formula = substitute(formula, (run[0].start.high + run[0].stop.low) / 2)
    return InfimumCandidate(PlaceKind.LEVEL, Place(x, x, x), formula)


def _lowest(
    candidates: list[InfimumCandidate], ceiling: Ball, bits: int, budget: Budget
) -> list[InfimumCandidate]:
    """Those that no precision up to a limit shows to be above another, or above `ceiling`."""
    for precision, most in (
        (bits, math.inf),
        (_TIE_FACTOR * bits, math.inf),
        (MAX_BITS, _FEW_TIES),
    ):
        if precision > bits and not 1 < len(candidates) <= most:
            break
        # A common constant term would swamp what tells them apart.
        first = calculus.collect(candidates[0].formula) if candidates else ZERO
        terms = first[1:] if isinstance(first, tuple) and first[0] == "+" else [first]
        common = plus(*filter(is_constant, terms)) if precision > bits else ZERO
        with ball_arithmetic(precision, 1):
            values = []
            for c in candidates:
                budget.check()
                values.append(c.value(common))
            tops = [v.upper() for v in values if v.is_finite()] + [ceiling] * (precision == bits)
            top = min(tops, default=arb("inf"))
            candidates = [c for c, value in zip(candidates, values) if not value > top]
    return candidates


def find_minimizers(
    outline: Outline, ceiling: Rational, radius: Rational, bits: int, budget: Budget
) -> Minimizers:
    """The outline has all that is not above `ceiling`, which is at least the infimum.

    On a stretch that rises or falls, the infimum is a limit at one end. So the whole infimum is
    the least of the candidates, unless it lies in a stretch of unknown trend. Such a stretch
    counts as a point if it is no wider than `radius`.
    """
    joints: list[Joint] = []
    candidates: list[InfimumCandidate] = []
    for joint in outline.joints() if outline.stretches else [outline.joint(outline.ends[0])]:
        budget.check()
        joints.append(joint)
        candidates += _at_joint(joint)
    candidates += map(_level, _runs(outline, joints, 0))
    sides = {(id(j.place), side.direction): side for j in joints for side in j.sides}
    gaps: list[tuple[Ball, bool]] = []  # a floor, and whether a least value is taken there
    for run in _runs(outline, joints, None):
        budget.check()
        start, stop = run[0].start, run[-1].stop
        is_closed = all(s.branch.is_continuous for s in run) and all(
            sides[key].jump in (0, 1) for key in ((id(start), 1), (id(stop), -1))
        )
        gaps.append((min(map(outline.floor, run)), is_closed))
        outer = [sides.get(key) for key in ((id(start), -1), (id(stop), 1))]
        is_well = all(side is None or side.change == 1 for side in outer)
        formula = run[0].branch.formula
        is_one = all(s.branch.formula == formula for s in run)
        if is_closed and is_well and is_one and stop.high - start.low <= radius:
            candidates.append(
                InfimumCandidate(PlaceKind.CLUSTER, Place(start.low, stop.high), formula)
            )

    lowest = _lowest(candidates, arb(ceiling).upper(), bits, budget)
    top = min([arb(ceiling).upper(), *(v.upper() for c in lowest if (v := c.value()).is_finite())])
    gaps = [(floor, is_closed) for floor, is_closed in gaps if not floor > top]
    points = sorted((c for c in lowest if c.role.is_taken), key=lambda c: c.place.middle)
    limits = [c for c in lowest if not c.role.is_taken]
    limits = [c for c in limits if not any(map(c.ties_exactly, points[:_FEW_TIES]))]
    if limits:
        return Minimizers(approach=limits[0], is_known=not gaps and not points)
    is_plain = all(c.role is not PlaceKind.DOUBT for c in lowest)
    return Minimizers(
        points,
        attained=bool(points or gaps) and all(is_closed for _, is_closed in gaps),
        complete=not gaps and is_plain and {c.role for c in points} == {PlaceKind.ISOLATED},
        is_known=not gaps,
    )
