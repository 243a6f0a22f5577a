"""The tree of cases on a task's clauses and integers, and what its relaxations prove together."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from symopt.checker.polynomials import Rational
from symopt.checker.refutations import Clause, System
from symopt.engine import Attempt, Findings, Limit, Point, Task, Witness
from symopt.proofs import ClauseSplit, IntegerSplit, Refutation


class Floor(NamedTuple):
    """A lower bound, ordered by strength. `infinity` is the sign of an infinite one."""

    infinity: int
    level: Rational = fmpq(0)
    is_strict: bool = False


NO_FLOOR, EMPTY = Floor(-1), Floor(1)


class Rounding(NamedTuple):
    """An integer variable, and the value about which it is split."""

    variable: int
    value: int


@dataclass(eq=False)
class Case:
    """`system` has the clauses that are still to be chosen from. `found` is of its relaxation."""

    system: System
    found: Findings
    depth: int = 0
    inherited: Floor = NO_FLOOR
    keeps_integers: bool = False
    stream: Iterator[Attempt] | None = None  # of attempts at the relaxation, once that is posed
    essential: list[Clause] = field(default_factory=list)
    loose: list[int] = field(default_factory=list)  # integer variables that are taken for reals
    seen: tuple[Witness | None, Limit | None] = (None, None)
    guide: Point | None = None  # near the relaxation's best point, or far along its curve
    split: Clause | Rounding | None = None
    cases: "list[Case]" = field(default_factory=list)

    @property
    def is_exact(self) -> bool:
        """Whether the relaxation has the case's own least value, at the same user's variables."""
        return self.stream is not None and not (self.essential or self.loose)

    @property
    def own_floor(self) -> Floor:
        if self.found.infeasibility is not None:
            return EMPTY
        return Floor(0, bound.level, bound.is_strict) if (bound := self.found.bound) else NO_FLOOR

    @property
    def floor(self) -> Floor:
        return max(self.own_floor, min((case.floor for case in self.cases), default=NO_FLOOR))

    def within(self, ceiling: Floor) -> Iterator["Case"]:
        """This case and those under it, less the ones whose bounds exceed the `ceiling`."""
        if self.own_floor <= ceiling:
            yield self
            for case in self.cases:
                yield from case.within(ceiling)

    def divide(self, split: Clause | Rounding, systems: list[System]) -> None:
        inherited = max(self.inherited, self.own_floor)
        self.split = split
        self.cases = [
            Case(system, Findings(self.found.goal), self.depth + 1, inherited) for system in systems
        ]

    def proof(self, task: Task, floor: Floor) -> Refutation:
        """Of a `floor` that is no higher than the case's, with no more splits than it needs."""
        if (infeasibility := self.found.infeasibility) is not None:
            return infeasibility
        if (bound := self.found.bound) is not None and self.own_floor >= floor:
            return bound.weakened(task, floor.level, is_strict=floor.is_strict).proof
        assert self.split is not None
        proofs = [case.proof(task, floor) for case in self.cases]
        if isinstance(self.split, Rounding):
            return IntegerSplit(*self.split, *proofs)
        return ClauseSplit(self.split, proofs)
