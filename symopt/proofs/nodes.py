"""What all proof nodes share: the numbering of conditions, and the table of rules.

A node names a condition by what it says. So it stays valid in any system that holds those
conditions, and gets its numbers once, when it is written.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeAlias

import sympy

from symopt.checker.notation import Rejected, read_polynomial
from symopt.checker.polynomials import Monomial, Terms, compose, constant
from symopt.checker.refutations import Clause, Condition, System, refute
from symopt.compiler.coefficients import terms_to_expr
from symopt.display.documents import Paragraph, Piece
from symopt.display.formulas import relation

Rule: TypeAlias = dict[str, Any]  # a node as JSON
ALWAYS: Condition = (constant(1), ">")  # keeps the place of a condition that others imply


def _key(condition: Condition) -> tuple[str, frozenset[Monomial]]:
    return condition[1], frozenset(condition[0])  # hashing the coefficients would be slow


class Scope:
    """The checker's system at one node: `size` conditions on `count` variables."""

    def __init__(
        self,
        count: int,
        size: int,
        is_open: bool,
        names: Iterable[tuple[Condition, int]],
        outer: "Scope | None" = None,
        clauses: tuple[Clause, ...] = (),
    ) -> None:
        self.count, self.size, self.is_open, self._outer = count, size, is_open, outer
        self.clauses = clauses
        self._names: dict[tuple[str, frozenset[Monomial]], list[tuple[Terms, int]]] = {}
        for condition, number in names:
            self._names.setdefault(_key(condition), []).append((condition[0], number))

    @classmethod
    def of(cls, system: System) -> "Scope":
        return cls(system.count, 0, True, (), None, system.clauses).assuming(*system.conditions)

    def assuming(self, *conditions: Condition, clauses: tuple[Clause, ...] = ()) -> "Scope":
        names = ((condition, k) for k, condition in enumerate(conditions, self.size))
        is_open = self.is_open and all(relation == ">" for _, relation in conditions)
        return Scope(
            self.count, self.size + len(conditions), is_open, names, self, self.clauses + clauses
        )

    def find(self, condition: Condition) -> int | None:
        """The number of the latest such condition."""
        key, scope = _key(condition), self
        while True:
            for p, number in reversed(scope._names.get(key, ())):
                if p is condition[0] or p == condition[0]:
                    return number
            if scope._outer is None:
                return None
            scope = scope._outer

    def number(self, condition: Condition) -> int:
        if (number := self.find(condition)) is None:
            raise LookupError("a proof names a condition that is not assumed")
        return number


@dataclass(frozen=True)
class ProofStep:
    """A node of a checked proof. Its conditions, and its variables `new`, are in the user's."""

    symbols: tuple[sympy.Expr, ...]
    conditions: tuple[Condition, ...]
    new: Sequence[Terms]
    label: str = ""
    clauses: tuple[Clause, ...] = ()

    @property
    def system(self) -> System:
        """For the checker's readers, which ask only for its sizes."""
        return System(len(self.new), self.conditions, tuple(range(len(self.new))), self.clauses)

    def assuming(self, *conditions: Condition) -> "ProofStep":
        return replace(self, conditions=self.conditions + conditions)

    def restored(self, p: Terms) -> Terms:
        return compose(p, self.new)

    def read(self, data: Any) -> Terms:
        return self.restored(read_polynomial(data, len(self.new)))

    def expression(self, p: Terms) -> sympy.Expr:
        return terms_to_expr(p, self.symbols)

    def phrase(self, condition: Condition) -> list[Piece]:
        return [relation(self.expression(condition[0]), condition[1], 0)]

    def steps(self, rule: Rule) -> Iterator[Paragraph]:
        return Refutation.by_name[rule["rule"]].explain(rule, self)


class Refutation(ABC):
    """A proof that the conditions which it names have no common solution."""

    by_name: ClassVar[dict[str, type["Refutation"]]] = {}

    def __init_subclass__(cls, rule: str) -> None:
        cls.by_name[rule] = cls

    @abstractmethod
    def write(self, scope: Scope) -> Rule: ...

    @staticmethod
    @abstractmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        """From the data that the checker accepted, which is all that a saved file has."""


class WitnessRule(ABC):
    """A proof that a point, or a curve, exists."""

    by_name: ClassVar[dict[str, type["WitnessRule"]]] = {}

    def __init_subclass__(cls, rule: str) -> None:
        cls.by_name[rule] = cls

    @abstractmethod
    def write(self) -> Rule: ...

    @staticmethod
    @abstractmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        """A sentence without its end, which says that the point is feasible."""


def is_accepted(system: System, proof: Refutation | None) -> bool:
    """Whether the checker accepts a refutation that will go into no certificate."""
    try:
        refute(system, proof and proof.write(Scope.of(system)))
    except (Rejected, LookupError, ValueError):  # it may name what the system does not assume
        return False
    return True


def uses_rule(part: Any, *names: str) -> bool:
    """Whether one of these rules occurs anywhere in a part of a written proof."""
    pending = [part]
    while pending:
        if isinstance(part := pending.pop(), dict):
            if part.get("rule") in names:
                return True
            pending += part.values()
        elif isinstance(part, list):
            pending += part
    return False
