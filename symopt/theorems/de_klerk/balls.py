"""Between balls and rationals, and the maximum of a function by bisection."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq

from symopt.budget import Budget
from symopt.checker.enclosures import Ball
from symopt.compiler import to_sympy
from symopt.errors import UndecidedError
from symopt.theorems.clock import poll
from symopt.theorems.enclosures import Enclosure
from symopt.univariate.smooth.covers import Bisection, Subinterval
from symopt.univariate.smooth.samples import Sample

BITS = 128
_MOST_SPLITS = 2000
_UNBOUNDED = "ball arithmetic found no finite bound"
Span = tuple[Any, ...]  # two rational ends, then whatever `enclose` needs


def enclosure(ball: Ball) -> Enclosure:
    if not ball.is_finite():
        raise UndecidedError(_UNBOUNDED)
    return to_sympy(ball.lower().fmpq()), to_sympy(ball.upper().fmpq())


class _Negated(Bisection):
    """The search for the least value of minus the function."""

    def __init__(self, enclose: Callable[..., Ball], spans: Sequence[Span]) -> None:
        self._enclose, self._spans = enclose, spans
        super().__init__([(span[0], span[1]) for span in spans], BITS, Budget.start(None))
        for piece in self.pieces:
            self._sample(piece.low, piece)
            self._sample(piece.high, piece)

    def _ends(self, low: fmpq, high: fmpq, start: fmpq) -> tuple[fmpq, fmpq] | None:
        """The range from `low` to `high`, by the formula that holds just after `start`."""
        poll()
        rest = next(span[2:] for span in reversed(self._spans) if span[0] <= start)
        ball = -self._enclose(low, high, *rest)
        return (ball.lower().fmpq(), ball.upper().fmpq()) if ball.is_finite() else None

    def _piece(self, low: fmpq, high: fmpq) -> Subinterval:
        ends = self._ends(low, high, low)
        return Subinterval(ends is not None, ends[0] if ends else high - low, low, high)

    def _sample(self, cut: fmpq, piece: Subinterval) -> None:
        if ends := self._ends(cut, cut, piece.low):
            self.offer(Sample(cut, cut, *ends))


def maximum(
    enclose: Callable[..., Ball], spans: Sequence[Span], bits: int = 20
) -> tuple[Enclosure, fmpq]:
    """Bounds on the maximum, if affordable to `bits` bits, and a point that gives the lower one.

    The spans increase. `enclose(*span)` holds all values on one, or else is not finite.
    """
    search = _Negated(enclose, spans)
    search.tighten(lambda best: abs(best.high) / 2**bits, _MOST_SPLITS)
    if search.best is None or search.floor is None:
        raise UndecidedError(_UNBOUNDED)
    return (to_sympy(-search.best.high), to_sympy(-search.floor)), search.best.x
