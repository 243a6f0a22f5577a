"""The function to minimize, as a ratio of polynomials."""

from collections.abc import Sequence
from dataclasses import dataclass

from symopt.checker.polynomials import (
    Rational,
    Terms,
    add,
    compose,
    derivative,
    evaluate,
    multiply,
    product,
    rational,
    scale,
)
from symopt.checker.refutations import Condition
from symopt.checker.statement import Quotient, Statement
from symopt.checker.systems import cleared, orientation


def squared_norm(count: int) -> Terms:
    return {(i, i): rational(1) for i in range(count)}


@dataclass(frozen=True)
class Objective:
    """A ratio to minimize, whose denominator is positive on the feasible set."""

    numerator: Terms
    denominator: Terms

    @classmethod
    def of(cls, statement: Statement, function: Quotient, signs: Sequence[int] = ()) -> "Objective":
        """One of the statement's functions, given what is known of its divisors' signs."""
        below = product(statement.divisors[i] for i in function.over)
        return cls(
            cleared(statement, function, signs),
            multiply(below, orientation(statement, function, signs)),
        )

    @property
    def is_polynomial(self) -> bool:
        return self.denominator == {(): 1}

    def above(self, level: Rational) -> Terms:
        """A polynomial with the sign of ``objective - level``."""
        return add(self.numerator, self.denominator, -level)

    def below(self, level: Rational) -> Condition:
        """The condition that a proof of the bound `level` refutes."""
        return scale(self.above(level), -1), ">"

    def slope(self, index: int) -> Terms:
        """A partial derivative, times the square of the denominator."""
        top, bottom = self.numerator, self.denominator
        first, second = derivative(top, index), derivative(bottom, index)
        return add(multiply(first, bottom), multiply(top, second), -1)

    def at(self, point: Sequence[Rational]) -> Rational:
        return evaluate(self.numerator, point) / evaluate(self.denominator, point)

    def substituted(self, images: list[Terms]) -> "Objective":
        return Objective(compose(self.numerator, images), compose(self.denominator, images))
