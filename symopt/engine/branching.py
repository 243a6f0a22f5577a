"""Integer variables, by branch and bound. The tree of cases is the proof."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from flint import fmpq

from symopt.algebra.dyadics import round_to
from symopt.checker.notation import write_number, write_polynomial
from symopt.checker.polynomials import Rational, add, constant, multiply, scale, variable
from symopt.checker.refutations import Condition, System
from symopt.checker.squares import SumOfSquares
from symopt.engine.candidates import MAX_POINTS, Candidates
from symopt.engine.feasibility import Witness, point_rule
from symopt.engine.findings import Findings
from symopt.engine.loop import Run
from symopt.engine.refuting import Refuter, at_sight
from symopt.engine.tasks import Context, Task
from symopt.local import Minimizer, feasible_ranges
from symopt.sos import Proof, multiple, write_identity

# All empirical.
_WORTH_A_RELAXATION = 24  # points in a case, below which trying each is quicker
_PRUNING_SHAPES = 2
_PRUNING_ENTRIES = 2000
_MAX_DEPTH = 120
_CLEARANCE = fmpq(1, 10**6)  # of the objective's height: a case this close to the best is opened

Ranges = dict[int, tuple[int | None, int | None]]
Builder = Callable[[Rational | None], Proof]  # from the final bound, or None if there is none


class Stuck(Exception):
    """A case could be neither solved nor split."""


@dataclass(frozen=True)
class _Case:
    task: Task
    ranges: Ranges
    near: tuple[Rational, ...] | None  # a good point of the case's real relaxation

    def size(self) -> float:
        ends = self.ranges.values()
        return math.prod(math.inf if a is None or b is None else max(b - a + 1, 0) for a, b in ends)


def _offset(index: int, k: int, sign: int = 1) -> dict[tuple[int, ...], Rational]:
    return scale(add(variable(index), constant(-k)), sign)


def _integer_rule(index: int, first: int, below: Proof, at: list[Proof], above: Proof) -> Proof:
    cases = {"below": below, "at": at, "above": above}
    return {"rule": "integer", "variable": index, "first": write_number(first), **cases}


class Branching:
    """One minimization with integer variables.

    Every case is solved beneath a condition 1 >= 0, which holds the place of the assumption
    that the objective is under the final bound.
    """

    def __init__(self, task: Task, context: Context, *, any_point: bool = False) -> None:
        self.task, self.context, self.findings = task, context, Findings()
        self._any_point = any_point
        self._place = len(task.system.conditions)
        self._leaves: list[Findings] = []
        self._floors: list[Rational] = []
        self._height: Rational = fmpq(1)

    @property
    def _is_pure(self) -> bool:
        return len(self.task.system.integers) == self.task.system.count

    def _bounded_below(self, system: System, level: Rational, proof: Proof) -> Builder:
        """From a proof that the objective is at least `level`, one for any lower bound."""
        self._floors.append(level)

        def build(final: Rational | None) -> Proof:
            assert final is not None
            rest = [multiple(self.task.divisors, level - final)] if level > final else []
            terms = [multiple((i,), fmpq(1)) for i in (self._place, len(system.conditions))]
            on = write_polynomial(self.task.objective.above(level))
            return {
                "rule": "split",
                "on": on,
                "below": proof,
                "above": write_identity(system, terms + rest),
            }

        return build

    def _record(self, leaf: Findings) -> None:
        found = self.findings
        self._leaves.append(leaf)
        if leaf.witness and (found.witness is None or leaf.witness.level < found.witness.level):
            found.witness, found.points, found.converged = leaf.witness, leaf.points, leaf.converged
            if self._any_point:
                raise Stuck

    def _solve_leaf(self, case: _Case) -> Builder:
        task, budget = case.task, self.context.budget
        if self._is_pure:
            point = tuple(fmpq(case.ranges[i][0]) for i in range(task.system.count))
            value = task.objective.at(point)
            best = [Minimizer(point, value, None, fmpq(0))]
            witness = Witness(point_rule(point), value, point)
            self._record(Findings("bounds", value, None, witness, None, best, True, True, True))
            self._floors.append(value)

            def build(final: Rational | None) -> Proof:
                conditions = list(task.system.conditions)
                conditions[self._place] = task.objective.below(final)
                proof = at_sight(
                    replace(task.system, conditions=tuple(conditions)), task.free, budget
                )
                assert proof is not None
                return proof

            return build
        run = Run(task, replace(self.context, steps=[]))
        leaf = run.findings
        if self._any_point:
            run.search(first=True)
            self._record(leaf)
        run.solve()
        if leaf.kind == "unbounded":
            self.findings.kind, self.findings.escape = leaf.kind, leaf.escape
        if leaf.kind == "infeasible" and (empty := leaf.refutation):
            return lambda _: empty
        if leaf.kind != "bounds" or leaf.floor is None or leaf.refutation is None:
            raise Stuck
        self._record(leaf)
        return self._bounded_below(task.system, leaf.floor, leaf.refutation)

    def _prune(self, case: _Case) -> tuple[Builder | None, tuple[Rational, ...] | None]:
        """Rule out a case by its real relaxation; or else find a good point of that."""
        quiet, task, witness = replace(self.context, steps=[]), case.task, self.findings.witness
        candidates = Candidates(task, quiet)
        if case.near is None or not candidates.offer([case.near]):
            candidates.search(first=True)
        best = candidates.best
        if case.near is None:
            self._height = candidates.landscape.height
        level = None
        if witness is not None:
            step = min(self._height, abs(witness.level) or self._height) * _CLEARANCE
            level = round_to(witness.level, step) + 2 * step
        if best is None or (level is not None and best.value > level):
            system = (
                task.system if level is None else task.system.assuming(task.objective.below(level))
            )
            refuter = Refuter(system, task.free, quiet, "")
            del refuter.shapes[_PRUNING_SHAPES:]
            first = refuter.shapes[0].entries() if refuter.shapes else 0
            if proof := refuter.attempt(max(first, _PRUNING_ENTRIES)):
                return (lambda _: proof) if level is None else self._bounded_below(
                    task.system, level, proof
                ), None
        return None, best.point if best else case.near

    def _explore(self, case: _Case, depth: int) -> Builder:
        task, near = case.task, case.near
        self.context.budget.check()
        if empty := at_sight(task.system, task.free, self.context.budget):
            return lambda _: empty
        size = case.size()
        if not self._is_pure or not 0 < size <= _WORTH_A_RELAXATION:
            pruned, near = self._prune(case)
            if pruned is not None:
                return pruned
        open_ = [i for i, (low, high) in case.ranges.items() if low is None or low != high]
        fixed = {
            max(p)[0]
            for p, relation in task.system.conditions[self._place :]
            if relation == "=" and len(max(p)) == 1
        }
        pending = open_ or [i for i in case.ranges if i not in fixed]
        if not pending:
            return self._solve_leaf(replace(case, near=near))
        if depth > _MAX_DEPTH + len(case.ranges):
            raise Stuck
        index = pending[0]
        low, high = case.ranges[index]
        k = int(round_to(near[index], fmpq(1)).p) if near else 0
        k = max(low, k) if low is not None else k
        k = min(high, k) if high is not None else k

        def part(condition: Condition, ends: tuple[int | None, int | None]) -> Builder:
            return self._explore(
                _Case(task.assuming(condition), {**case.ranges, index: ends}, near), depth + 1
            )

        at = part((_offset(index, k), "="), (k, k))
        below = part(
            (_offset(index, k - 1, -1), ">="), (low if low is not None and low < k else None, k - 1)
        )
        above = part(
            (_offset(index, k + 1), ">="), (k + 1, high if high is not None and high > k else None)
        )
        return lambda final: _integer_rule(index, k, below(final), [at(final)], above(final))

    def _two_valued(self, case: _Case, indices: list[int]) -> Builder:
        """Give the relaxations ``(x - a) * (x - a - 1) = 0`` for each x that is a or a + 1."""
        if not indices:
            return self._explore(case, 0)
        index, system, free, budget = (
            indices[0],
            case.task.system,
            case.task.free,
            self.context.budget,
        )
        a = case.ranges[index][0]
        assert a is not None
        p, count = multiply(_offset(index, a), _offset(index, a + 1)), len(system.conditions)
        outside = [(_offset(index, a - 1, -1), ">="), (_offset(index, a + 2), ">=")]
        ends = [(_offset(index, a), "="), (_offset(index, a + 1), "=")]
        proofs = [at_sight(system.assuming((p, ">"), c), free, budget) for c in outside + ends]
        under, over, *at = (proof for proof in proofs if proof) if all(proofs) else ({}, {})
        if not at:
            return self._two_valued(case, indices[1:])
        # p is u**2 + u, both for u = a - x and for u = x - a - 1.
        linear = [multiple((count,), fmpq(1)), multiple((count + 1,), fmpq(1))]
        sides = [
            write_identity(
                system, [*linear, ((), SumOfSquares.plain([(fmpq(1), _offset(index, k))]))]
            )
            for k in (a, a + 1)
        ]
        inner = self._two_valued(replace(case, task=case.task.assuming((p, "="))), indices[1:])
        between, beyond = (
            _integer_rule(index, a + 1, sides[0], [], sides[1]),
            _integer_rule(index, a, under, at, over),
        )
        return lambda final: {
            "rule": "split",
            "on": write_polynomial(p),
            "below": between,
            "above": beyond,
            "at": inner(final),
        }

    def _conclude(self, build: Builder) -> None:
        found = self.findings
        if not self._floors:
            nothing = write_identity(
                self.task.system, [multiple((self._place,), fmpq(1)), multiple((), fmpq(1))]
            )
            found.refutation = {
                "rule": "split",
                "on": write_polynomial(constant(1)),
                "below": nothing,
                "above": build(None),
            }
            found.kind = "infeasible"
            return
        floor = min(self._floors)
        found.floor, found.refutation = floor, build(floor)
        if found.witness is not None:
            reached = found.witness.level
            tied = [
                leaf for leaf in self._leaves if leaf.floor is not None and leaf.floor <= reached
            ]
            others = [
                m
                for leaf in tied
                if leaf.converged and leaf.points is not found.points
                for m in leaf.points
            ]
            found.points = [*found.points, *others][: 16 * MAX_POINTS]
            accounted = len(tied) == sum(level <= reached for level in self._floors)
            found.attained = accounted and all(leaf.attained for leaf in tied)
            found.complete = (
                accounted and all(leaf.complete for leaf in tied) and len(others) < 15 * MAX_POINTS
            )

    def solve(self) -> None:
        task = self.task.assuming((constant(1), ">="))
        real, slack = feasible_ranges(task.system, self.context.budget), fmpq(1, 10**6)
        ranges: Ranges = {}
        for i in task.system.integers:
            low, high = real[i]
            ranges[i] = (
                None if low is None else int((low - slack).ceil()),
                None if high is None else int((high + slack).floor()),
            )
        binary = [i for i, (low, high) in ranges.items() if low is not None and high == low + 1]
        case = _Case(task, ranges, None)
        try:
            self._conclude(
                self._two_valued(case, binary if case.size() > _WORTH_A_RELAXATION else [])
            )
        except Stuck:
            return
        finally:
            self.context.record("branch", f"{len(self._leaves)} integer point(s) visited")
