"""What is lost when a system's clauses are forgotten, and which to take up again."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import reduce

from flint import fmpq

from symopt.algebra.substitution import support
from symopt.checker.polynomials import Rational, Terms, add, derivative, evaluate, scale, sign
from symopt.checker.refutations import Alternative, Clause, Condition, System
from symopt.engine import Point, Role, Task
from symopt.local import stated_ranges
from symopt.local.lifted_search import all_conditions


def miss(part: Alternative, point: Point) -> tuple[Rational, bool]:
    """By about how much the point violates it, and whether it does so at all."""
    misses = [(fmpq(0), False)]
    for p, relation in part.conditions:
        value = evaluate(p, point) / max((abs(c) for m, c in p.items() if m), default=fmpq(1))
        gap = abs(value) if relation == "=" else -value
        misses.append((gap, gap > 0 or relation == ">"))
    return max([*misses, *(clause_miss(clause, point) for clause in part.clauses)])


def clause_miss(clause: Clause, point: Point) -> tuple[Rational, bool]:
    return min((miss(case, point) for case in clause), default=(fmpq(1), True))


def nearest_conditions(clauses: Sequence[Clause], point: Point) -> Iterator[Condition]:
    """Those of the alternative of each clause that the point comes nearest to meeting."""
    for clause in filter(None, clauses):
        case = min(clause, key=lambda case: miss(case, point))
        yield from case.conditions
        yield from nearest_conditions(case.clauses, point)


def _is_plainly_nonnegative(p: Terms, nonnegative: Container[int]) -> bool:
    return all(
        c > 0 and all(i in nonnegative or m.count(i) % 2 == 0 for i in m) for m, c in p.items()
    )


class Envelope:
    """A clause which says that the variable `index` touches one of the `sides` that bound it.

    It lies above them all if `sense` is 1, as for Abs and Max, and under them all if that is -1.
    """

    def __init__(self, index: int, sense: int, sides: Sequence[Terms]) -> None:
        self.index, self.sense, self.sides = index, sense, sides

    @classmethod
    def of(cls, clause: Clause, task: Task) -> "Envelope | None":
        if any(case.clauses or [r for _, r in case.conditions] != ["="] for case in clause):
            return None
        sides, known = [case.conditions[0][0] for case in clause], task.system.conditions
        used = (i for p in sides for i in support(p) if task.roles[i] is Role.AUXILIARY)
        if (index := max(used, default=None)) is None or any((p, ">=") not in known for p in sides):
            return None
        for sense in (1, -1):
            slopes = (scale(derivative(p, index), sense) for p in sides)
            if all(
                sign(s[()]) > 0
                if s.keys() == {()}
                else index not in support(s) and (s, ">") in known
                for s in slopes
            ):
                return cls(index, sense, sides)
        return None

    @property
    def is_nonnegative(self) -> bool:
        return self.sense > 0 and reduce(add, self.sides).keys() == {(self.index,)}


class Envelopes:
    """Those among a task's clauses."""

    def __init__(self, task: Task) -> None:
        self._objective = task.objective
        self._auxiliaries = {i for i, role in enumerate(task.roles) if role is Role.AUXILIARY}
        found = ((clause, Envelope.of(clause, task)) for clause in task.system.clauses)
        self._by_clause = {id(clause): envelope for clause, envelope in found if envelope}
        lows = (low for low, _ in stated_ranges(task.system))
        self._nonnegative = {i for i, low in enumerate(lows) if low is not None and low >= 0}
        self._nonnegative |= {e.index for e in self._by_clause.values() if e.is_nonnegative}

    def _keeps(self, condition: Condition, index: int, way: int) -> bool:
        """Whether it plainly stays true as the variable moves up, or for a `way` of -1 down."""
        slope = scale(derivative(condition[0], index), way)
        return not slope or (
            condition[1] != "=" and _is_plainly_nonnegative(slope, self._nonnegative)
        )

    def essential(self, system: System) -> list[Clause]:
        """The clauses without which the least value, or the user's minimizers, might change.

        The others are envelopes whose variables can move to their sides at no cost, the first
        first: on the way no condition fails, and the objective does not rise.
        """
        top, bottom = self._objective.numerator, self._objective.denominator
        occurrences: defaultdict[int, list[Condition]] = defaultdict(list)

        def note(conditions: Sequence[Condition]) -> None:
            for condition in conditions:
                for i in support(condition[0]):
                    occurrences[i].append(condition)

        kept = [clause for clause in system.clauses if id(clause) not in self._by_clause]
        note([*system.conditions, (scale(top, -1), ">="), (bottom, "=")])
        note(all_conditions(Alternative((), tuple(kept))))
        others = [(c, e) for c in system.clauses if (e := self._by_clause.get(id(c)))]
        for clause, envelope in sorted(others, key=lambda pair: -pair[1].index):
            i, is_alone = envelope.index, sum(e.index == envelope.index for _, e in others) == 1
            if not is_alone or not all(
                (r == ">=" and p in envelope.sides) or self._keeps((p, r), i, -envelope.sense)
                for p, r in occurrences[i]
            ):
                kept.append(clause)
                note(all_conditions(Alternative((), (clause,))))
        return kept

    def runaway(self, system: System, clauses: Sequence[Clause]) -> Clause | None:
        """One that alone keeps an auxiliary variable from lowering the objective without end."""
        top, bottom = self._objective.numerator, self._objective.denominator
        for clause in clauses:
            used = (support(p) for p, _ in all_conditions(Alternative((), (clause,))))
            index = max(self._auxiliaries & set().union(*used), default=None)
            if index is None or index not in support(top) - support(bottom):
                continue
            wishes = [(scale(top, -1), ">="), *system.conditions]
            if any(all(self._keeps(c, index, way) for c in wishes) for way in (1, -1)):
                return clause
        return None

    def are_tight(self, clauses: Sequence[Clause]) -> bool:
        """Whether the objective itself presses each of these inessential clauses' variables."""
        return all((self._by_clause[id(c)].index,) in self._objective.numerator for c in clauses)
