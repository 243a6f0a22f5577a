"""How the user's variables determine the auxiliary ones."""

from dataclasses import dataclass
from functools import cached_property

from symopt.algebra.substitution import support
from symopt.checker.definitions import consequences, meaning
from symopt.checker.refutations import Alternative, Condition
from symopt.checker.statement import (
    ALGEBRAIC,
    Constraint,
    Definition,
    Junction,
    Predicate,
    Statement,
)
from symopt.checker.systems import as_alternative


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
