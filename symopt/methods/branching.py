"""Integer variables, by branch and bound."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq

from symopt.algebra.dyadics import decimal_below, round_to
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.algebra.real_roots import RealRoot
from symopt.checker.polynomials import Rational
from symopt.checker.refutations import Condition
from symopt.engine import (
    Attempt,
    Context,
    Cutoff,
    Findings,
    Gap,
    Limit,
    LowerBound,
    Means,
    Method,
    Optimizers,
    Point,
    Task,
    Witness,
    effort,
    solve,
)
from symopt.local import feasible_ranges
from symopt.methods.candidates import Candidates
from symopt.methods.curves import Hints, find_curve
from symopt.methods.limits import look_for_curve
from symopt.methods.refuting import Refuter, by_inequalities, refute_trivially
from symopt.proofs import IntegerSplit, Refutation

_CLEARANCE = fmpq(1, 10**6)  # of the objective's height: a case this close to the best is opened

Ends = tuple[int | None, int | None]


class _Stop(Exception):
    """The tree cannot be finished, or need not be."""


@dataclass(frozen=True)
class _Case:
    """`ranges` only guide the search: what lies beyond them is a case too."""

    conditions: tuple[Condition, ...]
    ranges: dict[int, Ends]
    near: Point | None = None  # a good point of the case's real relaxation
    fixed: frozenset[int] = frozenset()

    def width(self, index: int) -> float:
        low, high = self.ranges[index]
        return math.inf if low is None or high is None else max(high - low + 1, 0)

    def narrowed(self, index: int, condition: Condition, ends: Ends) -> "_Case":
        fixed = self.fixed | {index} if condition[1] == "=" else self.fixed
        return _Case((*self.conditions, condition), {**self.ranges, index: ends}, self.near, fixed)


@dataclass(frozen=True)
class _Leaf:
    """A closed case. At a single point, the bound is left to be proved for the final level."""

    task: Task
    found: Findings
    level: Rational | None = None


@dataclass(frozen=True)
class _Fork:
    index: int
    value: int
    cases: "list[_Leaf | _Fork]"  # at, below and above the value


def _leaves(tree: _Leaf | _Fork) -> Iterator[_Leaf]:
    if isinstance(tree, _Leaf):
        yield tree
    else:
        for case in tree.cases:
            yield from _leaves(case)


def bound_by_limit(task: Task, leaf: Findings, context: Context) -> None:
    """Give a case whose infimum is not attained a bound that a tree can use."""
    if (limit := leaf.limit) and limit.proof and limit.value:
        if limit.value.is_rational:
            leaf.offer_bound(LowerBound(limit.level, limit.proof, is_strict=True))
        else:  # its proof has a variable more than the tree
            level = decimal_below(limit.level, leaf.goal.tolerance(limit.level, fmpq(0)))
            if bound := solve(task, Cutoff(level), context).bound:
                leaf.offer_bound(bound)


class _Tree:
    def __init__(self, task: Task, found: Findings, context: Context) -> None:
        self._task, self._found, self._context = task, found, context.aside()
        self._is_pure = len(task.system.integers) == task.system.count
        self._height: Rational = fmpq(1)
        self._is_endless = False
        self.cases = 0
        goal = found.goal
        # Under a cutoff, a case is searched only for a point that breaks it.
        self._guide = task
        if isinstance(goal, Cutoff):
            self._guide = task.assuming(
                task.beating(goal.level, or_equal=goal.is_strict)
            ).minimizing({})

    def _record(self, leaf: Findings) -> None:
        found, is_first = self._found, self._found.optimizers is None
        if leaf.is_unbounded or (leaf.limit and leaf.is_settled and isinstance(found.goal, Cutoff)):
            self._stop_at(leaf.limit)
        if leaf.witness and found.offer_witness(leaf.witness):
            if leaf.optimizers:
                found.offer_optimizers(Optimizers(leaf.optimizers.points, leaf.optimizers.value))
            if found.counterexample is not None:
                raise _Stop
            if is_first and self._is_endless and leaf.witness.box:
                # A ray meets an equality in integers only if it starts from such a solution.
                hints = Hints(feasible=(leaf.witness.box.centre,))
                self._stop_if_unbounded(
                    find_curve(self._task, hints, self._context.budget, thorough=False)
                )

    def _stop_at(self, limit: Limit | None) -> None:
        if limit is not None:
            self._found.offer_limit(limit)
            raise _Stop

    def _stop_if_unbounded(self, limit: Limit | None) -> None:
        self._stop_at(limit if limit and limit.value is None else None)

    def _at_point(self, task: Task, case: _Case) -> _Leaf:
        lows = (case.ranges[i][0] for i in range(len(case.ranges)))
        point = tuple(fmpq(low) for low in lows if low is not None)  # all are fixed
        value, found = task.objective.at(point), Findings(self._found.goal, is_attained=True)
        found.offer_witness(Witness.at(point, value))
        listed = FeasiblePoint.within(Enclosure.exactly(point), is_stationary=True)
        found.offer_optimizers(Optimizers((listed,), value, is_complete=True))
        self._record(found)
        return _Leaf(task, found, value)

    def _over_the_reals(self, task: Task) -> _Leaf:
        leaf = solve(replace(task, is_scaled=False), self._found.goal, self._context)
        self._record(leaf)
        bound_by_limit(task, leaf, self._context)
        self._context.budget.check()
        if leaf.infeasibility:
            return _Leaf(task, leaf)
        if leaf.bound is None or (isinstance(leaf.goal, Cutoff) and not leaf.holds):
            self._found.obstacles |= leaf.obstacles
            raise _Stop
        return _Leaf(task, leaf, leaf.bound.level)

    def _relax(self, case: _Case) -> _Leaf | _Case:
        """Rule out a case by its real relaxation, or else give it a good point of that."""
        task, witness = self._guide.assuming(*case.conditions), self._found.witness
        candidates = Candidates(task, Gap(), self._context)
        if case.near is None:
            candidates.search(first=True)
            self._height = candidates.scaled.height
        else:
            candidates.offer([case.near])
        is_bounding = self._guide is self._task
        if case.near is None and is_bounding and math.inf in map(case.width, case.ranges):
            self._stop_if_unbounded(look_for_curve(candidates, self._context, thorough=False))
        best, level, system = candidates.best, None, task.system
        if witness is not None and is_bounding:
            step = min(self._height, abs(witness.level) or self._height) * _CLEARANCE
            level = round_to(witness.level, step) + 2 * step
            system = system.assuming(task.beating(level))
        if best is None or (level is not None and best.value > level):
            refuter = Refuter(system, task.free, self._context, "")
            del refuter.orders[effort.CASE_ORDERS :]
            entries = max(
                effort.CASE_ENTRIES, *(order.entries() for order in refuter.orders[:1]), 0
            )
            if proof := refuter.attempt(entries):
                if level is None:
                    return _Leaf(task, Findings(self._found.goal, infeasibility=proof))
                return _Leaf(task, Findings(self._found.goal, LowerBound(level, proof)), level)
        return replace(case, near=best.point) if best else case

    def _explore(self, case: _Case, depth: int) -> _Leaf | _Fork:
        task, budget = self._task.assuming(*case.conditions), self._context.budget
        budget.check()
        self.cases += 1
        pending = sorted(case.ranges.keys() - case.fixed, key=lambda i: (case.width(i) > 1, i))
        is_small = self._is_pure and 0 < math.prod(map(case.width, pending)) <= effort.FEW_POINTS
        system = self._guide.system.assuming(*case.conditions)
        empty = by_inequalities(system, budget) if system.conditions else None
        if empty is None and not (is_small and pending):
            empty = refute_trivially(system, task.free, budget)
        if empty is not None:
            return _Leaf(task, Findings(self._found.goal, infeasibility=empty))
        is_forced = bool(pending) and case.width(pending[0]) == 1
        is_point = self._is_pure and not pending
        relaxed = case if is_small or is_forced or is_point else self._relax(case)
        if isinstance(relaxed, _Leaf):
            return relaxed
        if not pending:
            return self._at_point(task, case) if is_point else self._over_the_reals(task)
        if depth > effort.MAX_DEPTH + len(case.ranges):
            raise _Stop

        i = pending[0]
        low, high = case.ranges[i]
        k = int(round(relaxed.near[i])) if relaxed.near else 0  # noqa: RUF046, as it is an fmpz
        k = k if low is None else max(low, k)
        k = k if high is None else min(high, k)
        below, at, above = IntegerSplit.cases(i, k)
        under = (low if low is not None and low < k else None, k - 1)
        over = (k + 1, high if high is not None and high > k else None)
        sides = (at, (k, k)), (below, under), (above, over)
        return _Fork(i, k, [self._explore(relaxed.narrowed(i, *side), depth + 1) for side in sides])

    def _proof(self, tree: _Leaf | _Fork, level: Rational, is_strict: bool) -> Refutation:
        self._context.budget.check()
        if isinstance(tree, _Fork):
            at, below, above = (self._proof(case, level, is_strict) for case in tree.cases)
            return IntegerSplit(tree.index, tree.value, below, at, above)
        task, found = tree.task, tree.found
        if found.infeasibility or found.bound is None:
            denial = task.system.assuming(task.beating(level, or_equal=is_strict))
            proof = found.infeasibility or refute_trivially(denial, task.free, self._context.budget)
            assert proof is not None, "the equalities leave the objective a number"
            return proof
        return found.bound.weakened(task, level, is_strict=is_strict).proof

    def _conclude(self, tree: _Leaf | _Fork) -> None:
        found, goal = self._found, self._found.goal
        if isinstance(goal, Cutoff):
            found.offer_bound(
                LowerBound(
                    goal.level, self._proof(tree, goal.level, goal.is_strict), goal.is_strict
                )
            )
            return
        if not (
            bounded := [
                (leaf.level, leaf.found) for leaf in _leaves(tree) if leaf.level is not None
            ]
        ):
            found.offer_infeasibility(self._proof(tree, fmpq(0), False))
            return
        least = min(level for level, _ in bounded)
        lowest = [leaf for level, leaf in bounded if level == least]
        is_strict = all(leaf.bound and leaf.bound.is_strict for leaf in lowest)
        proof = self._proof(tree, least, is_strict)
        found.offer_bound(LowerBound(least, proof, is_strict))
        if is_strict and (limit := lowest[0].limit):
            found.offer_limit(replace(limit, value=RealRoot.from_rational(least), proof=proof))
        elif found.witness is not None:
            tied = [leaf for level, leaf in bounded if level <= found.witness.level]
            listed = sorted(
                (leaf.optimizers for leaf in tied if leaf.optimizers), key=lambda o: o.value
            )
            found.is_attained |= all(leaf.is_attained for leaf in tied)
            if listed:
                points = tuple(point for optimizers in listed for point in optimizers.points)
                is_complete = all(leaf.is_complete for leaf in tied)
                is_continuum = any(  # in a case that is proved to be a best one
                    leaf.is_continuum
                    and (len(tied) == 1 or bool(leaf.witness and leaf.witness.level == least))
                    for leaf in tied
                )
                found.offer_optimizers(
                    Optimizers(points, listed[0].value, is_complete, is_continuum)
                )

    def grow(self) -> None:
        real, ranges = feasible_ranges(self._guide.system, self._context.budget), {}
        for i in self._task.system.integers:
            low, high = real[i]
            ranges[i] = (
                None if low is None else int((low - _CLEARANCE).ceil()),
                None if high is None else int((high + _CLEARANCE).floor()),
            )
        self._is_endless = any(None in ends for ends in ranges.values())
        if self._is_endless:
            self._found.obstacles["integers"] = "bound the integer variables on both sides"
        try:
            self._conclude(self._explore(_Case((), ranges), 0))
        except _Stop:
            return


class IntegerBranching(Method):
    needs = Means.SEARCH

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        def branch() -> None:
            tree = _Tree(task, found, context)
            try:
                tree.grow()
            finally:
                context.record("branch", f"{tree.cases} cases")

        if task.is_polynomial and not task.is_continuous:
            yield Attempt(effort.BRANCHING, branch)
