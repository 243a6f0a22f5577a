"""Points that are known exactly, or by a box that can be narrowed at will."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq

from symopt.checker.polynomials import Rational


class Location(Protocol):
    """An `AlgebraicPoint` is one. Implementations are frozen, and can be pickled."""

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        """Coordinates whose errors are proved to be under ``2**-bits``."""


@dataclass(frozen=True)
class Enclosure:
    """A box that is proved to hold a point. A coordinate with the radius 0 is exact.

    `digits` are to be shown, if the point needs a certain number of them.
    """

    centre: tuple[Rational, ...]
    radii: tuple[Rational, ...]
    digits: int | None = None

    @classmethod
    def exactly(cls, point: Sequence[Rational]) -> "Enclosure":
        return cls(tuple(point), (fmpq(0),) * len(point))

    @property
    def is_exact(self) -> bool:
        return not any(self.radii)

    def meets(self, other: "Enclosure") -> bool:
        sides = zip(self.centre, other.centre, self.radii, other.radii)
        return all(abs(a - b) <= r + s for a, b, r, s in sides)


@dataclass(frozen=True)
class FeasiblePoint:
    """A point that is proved to be feasible.

    `enclosure(bits)` has radii of about ``2**-bits`` in the problem's scale, or else the least
    that can be had. A stationary point is proved to be an optimizer, or to meet the first-order
    conditions on its face of the feasible set.
    """

    enclosure: Callable[[int], Enclosure]
    is_stationary: bool

    @classmethod
    def within(cls, box: Enclosure, *, is_stationary: bool) -> "FeasiblePoint":
        return cls(lambda _: box, is_stationary)
