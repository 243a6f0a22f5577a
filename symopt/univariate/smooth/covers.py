"""A cover of the interval by cells on which the function provably stays near or above its best."""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import arb

from symopt.algebra.dyadics import power_of_two, simplest_between
from symopt.budget import Budget
from symopt.checker.enclosures import Cell, Singular
from symopt.checker.polynomials import Rational
from symopt.univariate.smooth.samples import Sample, Sampler, outward

_POLE_BITS = 64  # a cell this much narrower than the interval that has no enclosure holds a pole


@dataclass(frozen=True, order=True)
class Subinterval:
    """A cell with a lower bound `floor` on it; `is_bounded` is false if it has none yet."""

    is_bounded: bool
    floor: Rational
    low: Rational
    high: Rational


class Bisection(ABC):
    """Branch and bound on a line, with `bits` of precision, from adjacent `cells`.

    The pieces form a heap, the lowest first. `best` is the lowest sample met.
    """

    def __init__(
        self, cells: Sequence[tuple[Rational, Rational]], bits: int, budget: Budget
    ) -> None:
        self._narrowest = max(abs(end) for cell in cells for end in cell) * power_of_two(20 - bits)
        self._budget = budget
        self.best: Sample | None = None
        self.pieces = sorted(self._piece(*cell) for cell in cells)

    def offer(self, sample: Sample | None) -> bool:
        better = sample is not None and (self.best is None or sample.high < self.best.high)
        self.best = sample if better else self.best
        return better

    @abstractmethod
    def _piece(self, low: Rational, high: Rational) -> Subinterval: ...

    @abstractmethod
    def _sample(self, cut: Rational, piece: Subinterval) -> None:
        """Offer the value at a point inside `piece`, and any lower ones that it leads to."""

    @property
    def floor(self) -> Rational | None:
        return self.pieces[0].floor if self.pieces[0].is_bounded else None

    def can_split(self, piece: Subinterval) -> bool:
        return bool(piece.high - piece.low > self._narrowest)

    def halves(self, piece: Subinterval) -> tuple[Subinterval, Subinterval]:
        """Cuts fall on simple numbers, which are short and are where kinks tend to be."""
        self._budget.check()
        low, high = piece.low, piece.high
        cut = simplest_between((5 * low + 3 * high) / 8, (3 * low + 5 * high) / 8)
        self._sample(cut, piece)
        return self._piece(low, cut), self._piece(cut, high)

    def tighten(self, gap: Callable[[Sample], Rational], splits: float) -> bool:
        """Split the lowest piece until it is within the gap of the best value, if that can be."""
        while (
            self.floor is None or self.best is None or self.floor < self.best.high - gap(self.best)
        ):
            splits -= 1
            if splits < 0 or not self.can_split(self.pieces[0]):
                return False
            self._split_lowest()
        return True

    def bound(self) -> None:
        """Split until every piece has a floor, which shows that there is no pole."""
        while self.floor is None:
            self._split_lowest()

    def _split_lowest(self) -> None:
        left, right = self.halves(self.pieces[0])
        heapq.heapreplace(self.pieces, left)
        heapq.heappush(self.pieces, right)

    def cells_under(self, level: Rational) -> list[tuple[Rational, Rational]]:
        """Closed cells, apart from each other, outside which the function is above `level`."""
        cells: list[tuple[Rational, Rational]] = []
        for piece in sorted(self.pieces, key=lambda piece: piece.low):
            if not piece.is_bounded or piece.floor <= level:
                is_next = cells and cells[-1][1] == piece.low
                cells.append((cells.pop()[0] if is_next else piece.low, piece.high))
        return cells


class Cover(Bisection):
    """For the function of `sampler`, bounded by Taylor's formula of this `order`."""

    def __init__(self, sampler: Sampler, order: int, budget: Budget) -> None:
        self.sampler, self.order = sampler, order
        super().__init__([(sampler.low, sampler.high)], sampler.bits, budget)

    def _piece(self, low: Rational, high: Rational) -> Subinterval:
        sampler, cell = self.sampler, Cell(low, high, self.order)
        try:
            ball = cell.lower_bound(sampler.formula)
            # Far above the best value a cell needs no long bound, and may have a huge one.
            if self.best is not None and ball > arb(
                ceiling := self.best.high + abs(self.best.high) + 1
            ):
                return Subinterval(True, ceiling, low, high)
            return Subinterval(True, outward(ball)[0], low, high)
        except Singular as error:
            if high - low <= (sampler.high - sampler.low) * power_of_two(-_POLE_BITS):
                raise sampler.undefined(low, high, error.operation) from None
            return Subinterval(
                False, high - low, low, high
            )  # the narrowest first, to reach a pole soon

    def _sample(self, cut: Rational, piece: Subinterval) -> None:
        if self.offer(self.sampler.at(cut)) and piece.is_bounded:
            self.offer(self.sampler.polished(cut, piece.low, piece.high))
