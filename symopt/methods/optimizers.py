"""From the best points of a search to points that are proved to be feasible and stationary."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from symopt.algebra.dyadics import power_of_two
from symopt.algebra.effort import DEFAULT_EFFORT, Effort, TooHard
from symopt.algebra.locations import Enclosure, FeasiblePoint
from symopt.algebra.nearby import solution_near
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.stationary import FritzJohn
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, evaluate
from symopt.engine import Optimizers, Task
from symopt.local import Minimizer, ScaledProblem, StationaryPoint

_MAX_DEGENERATE = 8  # points that are made exact by algebra, which a continuum would never end
_REACH = fmpq(1, 32)  # relative: a degenerate point can be this far from its refinement
_ACTIVE = power_of_two(-12)
_CENTRE_BITS = 100
ROUGH_BITS = 15  # to which a search finds a point where the constraints are singular


@dataclass(frozen=True)
class Optimizer:
    """A point that is proved to be feasible and stationary, in a box or exactly."""

    proof: StationaryPoint | AlgebraicPoint

    @cached_property
    def box(self) -> Enclosure:
        return self.proof.enclosure(_CENTRE_BITS)

    def is_alone(self, radii: Sequence[Rational]) -> bool:
        """Whether it is proved that no other minimizer lies this near."""
        return isinstance(self.proof, StationaryPoint) and self.proof.is_alone(radii)


def as_optimizers(optimizers: Sequence[Optimizer], value: Rational) -> Optimizers:
    """`value` may be too low by its error, since a witness can have that of an irrational point."""
    points = tuple(FeasiblePoint(o.proof.enclosure, is_stationary=True) for o in optimizers)
    return Optimizers(points, value)


class Verifier:
    """Remembers its answers, since a search offers the same points again and again."""

    def __init__(
        self, task: Task, scaled_problems: Sequence[ScaledProblem], budget: Budget
    ) -> None:
        self._task, self._scaled_problems, self._budget = task, scaled_problems, budget
        self._known: dict[tuple[Rational, ...], Optimizer | None] = {}
        self._algebra_left = _MAX_DEGENERATE

    def _first_order(self, active: Sequence[int], effort: Effort) -> list[Terms]:
        task = self._task
        return FritzJohn(task.objective, task.system, task.free).on_face(
            [task.system.conditions[k][0] for k in active], effort
        )

    def by_algebra(self, m: Minimizer) -> AlgebraicPoint | None:
        system, scaled = self._task.system, self._scaled_problems[0]
        effort, y = Effort(DEFAULT_EFFORT / 2, self._budget), scaled.scaling.inward(m.point)
        weak = [k for k, (_, relation) in enumerate(system.conditions) if relation == ">="]
        with suppress(TooHard):
            if (point := m.algebraic) is not None:
                active = [k for k in weak if not point.sign_of(system.conditions[k][0])]
                if not any(map(point.sign_of, self._first_order(active, effort))):
                    return point
            active = [k for k in weak if abs(evaluate(scaled.conditions[k], y)) < _ACTIVE]
            wanted = system.assuming(*((p, "=") for p in self._first_order(active, effort)))
            return solution_near(
                wanted,
                m.point,
                _CENTRE_BITS if m.is_exact else m.bits or ROUGH_BITS,
                _REACH,
                effort,
            )
        return None

    def _verify(self, m: Minimizer) -> Optimizer | None:
        if m.is_optimal and m.algebraic is not None and m.algebraic.rational is None:
            return Optimizer(m.algebraic)
        for scaled in self._scaled_problems:
            if point := StationaryPoint.verify(scaled, m, self._budget):
                return Optimizer(point)
        if m.is_optimal and m.algebraic is not None:
            return Optimizer(m.algebraic)
        exact = self.by_algebra(m) if self._algebra_left > 0 else None
        self._algebra_left -= 1 if exact else _MAX_DEGENERATE // 2
        return None if exact is None else Optimizer(exact)

    def __call__(self, minimizers: Sequence[Minimizer]) -> list[Optimizer]:
        """The distinct optimizers by these points. Those that cannot be proved are left out."""
        found: list[Optimizer] = []
        for m in minimizers:
            if m.point not in self._known:
                self._known[m.point] = self._verify(m)
            if (new := self._known[m.point]) is not None:
                found.append(new)
        # Refinement leaves several points around a degenerate one.
        exact = [o for o in found if isinstance(o.proof, AlgebraicPoint)]
        repeats = [
            o
            for o in exact
            if any(o.box.meets(p.box) for p in found[: found.index(o)])
            or any(o.box.meets(p.box) for p in found if p not in exact)
        ]
        return [o for k, o in enumerate(found) if o not in repeats and o not in found[:k]]
