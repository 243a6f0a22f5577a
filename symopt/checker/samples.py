"""A rational number in each gap between the real roots of some polynomials."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from .elimination import REMEMBERED
from .work import length, spend

End = fmpq | None  # of an open interval; None is infinite


class IsolatedRoot(NamedTuple):
    """An irreducible polynomial's one zero in a closed interval; a point, if it is rational."""

    low: fmpq
    high: fmpq
    coefficients: tuple[int, ...]

    def halved(self) -> "IsolatedRoot":
        p, middle = fmpz_poly(list(self.coefficients)), (self.low + self.high) / 2
        spend(2 + len(p) * (p.height_bits() + len(p) * middle.height_bits()) / 20_000)
        spend(length(p.height_bits() + len(p) * middle.height_bits()) ** 1.5 / 10)
        is_left = (p(middle) > 0) != (p(self.low) > 0)
        return self._replace(high=middle) if is_left else self._replace(low=middle)


def _shift_steps(size: int, bits: int) -> float:
    return float(3 + size / 4 + (size + 10) ** 1.6 * (bits + size) / 60_000)


@lru_cache(maxsize=REMEMBERED)
def _remembered(*_: object) -> list[tuple[float, list[IsolatedRoot]]]:
    return []


def _isolate(coefficients: tuple[int, ...], low: End, high: End) -> list[IsolatedRoot]:
    """Bisection by Descartes' rule of signs. No end is a root, as none is rational."""
    if len(coefficients) == 2:
        root = fmpq(-coefficients[0], coefficients[1])
        return [IsolatedRoot(root, root, coefficients)] * (
            (low is None or low < root) and (high is None or root < high)
        )
    if known := _remembered(coefficients, low, high):
        spend(known[0][0])
        return known[0][1]
    # Fujiwara's bound on the roots.
    top, lower_terms = coefficients[-1].bit_length() - 1, enumerate(reversed(coefficients[:-1]), 1)
    bound = fmpq(2) ** (1 + max(-((top - c.bit_length()) // k) for k, c in lower_terms if c))
    start, stop = (
        -bound if low is None else max(low, -bound),
        bound if high is None else min(high, bound),
    )
    whole, shift, size = fmpq_poly(list(coefficients)), fmpz_poly([1, 1]), len(coefficients) - 1
    spend(steps := _shift_steps(size, size * (start.height_bits() + stop.height_bits())))
    pending = (
        [(whole(fmpq_poly([start, stop - start])).numer(), start, stop)] if start < stop else []
    )
    roots = []
    while pending:
        p, a, b = pending.pop()
        spend(cost := _shift_steps(len(p), p.height_bits()))
        steps, entries = steps + cost, p.coeffs()
        # The positive roots of (1 + x)^size p(1/(1 + x)) are those of p in (0, 1).
        signs = [c > 0 for c in fmpz_poly(entries[::-1])(shift).coeffs() if c]
        if (changes := sum(u != v for u, v in pairwise(signs))) == 1:
            roots.append(IsolatedRoot(a, b, coefficients))
        elif changes:
            left = fmpz_poly([c << (size - k) for k, c in enumerate(entries)])
            left //= left.content()
            pending += [(left, a, (a + b) / 2), (left(shift), (a + b) / 2, b)]
    known[:] = [(steps, roots)]
    return roots


def isolate(irreducible: Iterable[fmpq_poly], low: End, high: End) -> list[IsolatedRoot]:
    """The roots between the ends, rising, and with room between them and by the ends."""
    distinct = dict.fromkeys(
        tuple(map(int, (p / p.leading_coefficient()).numer().coeffs())) for p in irreducible
    )
    roots = [root for coefficients in distinct for root in _isolate(coefficients, low, high)]
    while True:
        roots.sort()
        spend(sum(length(root.low.height_bits()) for root in roots))
        walls = [low, *(end for root in roots for end in root[:2]), high]
        rooms = [
            b - a if a is not None and b is not None else None
            for a, b in zip(walls[::2], walls[1::2])
        ]
        crowded = {
            k
            for k, root in enumerate(roots)
            for room in rooms[k : k + 2]
            if room is not None and root.low < root.high and room < root.high - root.low
        }
        if not crowded:
            return roots
        roots = [root.halved() if k in crowded else root for k, root in enumerate(roots)]


def between(low: End, high: End) -> fmpq:
    """A short number in the open interval."""
    if (low is None or low < 0) and (high is None or high > 0):
        return fmpq(0)
    if low is None or (high is not None and high <= 0):
        return -between(None if high is None else -high, None if low is None else -low)
    unit = fmpq(1)
    while (point := ((low / unit).floor() + 1) * unit) >= (point + 1 if high is None else high):
        spend(length(low.height_bits() + unit.height_bits()) ** 1.5)
        unit /= 2
    return point


def gaps(roots: list[IsolatedRoot], low: End, high: End) -> list[fmpq]:
    """One before each root, and one after the last."""
    ends = [low, *(end for root in roots for end in root[:2]), high]
    return [between(a, b) for a, b in zip(ends[::2], ends[1::2], strict=True)]
