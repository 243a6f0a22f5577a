"""A count of work, so that exact algebra gives up at the same step on every run."""

import math
from contextlib import AbstractContextManager

from symopt.budget import Budget
from symopt.checker.work import metered

DEFAULT_EFFORT = 1_000_000

# Empirical: a unit is about a microsecond.
_FLOPS_PER_UNIT = 1e4
_TERMS_PER_UNIT = 25  # products of small coefficients inside one FLINT call
_SMALL_BITS = 256  # the length at which such a product costs twice as much
_KARATSUBA = 1.585


def polling(budget: Budget) -> AbstractContextManager[None]:
    """Let each step of polynomial arithmetic raise OutOfTime: for work that changes no findings."""
    return metered(0, math.inf, budget.check)


class TooHard(Exception):
    """The next step would exceed the effort allowed."""


class Effort:
    """Units of work that remain. They are spent before the step that they pay for."""

    def __init__(self, units: float, budget: Budget, whole: "Effort | None" = None) -> None:
        self.units, self.budget, self._whole = units, budget, whole

    def share(self, fraction: float) -> "Effort":
        """A part of what remains, for an attempt that must leave something for the next."""
        return Effort(self.units * fraction, self.budget, self)

    def spend(self, units: float) -> None:
        if units > self.units:
            raise TooHard
        self.units -= units
        if self._whole is None:
            self.budget.before_call(units * _FLOPS_PER_UNIT)
        else:
            self._whole.spend(units)

    def multiply(self, count: float, bits: int) -> None:
        """Pay for one FLINT call that forms `count` products of numbers of this length."""
        self.spend(1 + count * (1 + (bits / _SMALL_BITS) ** _KARATSUBA) / _TERMS_PER_UNIT)
