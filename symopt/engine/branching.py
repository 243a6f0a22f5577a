"""Integer variables, by branch and bound."""

import math
from dataclasses import dataclass, replace

from flint import fmpq

from symopt.algebra.dyadics import round_to
from symopt.algebra.points import AlgebraicPoint
from symopt.checker.polynomials import Rational, Terms, add, constant, scale, variable
from symopt.checker.refutations import Condition
from symopt.engine.candidates import Candidates
from symopt.engine.cases import PLACEHOLDER, Fork, Leaf, leaves, write_tree
from symopt.engine.curves import Hints, WitnessCurve, find_curve
from symopt.engine.escapes import limit_of, look_for_curve
from symopt.engine.feasibility import Witness, point_rule
from symopt.engine.findings import Findings
from symopt.engine.loop import Run
from symopt.engine.optimizers import Optimizer
from symopt.engine.refuting import Refuter, by_inequalities, refute_trivially
from symopt.engine.tasks import Context, Task
from symopt.local import Minimizer, feasible_ranges
from symopt.sos import decimal_below

# All empirical.
_WORTH_A_RELAXATION = 24  # points in a case, below which trying each is quicker
_PRUNING_SHAPES = 2
_PRUNING_ENTRIES = 2000
_MAX_DEPTH = 120
_CLEARANCE = fmpq(1, 10**6)  # of the objective's height: a case this close to the best is opened

Ends = tuple[int | None, int | None]


class _Stop(Exception):
    """The tree cannot be finished, or need not be."""


@dataclass(frozen=True)
class _Case:
    """`ranges` only guide the search: what lies beyond them is a case too."""

    task: Task
    ranges: dict[int, Ends]
    near: tuple[Rational, ...] | None = None  # a good point of the case's real relaxation
    fixed: frozenset[int] = frozenset()

    def width(self, index: int) -> float:
        low, high = self.ranges[index]
        return math.inf if low is None or high is None else max(high - low + 1, 0)

    def narrowed(self, index: int, condition: Condition, ends: Ends) -> "_Case":
        fixed = self.fixed | {index} if condition[1] == "=" else self.fixed
        return _Case(self.task.assuming(condition), {**self.ranges, index: ends}, self.near, fixed)


def _offset(index: int, k: int) -> Terms:
    return add(variable(index), constant(-k))


