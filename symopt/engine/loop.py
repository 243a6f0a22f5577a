"""The one loop: search, certify around what was found, relax, and go up a size."""

from flint import fmpq

from symopt.algebra.dyadics import from_float, to_float
from symopt.checker.polynomials import Rational
from symopt.engine import lower_bounds
from symopt.engine.candidates import MAX_POINTS, Candidates
from symopt.engine.feasibility import Witness, witness_near
from symopt.engine.ladder import shapes
from symopt.engine.localization import localize
from symopt.engine.lower_bounds import Floor
from symopt.engine.tasks import Context, Task
from symopt.local import Frame, Minimizer
from symopt.results import agree
from symopt.sos import Shape, relax
from symopt.sos.relaxation import Relaxation

# Gram entries, all empirical.
_PRINTABLE = 1300  # up to which the exact proof, which is the more legible, is tried first
_WORTH_MEETING = 8000  # up to which a larger shape is tried only to make agreeing bounds meet
_SHAPES_TO_MEET = 3
_MAX_ROUNDS = 4  # of finding better points within one shape


class Run:
    """One minimization. Its attributes hold the best that is known, also when time runs out."""

    def __init__(self, task: Task, context: Context) -> None:
        self.task, self.context = task, context
        self.floor: Floor | None = lower_bounds.from_visible_squares(task)
        self.witness: Witness | None = None
        self.points: list[Minimizer] = []
        self.converged = self.attained = self.complete = False
        self._candidates: Candidates | None = None

    @property
    def candidates(self) -> Candidates:
        if self._candidates is None:
            self._candidates = Candidates(self.task, self.context)
        return self._candidates

    @property
    def is_settled(self) -> bool:
        if self.floor is None or self.witness is None:
            return False
        low, high = self.floor.level, self.witness.level
        return low == high or (
            self.converged and agree(low, high, self.context.digits, self.context.unit)
        )

    def _adopt_best_points(self) -> None:
        candidates = self.candidates
        best, bits = candidates.best, candidates.refiner().bits
        if best is None:
            return
        tied = candidates.ties if best.is_converged else []
        minimizers = [m for m in tied if candidates.is_feasible(m)]
        self.attained = self.complete = False
        for m in [*minimizers, best, *candidates.wells, *candidates.strays][:8]:
            self.context.budget.check()
            witness = witness_near(self.task, candidates.landscape, m, bits, candidates.gap)
            if witness is not None:
                self.converged = m in minimizers
                self.witness, self.points = witness, minimizers if self.converged else [m]
                return
        if self.witness is None:
            self.points = minimizers

    def search(self, *, first: bool = False) -> bool:
        changed = self.candidates.search(first=first)
        if changed:
            self._adopt_best_points()
        return changed

    def _raise_floor(self, floor: Floor | None, how: str, shape: Shape) -> bool:
        if floor is None:
            self.context.record("certify", f"no proof {how} at {shape}")
        else:
            self.context.record("certify", f"a bound {how} at {shape}", to_float(floor.level))
            if self.floor is None or floor.level > self.floor.level:
                self.floor = floor
        return floor is not None

    def _exact_frames(self) -> list[Frame]:
        frames = lower_bounds.proof_frames(self.candidates)
        return [Frame.identity(self.task.system.count) if f.is_mild else f for f in frames]

    def _certify_exactly(self, shape: Shape) -> bool:
        level, budget = self.candidates.rational_value, self.context.budget
        if level is None or (self.floor and self.floor.level == level):
            return level is not None
        return any(
            self._raise_floor(
                lower_bounds.at_exact_level(self.candidates, level, frame, shape, budget),
                "at the exact value",
                shape,
            )
            for frame in self._exact_frames()
        )

    def _certify_closely(self, shape: Shape) -> bool:
        candidates, budget = self.candidates, self.context.budget
        if floor := lower_bounds.around_one_minimizer(candidates, shape, budget):
            return self._raise_floor(floor, "around the minimizer", shape)
        for frame in lower_bounds.proof_frames(candidates):
            for setting in lower_bounds.settings(candidates, frame, shape, budget):
                for floor in lower_bounds.around_minimizers(candidates, frame, setting, budget):
                    self._raise_floor(floor, "around the minimizers", shape)
                    if self.is_settled:
                        return True
        return False

    def _certify(self, shape: Shape) -> None:
        best = self.candidates.best
        if best is None or not best.is_converged:
            return
        attempts = [self._certify_exactly, self._certify_closely]
        for attempt in attempts if shape.entries() <= _PRINTABLE else attempts[::-1]:
            if attempt(shape) and self.is_settled and not self._could_meet():
                return
            if self.is_settled and attempt == self._certify_exactly:
                return

    def _could_meet(self) -> bool:
        level = self.candidates.rational_value
        return level is not None and self.floor is not None and self.floor.level != level

    def _relax(self, shape: Shape) -> tuple[bool, list[tuple[Frame, Relaxation]]]:
        """Solve the relaxations. Returns them, and whether their moments led to new points."""
        candidates, context, changed, solved = self.candidates, self.context, False, []
        frame = lower_bounds.proof_frames(candidates)[-1]
        best = candidates.best
        reference: Rational = (
            best.value if best and best.is_converged else candidates.landscape.offset
        )
        for setting in lower_bounds.settings(candidates, frame, shape, context.budget):
            relaxation = relax(setting, fmpq(reference), context.solver, context.budget)
            if relaxation is None:
                context.record("relax", f"no bound at {shape}")
                continue
            context.record("relax", f"{context.solver} at {shape}", to_float(relaxation.value))
            solved.append((frame, relaxation))
            points = [
                frame.outward([from_float(c) for c in y]) for y in relaxation.points(context.rng)
            ]
            changed |= candidates.offer(points)
        if changed:
            self._adopt_best_points()
        return changed, solved

    def _localize(self) -> None:
        if self.floor and self.witness and 0 < len(self.points) < MAX_POINTS:
            points = [m.point for m in self.points]
            self.complete, self.attained = localize(
                self.floor, self.witness.level, points, self.context.budget
            )

    def _climb(self, shape: Shape) -> None:
        solved: list[tuple[Frame, Relaxation]] = []
        for _ in range(_MAX_ROUNDS):
            if not self.is_settled:
                self._certify(shape)
            if self.is_settled:
                self._localize()
                if self.complete or shape.entries() > _WORTH_MEETING:
                    return
                if any(m.is_degenerate for m in self.points):
                    return
            if self.search():
                continue
            changed, solved = self._relax(shape)
            if not changed:
                break
        for frame, relaxation in [] if self.is_settled else solved:
            bound, setting = relaxation.bound(self.context.budget), relaxation.setting
            self._raise_floor(
                None if bound is None else Floor(bound, frame, setting.system, setting.objective),
                "from the relaxation",
                shape,
            )

    def prove(self) -> None:
        """Go up the ladder until the bounds agree, and a little further if they could meet."""
        task, spare = self.task, _SHAPES_TO_MEET
        goal = task.objective.above(fmpq(1, 3))
        for shape in shapes(task.system, goal, task.free, self.context.budget):
            if not self.is_settled or spare == _SHAPES_TO_MEET:
                self._climb(shape)
            elif shape.entries() > _WORTH_MEETING or not spare:
                break
            elif self._certify_exactly(shape) and not self.complete:
                self._localize()
            if self.is_settled:
                spare -= 1
                if not self._could_meet():
                    break
