"""Real algebraic numbers, given by a polynomial and an interval on which it changes sign."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from .notation import (
    Rejected,
    read_fields,
    read_number,
    read_polynomial,
    require,
    write_number,
    write_polynomial,
)
from .polynomials import (
    Rational,
    Terms,
    accumulate,
    degree,
    derivative,
    enclose,
    evaluate,
    scale,
    sign,
)
from .work import spend

_MAX_BISECTIONS = 4096


def remainder(p: Terms, divisor: Terms) -> Terms:
    """The remainder of one polynomial in variable 0 by another, which is not zero."""
    rest, size = dict(p), degree(divisor)
    while rest and (top := degree(rest)) >= size:
        spend(len(rest) / 8)
        accumulate(rest, divisor, -rest[(0,) * top] / divisor[(0,) * size], (0,) * (top - size))
    return rest


@dataclass(frozen=True)
class Root:
    """A zero of `polynomial`, in variable 0, between `low` and `high`."""

    polynomial: Terms
    low: Rational
    high: Rational

    @classmethod
    def read(cls, data: Any) -> "Root":
        data = read_fields(data, "a root", "polynomial low high")
        p = read_polynomial(data["polynomial"], 1)
        low, high = read_number(data["low"]), read_number(data["high"])
        require(low < high, "a root's interval is empty")
        require(
            evaluate(p, [low]) * evaluate(p, [high]) < 0, "a root's interval has no sign change"
        )
        return cls(p, low, high)

    def write(self) -> dict[str, Any]:
        return {
            "polynomial": write_polynomial(self.polynomial),
            "low": write_number(self.low),
            "high": write_number(self.high),
        }

    def negated(self) -> "Root":
        mirrored = {m: c * (-1) ** len(m) for m, c in self.polynomial.items()}
        return Root(mirrored, -self.high, -self.low)

    def is_unique(self) -> bool:
        """Whether the interval holds just one zero, by Sturm's theorem."""
        chain = [self.polynomial, derivative(self.polynomial, 0)]
        while chain[-1]:
            chain.append(scale(remainder(chain[-2], chain[-1]), -1))

        def changes(x: Rational) -> int:
            signs = [s for p in chain if (s := sign(evaluate(p, [x])))]
            return sum(a != b for a, b in pairwise(signs))

        return changes(self.low) - changes(self.high) == 1

    def sign_of(self, p: Terms) -> int:
        """The sign of `p` at this root. The bisection is the same for every `p`."""
        spend(25)
        p = remainder(p, self.polynomial)
        low, high, at_low = self.low, self.high, sign(evaluate(self.polynomial, [self.low]))
        for _ in range(_MAX_BISECTIONS):
            middle = (low + high) / 2
            value, error = enclose(p, [middle], [high - middle])
            at_middle = sign(evaluate(self.polynomial, [middle]))
            if abs(value) > error or error == 0 or at_middle == 0:
                return sign(value)
            low, high = (middle, high) if at_middle == at_low else (low, middle)
        raise Rejected("a sign at an algebraic number could not be decided")
