"""Between balls and rationals, and the maximum of a function by bisection."""

import heapq
from collections.abc import Callable, Iterable
from typing import Any

from flint import arb, fmpq

from symopt.checker.enclosures import Ball
from symopt.compiler import to_sympy
from symopt.errors import UndecidedError
from symopt.theorems.clock import poll
from symopt.theorems.enclosures import Enclosure

BITS = 128
_MOST_CELLS = 4000
Span = tuple[Any, ...]  # two rational ends, then whatever `enclose` needs


def enclosure(ball: Ball) -> Enclosure:
    if not ball.is_finite():
        raise UndecidedError("ball arithmetic found no finite bound")
    return to_sympy(ball.lower().fmpq()), to_sympy(ball.upper().fmpq())


def maximum(
    enclose: Callable[..., Ball], spans: Iterable[Span], bits: int = 20
) -> tuple[Enclosure, fmpq]:
    """Bounds on the maximum, if affordable to `bits` bits, and a point that gives the lower one.

    `enclose(*span)` holds all values on a span, and is not finite where it cannot tell.
    """
    heap: list[tuple[Ball, Span]] = []
    floor, where = arb.neg_inf(), fmpq(0)

    def sample(point: fmpq, rest: Span) -> None:
        nonlocal floor, where
        if (value := enclose(point, point, *rest)).is_finite() and value.lower() > floor:
            floor, where = value.lower(), point

    def push(span: Span) -> None:
        ball = enclose(*span)
        heapq.heappush(heap, (-ball.upper() if ball.is_finite() else arb.neg_inf(), span))

    for span in spans:
        poll()
        sample(span[0], span[2:])
        sample(span[1], span[2:])
        push(span)
    for _ in range(_MOST_CELLS // 2):
        poll()
        if floor.is_finite() and -heap[0][0] <= floor + abs(floor) / 2**bits:
            break
        span = heapq.heappop(heap)[1]
        middle, rest = (span[0] + span[1]) / 2, span[2:]
        sample(middle, rest)
        push((span[0], middle, *rest))
        push((middle, span[1], *rest))
    return (enclosure(floor)[0], enclosure(-heap[0][0])[1]), where
