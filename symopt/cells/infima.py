"""The exact infimum: with a level above the objective as the first free variable."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from flint import fmpq, fmpq_poly

from symopt.algebra.objectives import Objective
from symopt.algebra.real_roots import RealRoot, compare, isolate
from symopt.algebra.rings import to_terms
from symopt.budget import Budget
from symopt.cells.branches import Sample
from symopt.cells.decision import start_of
from symopt.cells.search import Search, projection_order
from symopt.checker.cylinders import Decomposition, Fibre, Imprecise, SignCondition
from symopt.checker.elimination import Poly, distinct_factors
from symopt.checker.polynomials import add, multiply, variable
from symopt.checker.precision import working_precision
from symopt.checker.refutations import System
from symopt.checker.samples import IsolatedRoot
from symopt.proofs import SheetWitness


@dataclass(frozen=True)
class Infimum:
    """`value` is None for minus infinity. The `sheet` is feasible, and falls to it."""

    value: RealRoot | None
    sheet: SheetWitness


class _Unbounded(Exception):
    pass


def _as_real_root(root: IsolatedRoot, budget: Budget) -> RealRoot:
    """With the same interval, which holds no root of any other projection factor."""
    for own in isolate(fmpq_poly(list(root.coefficients)), budget):
        sides = [own.sign_of(fmpq_poly([-end, 1])) for end in (root.low, root.high)]
        if sides[0] >= 0 >= sides[1]:
            return replace(own, low=root.low, high=root.high)
    raise AssertionError("an isolating interval holds a root")


def _branch_of(fibre: Fibre, conditions: Sequence[SignCondition]) -> tuple[int, int]:
    """The number of a solution that meets the conditions, at the precision that shows all signs."""
    bits = fibre.decide(conditions)[1]
    while True:
        with suppress(Imprecise), working_precision(bits):
            meets = [min(fibre.holds(c, b) for c in conditions) for b in fibre.solutions([], bits)]
            return meets.index(True), bits
        bits *= 2


class InfimumSearch:
    """A search that goes on where it was stopped. The arguments are as for `decide_system`."""

    def __init__(
        self, system: System, objective: Objective, tiers: Sequence[int], budget: Budget
    ) -> None:
        self._system, self._level, self._budget = system, system.count, budget
        self._room = add(
            multiply(variable(system.count), objective.denominator), objective.numerator, -1
        )
        self._search = Search(tiers, self._visit, is_exhaustive=True)
        self.best: Infimum | None = None

    def finish(self) -> Infimum | None:
        """None if nothing is feasible."""
        if self.best is None or self.best.value is not None:
            with suppress(_Unbounded):
                self._search.refute(start_of(self._system, 1))
        return self.best

    def _visit(self, sample: Sample) -> None:
        branch, t = sample.branch, self._level
        known, sheets, room = branch.known, branch.sheets, Poly.of(self._room, branch.known.ring)
        conditions = [*branch.conditions, SignCondition.of(room)]
        signed = distinct_factors([room, *(known.inequalities[k] for k in branch.taken)])
        # Even powers count for nothing in a sign, but the witness must know them to be nonzero.
        conditions += [
            SignCondition(1, (f, f)) for f in signed if all(f not in c.factors for c in conditions)
        ]
        order = projection_order(sheets.critical(signed), set(range(t + 1)) - set(sheets.main), t)
        cells = Decomposition(sheets, conditions, order)
        # The level's range must not be cut short, since its ends are what is sought.
        roots, levels = cells.line({}, is_whole=True)
        if self.best is not None and (best := self.best.value) is not None:
            # Only the gaps that start under the best value so far can improve on it.
            def is_no_better(root: IsolatedRoot) -> bool:
                if root.low > best.high or root.high < best.low:
                    return root.low > best.high
                return compare(_as_real_root(root, self._budget), best, self._budget) >= 0

            del levels[bisect_left(roots, True, key=is_no_better) + 1 :]

        @cache
        def under(level: fmpq) -> Fibre | None:
            return next(cells.inhabited({t: level}), None)

        # What is under one level is under all higher ones.
        if self.best and under(levels[-1]) is None:
            return
        k = bisect_left(levels, True, hi=len(levels) - 1, key=lambda level: bool(under(level)))
        if (fibre := under(levels[k])) is None:
            return
        equations = [to_terms(known.equations[j].p) for _, j in branch.links]
        sheet = SheetWitness(
            sheets.main,
            equations,
            [to_terms(f.p) for f in signed],
            order[1:],
            [fibre.values[i] for i in order],
            *_branch_of(fibre, conditions),
        )
        self.best = Infimum(_as_real_root(roots[k - 1], self._budget) if k else None, sheet)
        if not k:
            raise _Unbounded
