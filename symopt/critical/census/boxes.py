"""Solutions that are proved by Krawczyk's test, in balls, and then refined at will.

The test: on the polydisc of radius r about c, the map x - Y F(x) has Lipschitz constant under
1/2 and moves c by less than r/4. So Y is regular, and the polydisc holds exactly one solution,
a simple one. It is real if c is, as its conjugate lies there too. Any x in the polydisc is
within 2 |Y F(x)| of it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import acb, acb_mat, arb, fmpq, fmpq_mat

from symopt.algebra.dyadics import exponent, from_float, power_of_two, round_to, simplest_between
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import Rational, Terms, derivative, evaluate
from symopt.critical.census.tables import Complex, Table
from symopt.local import AffineScaling

_TEST_BITS = 128
_LEAST_RADIUS = 2.0**-44  # relative; it keeps the rounding of distances harmless
_RATIONAL_BITS = 128  # beyond twice the coefficients' length, in the search for a rational point


@dataclass(frozen=True, eq=False)
class Polydisc:
    """One that has passed the test, with `inverse` for Y."""

    centre: Complex
    radius: float
    inverse: Complex


class Krawczyk:
    """The test for one square system."""

    def __init__(self, table: Table, budget: Budget) -> None:
        self._table, size = table, table.size
        with working_precision(_TEST_BITS):
            rows = []
            for p in table.rows:
                budget.check()
                rows.append([arb(p.get(m, 0)) for m in table.monomials])
            self._values, self._slopes = acb_mat(rows[:size]), acb_mat(rows[size:])
        self._identity = acb_mat(np.eye(size).tolist())

    def _monomials(self, balls: list[acb]) -> acb_mat:
        return acb_mat(len(self._table.monomials), 1, self._table.powers(balls, acb(1)))

    @np.errstate(all="ignore")
    def around(self, centre: Complex) -> Polydisc | None:
        size = self._table.size
        try:
            inverse = np.linalg.inv(self._table(centre[None])[1][0]).astype(complex)
        except np.linalg.LinAlgError:
            return None
        with working_precision(_TEST_BITS):
            y, middle = acb_mat(inverse.tolist()), [acb(c) for c in centre.tolist()]
            moves = [abs(c) for c in (y * (self._values * self._monomials(middle))).entries()]
            radius = _LEAST_RADIUS * float(np.abs(centre).max() + _LEAST_RADIUS)
            radius += 8 * max(float(move.upper()) for move in moves)
            if not np.isfinite(radius) or not all(4 * move < radius for move in moves):
                return None
            square = acb(arb(0, radius), arb(0, radius))
            slopes = self._slopes * self._monomials([c + square for c in middle])
            rest = self._identity - y * acb_mat(size, size, slopes.entries())
            if all(2 * sum(map(abs, row), arb(0)) < 1 for row in rest.tolist()):
                return Polydisc(centre, radius, inverse)
        return None


@dataclass(frozen=True)
class BoxPoint:
    """The one solution of `equations` within `radius` of `centre`, in the variables of `frame`."""

    equations: tuple[Terms, ...]
    centre: tuple[Rational, ...]
    radius: Rational
    inverse: tuple[tuple[Rational, ...], ...]
    frame: AffineScaling

    @classmethod
    def of(cls, disc: Polydisc, equations: list[Terms], frame: AffineScaling) -> "BoxPoint":
        """From a polydisc with a real centre. The real part of its Y passes the test too."""
        centre, *rows = (tuple(map(from_float, row.real)) for row in (disc.centre, *disc.inverse))
        return cls(tuple(equations), centre, from_float(disc.radius), tuple(rows), frame)

    def _holds(self, x: list[Rational]) -> bool:
        return all(abs(a - c) <= self.radius for a, c in zip(x, self.centre))

    def _refined(self, bits: int) -> list[Rational]:
        size, inverse = len(self.centre), fmpq_mat([list(row) for row in self.inverse])
        slopes = [derivative(p, j) for p in self.equations for j in range(size)]
        goal = power_of_two(-bits)

        def state(x: list[Rational]) -> tuple[Rational, list[Rational], fmpq_mat]:
            values = fmpq_mat(size, 1, [evaluate(p, x) for p in self.equations])
            return 2 * max(map(abs, (inverse * values).entries())), x, values

        error, x, values = state(list(self.centre))
        while error >= goal:
            grid = power_of_two(max(min(2 * exponent(error), exponent(error)), -bits) - 8)
            jacobian = fmpq_mat(size, size, [evaluate(p, x) for p in slopes])
            newton, plain = (
                [round_to(a - d, grid) for a, d in zip(x, step.entries())]
                for step in (jacobian.solve(values), inverse * values)
            )
            # Newton's step is far faster, but only the contraction is sure to gain.
            trial = state(newton)
            error, x, values = (
                trial if self._holds(newton) and 2 * trial[0] < error else state(plain)
            )
        return x

    def approximation(self, bits: int) -> tuple[Rational, ...]:
        """Rationals that differ from the coordinates by less than 2^-bits."""
        if bits not in self._approximations:
            stretch = exponent(max(self.frame.scales)) + 1
            self._approximations[bits] = tuple(self.frame.outward(self._refined(bits + stretch)))
        return self._approximations[bits]

    @cached_property
    def _approximations(self) -> dict[int, tuple[Rational, ...]]:
        return {}

    def as_rational(self) -> AlgebraicPoint | None:
        """The same point, if its coordinates prove to be rationals of moderate length."""
        length = max(int(fmpq(c).height_bits()) for p in self.equations for c in p.values())
        bits = _RATIONAL_BITS + 2 * length
        step = power_of_two(-bits)
        x = [simplest_between(c - step, c + step) for c in self._refined(bits)]
        if self._holds(x) and not any(evaluate(p, x) for p in self.equations):
            return AlgebraicPoint.from_rationals(self.frame.outward(x))
        return None
