"""Closed intervals with rational or infinite ends, and the signs of polynomials on them."""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from symopt.algebra.dyadics import exponent, power_of_two
from symopt.algebra.real_roots import has_root
from symopt.budget import Budget

ONE = fmpq_poly([1])
X = fmpq_poly([0, 1])


@dataclass(frozen=True)
class Interval:
    """The closed interval from `low` to `high`, where None is an infinite end."""

    low: fmpq | None = None
    high: fmpq | None = None

    @property
    def lower(self) -> fmpq_poly:
        """x - low, or 1 if there is no such end."""
        return ONE if self.low is None else X - self.low

    @property
    def upper(self) -> fmpq_poly:
        """high - x, or 1 if there is no such end."""
        return ONE if self.high is None else self.high - X

    @property
    def width(self) -> fmpq | None:
        return None if self.low is None or self.high is None else self.high - self.low

    @property
    def is_line(self) -> bool:
        return self.low is None and self.high is None

    @property
    def ends(self) -> list[fmpq]:
        """The finite ends, or for the line the origin in their place."""
        return [end for end in (self.low, self.high) if end is not None] or [fmpq(0)]

    def is_positive(self, p: fmpq_poly, budget: Budget) -> bool:
        return all(p(end) > 0 for end in self.ends) and not has_root(p, self.low, self.high, budget)

    def margin(self, p: fmpq_poly, direction: fmpq_poly, budget: Budget) -> fmpq:
        """A power of two ε for which ``p - ε * direction`` is still positive.

        Both are positive on the interval, and `direction` has no higher degree than `p`.
        """
        ratios = [p(end) / direction(end) for end in self.ends]
        if self.width is None and direction.degree() == p.degree():
            ratios.append(abs(p.leading_coefficient() / direction.leading_coefficient()))
        size, drop = exponent(min(ratios)) - 1, 1
        while not self.is_positive(p - power_of_two(size) * direction, budget):
            size, drop = size - drop, 2 * drop
        return power_of_two(size)
