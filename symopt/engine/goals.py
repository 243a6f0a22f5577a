"""When a task counts as solved."""

from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from symopt.checker.polynomials import Rational


def agree(low: Rational, high: Rational, digits: int, unit: Rational) -> bool:
    """Relative to the value, or to `unit` if the bounds enclose zero."""
    size = unit if low <= 0 <= high else min(abs(low), abs(high))
    return bool((high - low) * 10**digits <= size)


@dataclass(frozen=True)
class Gap:
    """Bounds that agree to `digits`, at an optimizer. Zero is measured against `unit`."""

    digits: int = 8
    unit: Rational = fmpq(1)  # noqa: RUF009  It is immutable.

    def tolerance(self, value: Rational, error: Rational) -> Rational:
        """How far under the least value, known to within `error`, a lower bound may lie."""
        return (abs(value) if abs(value) > 2 * error else self.unit) / fmpq(10) ** (self.digits + 2)


@dataclass(frozen=True)
class Cutoff:
    """A proof that no value is under `level`, or an exact point at which one is.

    If it `is_strict`, a value equal to `level` counts as under it. Points are refined to `digits`,
    to tell their values from the level.
    """

    level: Rational
    is_strict: bool = False
    digits: int = 8

    def tolerance(self, value: Rational, error: Rational) -> Rational:
        slack = abs(value - self.level)
        return slack / 4 if slack > 2 * error else fmpq(10) ** -(self.digits + 2)

    def is_broken_by(self, value: Rational) -> bool:
        return bool(value < self.level or (self.is_strict and value == self.level))


Goal: TypeAlias = Gap | Cutoff
