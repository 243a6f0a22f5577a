"""The real number field Q(θ): arithmetic, signs, inverses and minimal polynomials.

The field computes on polynomials in θ. `Irrational` gives them Python's operators.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import total_ordering
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly

from symopt.algebra.real_roots import (
    RealRoot,
    ball_midpoint,
    compare,
    isolate,
    select_root,
    shared_slot,
)
from symopt.budget import Budget, working_precision

GENERATOR = fmpq_poly([0, 1])
_ONE = fmpq_poly([1])
_FIRST_BITS = 64


def _ball(p: fmpq_poly, t: arb) -> arb:
    return arb_poly(p.numer())(t) / p.denom()


@dataclass(frozen=True)
class NumberField:
    """The rationals with `root`, which is θ. A number is a polynomial in θ.

    >>> field = NumberField(isolate(GENERATOR**2 - 2)[1])
    >>> field.inverse(GENERATOR + 1), field.real_root(GENERATOR + 1).coefficients
    (x + (-1), (-1, -2, 1))
    >>> theta = field.element(GENERATOR)
    >>> theta * theta, 1 < theta < 2
    (2, True)
    """

    root: RealRoot

    def reduced(self, p: fmpq_poly) -> fmpq_poly:
        """The remainder modulo the minimal polynomial, which is 0 only for the number 0."""
        return p % self.root.polynomial

    def element(self, p: fmpq_poly) -> "fmpq | Irrational":
        rest = self.reduced(p)
        return Irrational(self, rest) if rest.degree() > 0 else rest[0]

    def inverse(self, p: fmpq_poly) -> fmpq_poly:
        return self.reduced(p).xgcd(self.root.polynomial)[1]

    def quotient(self, above: fmpq_poly, below: fmpq_poly) -> fmpq_poly:
        return self.reduced(above * self.inverse(below))

    def sign(self, p: fmpq_poly) -> int:
        return self.root.sign_of(p)

    def enclosures(
        self, numerators: Sequence[fmpq_poly], denominator: fmpq_poly
    ) -> Iterator[list[tuple[fmpq, fmpq]]]:
        """Centres and radii, which tend to zero, of some quotients."""
        root, bits = self.root, _FIRST_BITS
        while True:
            root = root.refine(bits)
            with working_precision(bits + _FIRST_BITS):
                t = arb(root.low).union(arb(root.high))
                below = _ball(denominator, t)
                balls = [_ball(p, t) / below for p in numerators]
                finite = all(ball.is_finite() for ball in balls)
                found = [(ball_midpoint(b), ball_midpoint(b.rad())) for b in balls if finite]
            if finite:
                yield found
            bits *= 2

    def real_root(
        self, above: fmpq_poly, below: fmpq_poly = _ONE, budget: Budget | None = None
    ) -> RealRoot:
        """``above / below`` by its own minimal polynomial. `below` is reduced, and not zero."""
        root, above, budget = self.root, self.reduced(above), budget or Budget.start(None)
        ratio, rest = divmod(above, below)
        if ratio.degree() <= 0 and not rest:
            return RealRoot.from_rational(ratio[0])
        if above == self.reduced(below * GENERATOR):
            return root
        values = shared_slot(
            "values", root.coefficients, tuple(above.coeffs()), tuple(below.coeffs())
        )
        if not values:
            # The norm of z * below - above is a power of the minimal polynomial. Interpolate it.
            monic = root.polynomial / root.coefficients[-1]
            norm, nodes = fmpq_poly(), _ONE
            for z in range(root.degree + 1):
                budget.check()
                norm += nodes * ((monic.resultant(z * below - above) - norm(z)) / nodes(z))
                nodes = nodes * (GENERATOR - z)
            values[:] = isolate(norm, budget)
        return select_root(values, (ball for [ball] in self.enclosures([above], below)), budget)

    def in_powers_of(self, base: fmpq_poly, numbers: Sequence[fmpq_poly]) -> list[fmpq_poly]:
        """Reduced `numbers` as polynomials in `base`, which generates the same field."""
        size, powers = self.root.degree, [_ONE]
        while len(powers) < size:
            powers.append(self.reduced(powers[-1] * base))
        left, right = (
            fmpq_mat([[p[k] for p in side] for k in range(size)]) for side in (powers, numbers)
        )
        return [fmpq_poly(column) for column in left.solve(right).transpose().tolist()]


@total_ordering
class Irrational:
    """An element of `field`; a rational one is an `fmpq` instead.

    Only elements of one field combine, but any two compare.
    """

    def __init__(self, field: NumberField, polynomial: fmpq_poly) -> None:
        self.field, self.polynomial = field, polynomial

    def _combine(self, other: Any, operation: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, Irrational) and other.field == self.field:
            return self.field.element(operation(self.polynomial, other.polynomial))
        if isinstance(other, int | fmpq):
            return self.field.element(operation(self.polynomial, other))
        return NotImplemented

    def __add__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: a + b)

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: a - b)

    def __rsub__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: b - a)

    def __mul__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b: a * b)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return -1 * self

    def __pow__(self, power: int) -> Any:
        return self.field.element(self.polynomial**power)

    def __truediv__(self, other: Any) -> Any:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Any) -> Any:
        return other * self.field.element(self.field.inverse(self.polynomial))

    def real_root(self) -> RealRoot:
        """The number by its own minimal polynomial."""
        return self.field.real_root(self.polynomial)

    def _side(self, other: Any) -> int:
        if not isinstance(other, Irrational):
            return self.field.sign(self.polynomial - other)
        if other.field == self.field:
            return self.field.sign(self.polynomial - other.polynomial)
        return compare(self.real_root(), other.real_root())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Irrational) and self._side(other) == 0

    def __lt__(self, other: Any) -> bool:
        return self._side(other) < 0

    def __hash__(self) -> int:
        return hash(self.real_root().coefficients)
