"""The one loop: search, certify around what was found, relax, and go up a size."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

from flint import fmpq

from symopt.algebra.dyadics import from_float, to_float
from symopt.engine import lower_bounds
from symopt.engine.candidates import MAX_POINTS, Candidates
from symopt.engine.cheap_bounds import within_a_ball
from symopt.engine.curves import WitnessCurve
from symopt.engine.escapes import StrictBound, limit_of, look_for_curve, witness_along
from symopt.engine.exact_points import all_minimizers
from symopt.engine.findings import Findings
from symopt.engine.incumbents import (
    adopt_best_points,
    algebraic_witness,
    as_minimizer,
    find_zeros_of_squares,
    reach_exactly,
)
from symopt.engine.ladder import orders
from symopt.engine.localization import is_compact, localize
from symopt.engine.lower_bounds import Floor
from symopt.engine.optimizers import Optimizer
from symopt.engine.refuting import Refuter, refute_trivially
from symopt.engine.tasks import Context, Task
from symopt.local import AffineScaling
from symopt.progress import announce
from symopt.results import agree
from symopt.sos import GENERIC_LEVEL, Relaxation, RelaxationOrder, decimal_below, relax

# Gram entries, all empirical.
_PRINTABLE = 1300  # up to which the exact proof, which is the more legible, is tried first
_CHEAP = 8000  # up to which an order is tried only to improve a result that is settled
_SPARE_SHAPES = 2
_MAX_ROUNDS = 4  # of finding better points within one order


class Run:
    """One minimization over real variables."""

    def __init__(self, task: Task, context: Context) -> None:
        self.task, self.context, self.findings = task, context, Findings()
        self.floor: Floor | None = None
        self._strict: StrictBound | None = None
        self._searched_for_curves: set[bool] = set()
        self._emptiness = Refuter(task.system, task.free, context, "that nothing is feasible")
        if floor := lower_bounds.from_visible_squares(task):
            self._raise_floor(floor, "from the squares as written")

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(self.task, self.context)

    @cached_property
    def _is_compact(self) -> bool:
        return is_compact(self.task.system, self.task.free)

    @property
    def is_settled(self) -> bool:
        found = self.findings
        if found.kind != "bounds" or found.floor is None or found.witness is None:
            return found.kind != "bounds"
        low, high = found.floor, found.witness.level
        return low == high or (
            (found.converged or self._is_compact)
            and agree(low, high, self.context.digits, self.context.unit)
        )

    @property
    def _is_degenerate(self) -> bool:
        return any(m.is_degenerate for m in self.findings.points)

    def _follow(self, escape: WitnessCurve) -> None:
        """Take the upper bound from a curve, whose points are no minimizers."""
        self.findings.witness = witness_along(escape, self.candidates.widest_gap)
        self.findings.converged, self.findings.optimizers = False, []

    def _adopt(self, changed: bool) -> bool:
        if changed:
            found = self.findings
            adopt_best_points(self.candidates, found, self.context.budget)
            if found.escape is not None:
                if found.witness and found.witness.level <= limit_of(found.escape):
                    found.escape = self._strict = None
                    self._searched_for_curves.clear()
                else:
                    self._follow(found.escape)
        return changed

    def search(self, *, first: bool = False) -> bool:
        """Search from fresh starts. Returns whether that found a better or another best point."""
        announce("searching for points")
        if first and self.floor and find_zeros_of_squares(self.candidates, self.context):
            self.context.record("search", "zeros of the squares as written")
            return self._adopt(True)
        return self._adopt(self.candidates.search(first=first))

    def relax(self, order: RelaxationOrder) -> tuple[bool, list[tuple[AffineScaling, Relaxation]]]:
        """Whether the relaxations' moments led to new points, and the relaxations."""
        candidates, context, changed, solved = self.candidates, self.context, False, []
        scaling, best = lower_bounds.proof_scalings(candidates)[0], candidates.best
        reference = fmpq(best.value if best and best.is_converged else candidates.scaled.offset)
        for family in lower_bounds.families(candidates, scaling, order, context.budget):
            announce(f"solving the relaxation at {order}")
            relaxation = relax(family, reference, context.solver, context.budget)
            if relaxation is None:
                context.record("relax", f"no bound at {order}")
                continue
            context.record("relax", f"{context.solver} at {order}", to_float(relaxation.value))
            solved.append((scaling, relaxation))
            points = relaxation.points(context.rng)
            changed |= candidates.offer([scaling.outward(list(map(from_float, y))) for y in points])
        return self._adopt(changed), solved

    def _raise_floor(
        self, floor: Floor | None, how: str, order: RelaxationOrder | None = None
    ) -> bool:
        how += f" at {order}" if order else ""
        if floor is None:
            self.context.record("certify", f"no proof {how}")
            return False
        self.context.record("certify", f"a bound {how}", to_float(floor.level))
        if self.floor is None or floor.level > self.floor.level:
            if order:
                order.leave_time_to_check(self.context.budget)
            # These must follow from the proof that the checker will see.
            self.findings.complete = self.findings.attained = False
            self.floor = floor
            self.findings.floor, self.findings.refutation = floor.level, floor.proof
        return True

    def _certify_level(self, level: fmpq, how: str, order: RelaxationOrder) -> None:
        for scaling in lower_bounds.proof_scalings(self.candidates):
            scaling = AffineScaling.identity(self.task.system.count) if scaling.is_mild else scaling
            floor = lower_bounds.at_level(
                self.candidates, level, scaling, order, self.context.budget
            )
            if self._raise_floor(floor, how, order):
                return

    def _certify_exactly(self, order: RelaxationOrder) -> None:
        level = self.candidates.rational_value
        if level is not None and level != self.findings.floor:
            self._certify_level(level, "at the exact value", order)

    def _certify_around_one(self, order: RelaxationOrder) -> None:
        if not self.is_settled and (
            floor := lower_bounds.around_one_minimizer(self.candidates, order, self.context.budget)
        ):
            self._raise_floor(floor, "around the minimizer", order)

    def _floors_around_all(self, order: RelaxationOrder) -> Iterator[Floor]:
        candidates, budget = self.candidates, self.context.budget
        for scaling in lower_bounds.proof_scalings(candidates):
            for family in lower_bounds.families(candidates, scaling, order, budget):
                yield from lower_bounds.around_minimizers(candidates, scaling, family, budget)

    def _certify_around_all(self, order: RelaxationOrder) -> None:
        floors = self._floors_around_all(order)
        while not self.is_settled:
            if not self._raise_floor(next(floors, None), "around the minimizers", order):
                return

    def _certify_closely(self, order: RelaxationOrder) -> None:
        """For constraints without interior or multipliers, which leave the other ways nothing."""
        if not self.is_settled:
            level = decimal_below(self.candidates.ties[0].value, self.candidates.widest_gap)
            self._certify_level(level, "just under the value", order)

    def _find_curve(self, _: RelaxationOrder | None = None, *, thorough: bool = False) -> None:
        if self.is_settled or thorough in self._searched_for_curves:
            return
        self._searched_for_curves.add(thorough)
        found = self.findings
        escape = look_for_curve(self.candidates, self.context, thorough=thorough)
        if escape is not None and escape.limit is None:
            found.kind, found.escape = "unbounded", escape
        elif escape is not None and (
            found.escape is None or limit_of(escape) < limit_of(found.escape)
        ):
            found.escape, self._strict = escape, StrictBound(self.candidates, escape, self.context)
            self._follow(escape)

    def _prove_no_optimum(self, max_entries: float) -> None:
        found = self.findings
        if self.is_settled:
            return
        if self._strict is not None and (proof := self._strict.attempt(max_entries)):
            found.kind, found.refutation = "not_attained", proof
        elif (
            found.witness is None
            and self.task.system.conditions
            and (proof := self._emptiness.attempt(max_entries))
        ):
            found.kind, found.refutation = "infeasible", proof

    def _certify(self, order: RelaxationOrder) -> None:
        attempts: list[Callable[[RelaxationOrder], None]]
        if order.entries() <= _PRINTABLE:
            attempts = [self._certify_exactly, self._certify_around_one, self._find_curve]
            attempts += [self._certify_around_all, self._certify_closely]
        else:
            attempts = [self._certify_around_one, self._find_curve]
            attempts += [self._certify_exactly, self._certify_around_all]
        for attempt in attempts:
            best, found = self.candidates.best, self.findings
            if attempt == self._find_curve or (best and best.is_converged and found.escape is None):
                announce(f"looking for a certificate at {order}")
                attempt(order)
        self._prove_no_optimum(order.entries())

    def _identify_minimizers(self) -> None:
        """Make the bounds meet where they can, and show that no minimizer is missing."""
        candidates, found, floor = self.candidates, self.findings, self.floor
        budget = self.context.budget
        if found.kind != "bounds" or floor is None or found.witness is None:
            return
        is_exact = floor.level == candidates.rational_value
        if is_exact and found.witness.level > floor.level:
            reach_exactly(candidates, found, floor.level, budget)
        if 0 < len(found.points) < MAX_POINTS and found.optimizers and not found.complete:
            found.complete, found.attained = localize(
                floor, found.witness.level, found.optimizers, budget
            )
        if is_exact and not found.complete and (exact := all_minimizers(floor, budget)):
            found.witness = algebraic_witness(
                candidates, min(exact, key=lambda p: p.rational is None)
            )
            exact.sort(key=lambda p: p.rational is None)
            found.points = [as_minimizer(candidates, p) for p in exact]
            found.optimizers = list(map(Optimizer, exact))
            found.complete = found.converged = True
        found.attained = found.attained or self._is_compact

    def _climb(self, order: RelaxationOrder) -> None:
        found = self.findings
        solved: list[tuple[AffineScaling, Relaxation]] = []
        for _ in range(_MAX_ROUNDS):
            if not self.is_settled:
                self._certify(order)
            if self.is_settled:
                self._identify_minimizers()
                more = found.kind == "bounds" and not found.complete and order.entries() <= _CHEAP
                if not more or self._is_degenerate:
                    return
            if self.search():
                continue
            changed, solved = self.relax(order)
            if not changed:
                break
        self._find_curve(thorough=True)
        self._prove_no_optimum(order.entries())
        for scaling, relaxation in [] if self.is_settled else solved:
            if found.floor is None or relaxation.value > found.floor:
                bound, family = relaxation.bound(self.context.budget), relaxation.family
                floor = (
                    None
                    if bound is None
                    else Floor(bound, scaling, family.system, family.objective)
                )
                self._raise_floor(floor, "from the relaxation", order)

    def _improve(self, order: RelaxationOrder) -> None:
        """Bounds that agree may yet meet, or come close enough to show all the minimizers."""
        candidates, found, before = self.candidates, self.findings, self.floor
        if candidates.rational_value is not None:
            if order.entries() <= _CHEAP:
                self._certify_exactly(order)
        elif order.entries() <= _PRINTABLE and not (found.complete or self._is_degenerate):
            for floor in self._floors_around_all(order):
                self._raise_floor(floor, "around the minimizers", order)
                break
        if self.floor is not before:
            self._identify_minimizers()

    def _bound_roughly(self, ladder: list[RelaxationOrder]) -> None:
        """In case that no relaxation is left that ends in time."""
        if self.floor or self.is_settled or (ladder and ladder[0].entries() <= _CHEAP):
            return
        if rough := within_a_ball(self.task, self.context.budget):
            self._raise_floor(rough, "term by term")

    def solve(self) -> None:
        """Go up the ladder until the outcome is proved; a little further to improve it."""
        task, found, budget = self.task, self.findings, self.context.budget
        if task.system.conditions and (proof := refute_trivially(task.system, task.free, budget)):
            found.kind, found.refutation = "infeasible", proof
            return
        if self.candidates.best is None:
            self.search(first=True)
        ladder = orders(task.system, task.objective.above(GENERIC_LEVEL), task.free, budget)
        self._bound_roughly(ladder)
        if self.is_settled:
            self._identify_minimizers()
        while ladder and not self.is_settled:
            self._climb(ladder.pop(0))
            self._bound_roughly(ladder)
        self._find_curve(thorough=True)
        self._prove_no_optimum(math.inf)
        found.attained = found.attained or (self._is_compact and found.witness is not None)
        for order in ladder[:_SPARE_SHAPES] if found.kind == "bounds" else ():
            self._improve(order)
