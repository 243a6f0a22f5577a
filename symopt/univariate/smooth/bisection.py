"""A cover of the interval by cells on which the function provably stays near or above its best."""

import contextlib
import heapq
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb

from symopt.algebra.dyadics import power_of_two, simplest_between
from symopt.budget import Budget
from symopt.checker.enclosures import Cell, Singular
from symopt.checker.polynomials import Rational
from symopt.univariate.smooth.samples import Sample, Sampler, outward

_POLE_BITS = 64  # a cell this much narrower than the interval that has no enclosure holds a pole


@dataclass(frozen=True, order=True)
class Piece:
    """A cell with a lower bound `floor` on it; `is_bounded` is false if it has none yet."""

    is_bounded: bool
    floor: Rational
    low: Rational
    high: Rational
    is_broken: bool = True  # unless its enclosure showed that no condition changes in it

    def may_reach(self, level: Rational) -> bool:
        return not self.is_bounded or bool(self.floor <= level)


class Cover:
    """The pieces form a heap, the lowest first. `best` is the lowest sample met."""

    def __init__(self, sampler: Sampler, order: int, budget: Budget) -> None:
        self.sampler, self.order, self._budget = sampler, order, budget
        self.best: Sample | None = None
        self.pieces = [self._piece(sampler.low, sampler.high)]

    def offer(self, sample: Sample | None) -> bool:
        better = sample is not None and (self.best is None or sample.high < self.best.high)
        self.best = sample if better else self.best
        return better

    def _piece(self, low: Rational, high: Rational) -> Piece:
        sampler, cell = self.sampler, Cell(low, high, self.order)
        try:
            ball = cell.lower_bound(sampler.formula)
            # Far above the best value a cell needs no long bound, and may have a huge one.
            if self.best is not None and ball > arb(
                ceiling := self.best.high + abs(self.best.high) + 1
            ):
                return Piece(True, ceiling, low, high, cell.is_broken)
            return Piece(True, outward(ball)[0], low, high, cell.is_broken)
        except Singular as error:
            if high - low <= (sampler.high - sampler.low) * power_of_two(-_POLE_BITS):
                raise sampler.undefined(low, high, error.operation) from None
            return Piece(False, high - low, low, high)  # the narrowest first, to reach a pole soon

    @property
    def floor(self) -> Rational | None:
        return self.pieces[0].floor if self.pieces[0].is_bounded else None

    def can_split(self, piece: Piece) -> bool:
        size = max(abs(self.sampler.high), abs(self.sampler.low))
        return bool(piece.high - piece.low > size * power_of_two(20 - self.sampler.bits))

    def halves(self, piece: Piece) -> tuple[Piece, Piece]:
        """Cuts fall on simple numbers, which are short and are where kinks tend to be."""
        self._budget.check()
        low, high, sampler = piece.low, piece.high, self.sampler
        cut = simplest_between((5 * low + 3 * high) / 8, (3 * low + 5 * high) / 8)
        if self.offer(sampler.at(cut)) and piece.is_bounded:
            self.offer(sampler.polished(cut, low, high))
        return self._piece(low, cut), self._piece(cut, high)

    def tighten(self, gap: Callable[[Sample], Rational], splits: float) -> bool:
        """Split the lowest piece until it is within the gap of the best value, if that can be."""
        while (
            self.floor is None or self.best is None or self.floor < self.best.high - gap(self.best)
        ):
            splits -= 1
            if splits < 0 or not self.can_split(self.pieces[0]):
                return False
            left, right = self.halves(self.pieces[0])
            heapq.heapreplace(self.pieces, left)
            heapq.heappush(self.pieces, right)
        return True

    def descend(self, piece: Piece, ceiling: Rational) -> Sample | None:
        """A sample under `ceiling`, by following the lower half: kinks stop Newton's method."""
        while piece.floor <= ceiling and self.can_split(piece):
            sample = self.sampler.at((piece.low + piece.high) / 2)
            if sample is not None and sample.low <= ceiling:
                return sample
            piece = min(self.halves(piece))
        return None

    def branches_meet(self, run: list[Piece], level: Rational, ceiling: Rational) -> bool:
        """Whether, at each change of branch that may reach `level`, both are under `ceiling`."""
        pending = list(run)
        for _ in range(len(run) + 4 * self.sampler.bits):
            if not pending:
                return True
            piece = pending.pop()
            if not (piece.is_broken and piece.may_reach(level)):
                continue
            with contextlib.suppress(Singular):
                if Cell(piece.low, piece.high, 0).enclose(self.sampler.formula) <= arb(ceiling):
                    continue
            if not self.can_split(piece):
                break
            pending += self.halves(piece)
        return False

    def low_runs(self, radius: Rational, splits: int) -> list[list[Piece]]:
        """The runs of adjacent pieces that may hold a minimizer, cut to `radius` if `splits` do."""
        assert self.best is not None
        pending, low = [p for p in self.pieces if p.may_reach(self.best.high)], []
        while pending:
            piece = pending.pop()
            if not piece.may_reach(self.best.high):
                continue
            if splits > 0 and piece.high - piece.low > radius and self.can_split(piece):
                pending += self.halves(piece)
                splits -= 1
            else:
                low.append(piece)
        runs: list[list[Piece]] = []
        for piece in sorted(low, key=lambda piece: piece.low):
            if runs and piece.low - runs[-1][-1].high <= radius:
                runs[-1].append(piece)
            else:
                runs.append([piece])
        return runs
