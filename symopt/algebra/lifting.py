"""How the user's variables determine the auxiliary ones."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import prod

from flint import fmpq

from symopt.algebra.dyadics import root_below
from symopt.algebra.substitution import support
from symopt.checker.definitions import consequences, meaning
from symopt.checker.polynomials import Rational, evaluate, sign
from symopt.checker.refutations import Alternative, Condition
from symopt.checker.statement import (
    ALGEBRAIC,
    ALLOWED_SIGNS,
    Constraint,
    Definition,
    Junction,
    Predicate,
    Quotient,
    Statement,
)
from symopt.checker.systems import as_alternative

_FEW_VARIABLES = 3  # in which exact algebra takes one root in its stride


@dataclass(frozen=True)
class Lifting:
    """The definitions of a statement whose divisors are known to have `signs`."""

    statement: Statement
    signs: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of the user's variables."""
        return len(self.statement.variables)

    @cached_property
    def definitions(self) -> dict[int, Definition]:
        return dict(enumerate(self.statement.auxiliaries, self.size))

    @cached_property
    def inputs(self) -> dict[int, set[int]]:
        """For each auxiliary variable, those that its definition names."""
        divisors = self.statement.divisors
        return {
            index: {
                i
                for f in definition.functions()
                for p in (f.numerator, *(divisors[k] for k in f.over))
                for i in support(p)
            }
            for index, definition in self.definitions.items()
        }

    @cached_property
    def constants(self) -> set[int]:
        """The variables that have one value, such as pi."""
        known = set(range(self.statement.free, self.statement.count))
        for index, inputs in self.inputs.items():
            if inputs <= known:
                known.add(index)
        return known

    @cached_property
    def roots(self) -> list[int]:
        """The variables that stand for roots, other than constants."""
        named = (i for i, definition in self.definitions.items() if definition.name == "root")
        return [i for i in named if i not in self.constants]

    @property
    def has_hard_roots(self) -> bool:
        """Whether a search does better in the user's variables than on the roots' equations."""
        return len(self.roots) > (self.size <= _FEW_VARIABLES)

    @cached_property
    def consequences(self) -> tuple[Condition, ...]:
        """The conditions that hold at each point of the graphs."""
        return as_alternative(self.statement, consequences(self.statement), self.signs).conditions

    @cached_property
    def meanings(self) -> Alternative:
        """What holds of itself once the algebraic definitions have been evaluated."""
        parts = [
            part
            for index, definition in self.definitions.items()
            if definition.name in ALGEBRAIC
            for part in meaning(self.statement, index, definition)
        ]
        return as_alternative(self.statement, parts, self.signs)

    def evaluated(self, point: Sequence[Rational]) -> tuple[Rational, ...]:
        """With each algebraic definition applied in turn, where it has a value.

        That is exact, but for an irrational root.
        """
        values = list(point)
        for index, definition in self.definitions.items():
            if definition.name in ALGEBRAIC:
                with suppress(ZeroDivisionError):
                    values[index] = self._value(definition, values)
        return tuple(values)

    def _at(self, f: Quotient, point: Sequence[Rational]) -> Rational:
        below = prod(evaluate(self.statement.divisors[i], point) for i in f.over)
        return fmpq(evaluate(f.numerator, point)) / below

    def _holds(self, test: Predicate, point: Sequence[Rational]) -> bool:
        if isinstance(test, Constraint):
            return sign(self._at(test.function, point)) in ALLOWED_SIGNS[test.relation]
        return (all if test.kind == "and" else any)(self._holds(p, point) for p in test.parts)

    def _value(self, definition: Definition, point: Sequence[Rational]) -> Rational:
        values, name = [self._at(f, point) for f in definition.arguments], definition.name
        if definition.test is not None:
            return values[not self._holds(definition.test, point)]
        if name == "root":
            return root_below(max(values[0], fmpq(0)), definition.order)
        if name == "sign":
            return fmpq(sign(values[0]))
        return abs(values[0]) if name == "abs" else (min if name == "min" else max)(values)

    @cached_property
    def pieces(self) -> Alternative:
        """That each root is defined, and on which side of each jump a point lies."""
        parts: list[Predicate] = []
        for d in self.definitions.values():
            if d.name == "root":
                parts.append(Constraint(d.arguments[0], ">="))
            elif test := d.test or (Constraint(d.arguments[0], ">") if d.name == "sign" else None):
                parts.append(Junction("or", (test, test.negated())))
        return as_alternative(self.statement, parts, self.signs)
