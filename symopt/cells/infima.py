"""The exact infimum: with a level above the objective as the first free variable."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import fmpq, fmpq_poly

from symopt.algebra.objectives import Objective
from symopt.algebra.real_roots import RealRoot, compare, isolate
from symopt.algebra.rings import to_terms
from symopt.budget import Budget
from symopt.cells.decision import start_of
from symopt.cells.search import Sample, Search, projection_order
from symopt.checker.cylinders import Decomposition, Imprecise, SignCondition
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


class _Lowest:
    def __init__(self, count: int, objective: Objective, budget: Budget) -> None:
        self._level, self._budget = count, budget
        self._room = add(multiply(variable(count), objective.denominator), objective.numerator, -1)
        self.best: Infimum | None = None

    def visit(self, sample: Sample) -> None:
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
        for k, level in enumerate(levels):
            left = _as_real_root(roots[k - 1], self._budget) if k else None
            if (
                left
                and self.best
                and self.best.value
                and compare(left, self.best.value, self._budget) >= 0
            ):
                return
            if (fibre := next(cells.inhabited({t: level}), None)) is None:
                continue
            bits = fibre.decide(conditions)[1]
            while True:
                try:
                    with working_precision(bits):
                        meets = [
                            min(fibre.holds(c, b) for c in conditions)
                            for b in fibre.solutions([], bits)
                        ]
                    break
                except Imprecise:
                    bits *= 2
            equations = [to_terms(known.equations[j].p) for _, j in branch.links]
            point: list[fmpq] = [fibre.values[i] for i in order]
            sheet = SheetWitness(
                sheets.main,
                equations,
                [to_terms(f.p) for f in signed],
                order[1:],
                point,
                meets.index(True),
                bits,
            )
            self.best = Infimum(left, sheet)
            if left is None:
                raise _Unbounded
            return


def infimum(
    system: System, objective: Objective, tiers: Sequence[int], budget: Budget
) -> Infimum | None:
    """None if nothing is feasible. The rest is as for `decide_system`."""
    lowest = _Lowest(system.count, objective, budget)
    with suppress(_Unbounded):
        Search(tiers, lowest.visit, is_exhaustive=True).refute(start_of(system, 1))
    return lowest.best
