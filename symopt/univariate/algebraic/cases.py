"""Refuting any system in one variable that has no solution.

Where no single identity is at hand, rational points cut the line into cells. On most cells one
condition is false throughout. Any other holds one root, whose minimal polynomial tells the root
from its two sides.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from symopt.budget import Budget
from symopt.proofs import Refutation, Split
from symopt.univariate.algebraic.conditions import Condition, SignTable, sparse
from symopt.univariate.algebraic.identities import DenseIdentity, IdentitySearch
from symopt.univariate.algebraic.intervals import X


class _Cell(NamedTuple):
    """From the sample numbered `start` to the next cell's, with a condition false on all of it."""

    start: int
    false: int | None


class _Cases:
    def __init__(self, conditions: Sequence[Condition], budget: Budget) -> None:
        self._table, self._budget = SignTable(conditions, budget), budget
        self._order = sorted(range(len(conditions)), key=lambda i: len(conditions[i].polynomial))

    def _false_on(self, piece: int) -> list[int]:
        """The conditions that fail on a piece, from the lowest degree up."""
        return [i for i in self._order if not self._table.holds[i][piece]]

    def _reach(self, index: int, start: int) -> int:
        """The last gap up to which the condition stays false."""
        row = [*self._table.holds[index], True]
        return (row.index(True, 2 * start) - 1) // 2

    def cells(self) -> list[_Cell]:
        cells: list[_Cell] = []
        start, last = 0, len(self._table.roots)
        while start < last or not cells:
            reaches = {i: self._reach(i, start) for i in self._false_on(2 * start)}
            best = max(reaches, key=reaches.__getitem__)
            cells.append(_Cell(start, best if reaches[best] > start or not last else None))
            start = max(reaches[best], start + 1)
        return cells

    def _by_lukacs(self, conditions: list[Condition], goal: int, *divisors: int) -> Refutation:
        identity = IdentitySearch(conditions, goal, self._budget).on_hull(divisors)
        assert identity is not None, "the table shows the condition false on the cell"
        return identity.node(conditions, self._budget)

    def _about_root(self, conditions: list[Condition], k: int) -> Refutation:
        m, new = self._table.roots[k].polynomial, len(conditions)
        gaps = (k, k + 1) if m(self._table.samples[k]) < 0 else (k + 1, k)
        below, above = (
            self._by_lukacs([*conditions, Condition(s * m, ">")], self._false_on(2 * gap)[0], new)
            for s, gap in zip((-1, 1), gaps)
        )
        # A condition that fails at the root, but not all around it, is strict and zero there.
        strict = self._false_on(2 * k + 1)[0]
        at = DenseIdentity(cofactors=[(new, -conditions[strict].polynomial // m)])
        at.add([strict], fmpq(1))
        return Split(
            sparse(m), below, above, at.node([*conditions, Condition(m, "=")], self._budget)
        )

    def refute(self, conditions: list[Condition], cells: Sequence[_Cell]) -> Refutation:
        if len(cells) > 1:
            half = len(cells) // 2
            cut = X - self._table.samples[cells[half].start]
            return Split(
                sparse(cut),
                below=self.refute([*conditions, Condition(-cut, ">")], cells[:half]),
                above=self.refute([*conditions, Condition(cut, ">=")], cells[half:]),
            )
        start, false = cells[0]
        if false is None:
            return self._about_root(conditions, start)
        return self._by_lukacs(conditions, false)


def refute(conditions: Sequence[Condition], budget: Budget) -> Refutation:
    """The proof that conditions with no common solution have none; the last is the goal."""
    if identity := IdentitySearch(conditions, len(conditions) - 1, budget).with_all_means():
        return identity.node(conditions, budget)
    cases = _Cases(conditions, budget)
    return cases.refute(list(conditions), cases.cells())