class Branching:
    """One minimization with integer variables. With `any_point`, the first point ends it."""

    def __init__(self, task: Task, context: Context, *, any_point: bool = False) -> None:
        self.task, self.context, self.findings = task, context, Findings()
        self._any_point, self._is_pure = any_point, len(task.system.integers) == task.system.count
        self._height: Rational = fmpq(1)
        self._cases = 0

    @property
    def _quiet(self) -> Context:
        return replace(self.context, steps=[])

    def _record(self, leaf: Findings) -> None:
        found = self.findings
        if leaf.witness and (found.witness is None or leaf.witness.level < found.witness.level):
            is_first = found.witness is None
            found.witness, found.points, found.converged = leaf.witness, leaf.points, leaf.converged
            found.optimizers = leaf.optimizers
            if self._any_point:
                raise _Stop
            if is_first and found.is_endless and leaf.witness.point:
                # A ray meets an equality in integers only if it starts from such a solution.
                hints = Hints(feasible=(leaf.witness.point,))
                self._stop_if_unbounded(
                    find_curve(self.task, hints, self.context.budget, thorough=False)
                )

    def _stop_if_unbounded(self, escape: WitnessCurve | None) -> None:
        if escape is not None and escape.limit is None:
            self.findings.kind, self.findings.escape = "unbounded", escape
            raise _Stop

    def _at_point(self, case: _Case) -> Findings:
        point = tuple(fmpq(case.ranges[i][0]) for i in range(len(case.ranges)))
        value = case.task.objective.at(point)
        witness, best = Witness(point_rule(point), value, point), Minimizer(point, value, None, 0)
        exact = Optimizer(AlgebraicPoint.from_rationals(point))
        return Findings("bounds", value, None, witness, None, [best], [exact], True, True, True)

    def _over_the_reals(self, task: Task) -> Findings:
        run = Run(task, self._quiet)
        leaf = run.findings
        run.search(first=True)
        self._record(leaf)
        run.solve()
        if leaf.kind == "unbounded":
            self.findings.kind, self.findings.escape = leaf.kind, leaf.escape
        if leaf.kind == "not_attained" and leaf.escape and leaf.escape.limit:
            leaf.floor = limit_of(leaf.escape)
            if not leaf.escape.limit.is_rational:  # its proof has a variable more than the tree
                leaf.kind, leaf.floor = (
                    "bounds",
                    decimal_below(leaf.floor, run.candidates.widest_gap),
                )
                refuted = task.system.assuming(task.objective.below(leaf.floor))
                leaf.refutation = Refuter(refuted, task.free, self._quiet, "").attempt(math.inf)
        if leaf.refutation is None:
            self._record(leaf)
            raise _Stop
        return leaf

    def _relax(self, case: _Case) -> Findings | _Case:
        """Rule out a case by its real relaxation, or else give it a good point of that."""
        task, witness = case.task, self.findings.witness
        candidates = Candidates(task, self._quiet)
        if case.near is None:
            candidates.search(first=True)
            self._height = candidates.scaled.height
        else:
            candidates.offer([case.near])
        if case.near is None and math.inf in map(case.width, case.ranges):
            self._stop_if_unbounded(look_for_curve(candidates, self._quiet, thorough=False))
        best, level, system = candidates.best, None, task.system
        if witness is not None:
            step = min(self._height, abs(witness.level) or self._height) * _CLEARANCE
            level = round_to(witness.level, step) + 2 * step
            system = system.assuming(task.objective.below(level))
        if best is None or (level is not None and best.value > level):
            refuter = Refuter(system, task.free, self._quiet, "")
            del refuter.orders[_PRUNING_SHAPES:]
            entries = max(_PRUNING_ENTRIES, *(order.entries() for order in refuter.orders[:1]), 0)
            if proof := refuter.attempt(entries):
                return Findings("infeasible" if level is None else "bounds", level, proof)
        return replace(case, near=best.point) if best else case

    def _explore(self, case: _Case, depth: int) -> Leaf | Fork:
        task, budget = case.task, self.context.budget
        budget.check()
        self._cases += 1
        pending = sorted(case.ranges.keys() - case.fixed, key=lambda i: (case.width(i) > 1, i))
        is_small = self._is_pure and 0 < math.prod(map(case.width, pending)) <= _WORTH_A_RELAXATION
        empty = by_inequalities(task.system, budget)
        if empty is None and not (is_small and pending):
            empty = refute_trivially(task.system, task.free, budget)
        if empty is not None:
            return Leaf(task.system, Findings("infeasible", refutation=empty))
        is_forced = bool(pending) and case.width(pending[0]) == 1
        relaxed = case if is_small or is_forced else self._relax(case)
        if isinstance(relaxed, Findings):
            return Leaf(task.system, relaxed)
        if not pending:
            leaf = self._at_point(case) if self._is_pure else self._over_the_reals(task)
            self._record(leaf)
            return Leaf(task.system, leaf)
        if depth > _MAX_DEPTH + len(case.ranges):
            raise _Stop

        i = pending[0]
        low, high = case.ranges[i]
        k = int(relaxed.near[i].round()) if relaxed.near else 0
        k = k if low is None else max(low, k)
        k = k if high is None else min(high, k)
        under = (low if low is not None and low < k else None, k - 1)
        over = (k + 1, high if high is not None and high > k else None)
        at, below, above = (
            self._explore(relaxed.narrowed(i, condition, ends), depth + 1)
            for condition, ends in (
                ((_offset(i, k), "="), (k, k)),
                ((scale(_offset(i, k - 1), -1), ">="), under),
                ((_offset(i, k + 1), ">="), over),
            )
        )
        return Fork(i, k, below, at, above)

    def _conclude(self, tree: Leaf | Fork) -> None:
        found, bounded = self.findings, [leaf for leaf in leaves(tree) if leaf.floor is not None]
        floor = min((leaf.floor for leaf in bounded if leaf.floor is not None), default=None)
        found.refutation, found.floor = (
            write_tree(tree, self.task, floor, self.context.budget),
            floor,
        )
        lowest = [leaf for leaf in bounded if leaf.floor == floor]
        if floor is None:
            found.kind = "infeasible"
        elif all(leaf.kind == "not_attained" for leaf in lowest):
            found.kind, found.escape = "not_attained", lowest[0].escape
        elif found.witness is not None:
            tied = [leaf for leaf in bounded if leaf.floor <= found.witness.level]
            tied.sort(key=lambda leaf: (leaf.witness is None, leaf.witness and leaf.witness.level))
            listed = [leaf for leaf in tied if leaf.converged or leaf.complete]
            found.points = [m for leaf in listed for m in leaf.points] or found.points
            found.optimizers = [o for leaf in tied for o in leaf.optimizers]
            found.converged = bool(listed) and listed[0] is tied[0]
            found.attained = all(leaf.attained for leaf in tied)
            found.complete = all(leaf.complete for leaf in tied)

    def solve(self) -> None:
        task = self.task.assuming(PLACEHOLDER)
        real, ranges = feasible_ranges(task.system, self.context.budget), {}
        for i in task.system.integers:
            low, high = real[i]
            ranges[i] = (
                None if low is None else int((low - _CLEARANCE).ceil()),
                None if high is None else int((high + _CLEARANCE).floor()),
            )
        self.findings.is_endless = any(None in ends for ends in ranges.values())
        try:
            self._conclude(self._explore(_Case(task, ranges), 0))
        except _Stop:
            return
        finally:
            self.context.record("branch", f"{self._cases} cases")
