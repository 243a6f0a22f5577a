"""Refuting a system: the cheap ways, and the ladder of relaxations."""

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq

from symopt.algebra.ideals import Ideal
from symopt.algebra.objectives import Objective
from symopt.budget import Budget
from symopt.checker.notation import Rejected, write_polynomial
from symopt.checker.polynomials import Rational, add, constant, degree
from symopt.checker.refutations import Condition, System, Term, refute
from symopt.checker.squares import SumOfSquares
from symopt.engine.ladder import shapes
from symopt.engine.tasks import Context, Task
from symopt.local import Frame, Minimizer, feasible_ranges, fitted_to_ranges, natural_frame
from symopt.progress import announce
from symopt.sos import (
    Proof,
    Shape,
    Zero,
    conclude,
    equalities_ideal,
    find_refutation,
    multiple,
    refute_at_sight,
)


def in_old_variables(frame: Frame, proof: Proof) -> Proof:
    if frame.is_identity:
        return proof
    old, new = ([write_polynomial(p) for p in side] for side in (frame.old, frame.new))
    return {"rule": "substitute", "old": old, "new": new, "then": proof}


def is_accepted(system: System, proof: Proof | None) -> bool:
    """Whether the checker accepts a refutation that will go into no certificate."""
    try:
        refute(system, proof)
    except Rejected:
        return False
    return True


def zeros_in(frame: Frame, minimizers: Sequence[Minimizer]) -> list[Zero]:
    zeros = []
    for m in minimizers:
        y = frame.inward(m.point)
        moved = [frame.inward([c + d for c, d in zip(m.point, u)]) for u in m.flat]
        directions = [[a - b for a, b in zip(end, y)] for end in moved]
        zeros.append(Zero(y, m.bits, [[c / max(map(abs, u)) for c in u] for u in directions]))
    return zeros


def _bare_shape(system: System, free: int) -> Shape:
    return Shape(max((degree(p) for p, _ in system.conditions), default=0), ((),), free)


def by_inequalities(system: System, budget: Budget) -> Proof | None:
    """A proof, if an inequality in the same monomials contradicts the last condition."""
    support = system.conditions[-1][0].keys() | {()}
    alike = (c if c[0].keys() <= support else ({}, "=") for c in system.conditions)
    return refute_at_sight(System(system.count, tuple(alike)), Ideal({}, 0, budget))


def at_sight(system: System, free: int, budget: Budget) -> Proof | None:
    return refute_at_sight(system, equalities_ideal(system, _bare_shape(system, free), budget))


def visible_terms(task: Task) -> tuple[Rational, list[Term]] | None:
    """If the user's squares make the objective but for a constant: that, and the identity."""
    squares = SumOfSquares.plain(list(task.squares))
    if not task.squares or not task.objective.is_polynomial:
        return None
    rest = add(task.objective.numerator, squares.expand(), -1)
    terms = [((), squares), multiple((len(task.system.conditions),), fmpq(1))]
    return None if degree(rest) else (rest.get((), fmpq(0)), terms)


def by_visible_squares(
    task: Task, level: Rational, goal: Condition, budget: Budget
) -> Proof | None:
    """Refute `goal`, which says that the objective is under `level`, or not above it."""
    least, terms = visible_terms(task) or (None, [])
    if least is None or least < level:
        return None
    system = task.system.assuming(goal)
    terms += [multiple((), least - level)] if least > level else []
    shape = _bare_shape(system, task.free)
    return conclude(system, terms, equalities_ideal(system, shape, budget), shape, budget, 0)


class Refuter:
    """Tries ever larger shapes on one system, whose last condition may span all cliques."""

    def __init__(self, system: System, free: int, context: Context, what: str) -> None:
        self._system, self._free, self._context, self._what = system, free, context, what

    @cached_property
    def shapes(self) -> list[Shape]:
        """Those not yet tried."""
        *others, (goal, relation) = self._system.conditions
        if relation == "=":
            others, goal = list(self._system.conditions), constant(1)
        return shapes(
            System(self._system.count, tuple(others)), goal, self._free, self._context.budget
        )

    @cached_property
    def _frame(self) -> Frame:
        system, budget = self._system, self._context.budget
        frame = natural_frame(system, Objective({}, constant(1)), budget)
        others = System(system.count, system.conditions[:-1])
        frame = fitted_to_ranges(frame, feasible_ranges(others, budget), always=False)
        return Frame.identity(system.count) if frame.is_mild else frame

    def attempt(self, max_entries: float, zeros: Sequence[Minimizer] = ()) -> Proof | None:
        """Try the shapes of up to `max_entries`. At the `zeros` the last condition is tight."""
        while self.shapes and self.shapes[0].entries() <= max_entries:
            shape, frame = self.shapes.pop(0), self._frame
            announce(f"looking for a certificate at {shape}")
            proof = find_refutation(
                frame.system(self._system), shape, self._context.budget, zeros_in(frame, zeros)
            )
            self._context.record(
                "refute", f"{'a' if proof else 'no'} proof {self._what} at {shape}"
            )
            if proof is not None:
                shape.leave_time_to_check(self._context.budget)
                return in_old_variables(frame, proof)
        return None
