"""What is asked of a point that is known exactly, or by a box that can be narrowed at will."""

from typing import Protocol

from symopt.checker.polynomials import Rational


class Location(Protocol):
    """An `AlgebraicPoint` is one. Implementations are frozen, and can be pickled."""

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        """Coordinates whose errors are proved to be under ``2**-bits``."""
