"""Refuting a system: the cheap ways, and the ladder of relaxations."""

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq

from symopt.algebra.ideals import Ideal
from symopt.algebra.objectives import Objective
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, add, constant, degree
from symopt.checker.refutations import Condition, System, Term
from symopt.checker.squares import SumOfSquares
from symopt.engine import Context, Task
from symopt.local import (
    AffineScaling,
    Minimizer,
    feasible_ranges,
    fitted_to_ranges,
    natural_scaling,
)
from symopt.methods.ladder import orders
from symopt.progress import announce
from symopt.proofs import Refutation, Substitution, multiple
from symopt.sos import (
    RelaxationOrder,
    Zero,
    conclude,
    equalities_ideal,
    find_refutation,
    refute_directly,
)


def in_old_variables(
    scaling: AffineScaling, old: System, new: System, proof: Refutation
) -> Refutation:
    """A refutation of the system `old` from one of its image `new`."""
    images = list(zip(old.conditions, new.conditions))
    return proof if scaling.is_identity else Substitution(scaling.old, scaling.new, images, proof)


def zeros_in(scaling: AffineScaling, minimizers: Sequence[Minimizer]) -> list[Zero]:
    zeros = []
    for m in minimizers:
        y = scaling.inward(m.point)
        moved = [scaling.inward([c + d for c, d in zip(m.point, u)]) for u in m.flat]
        directions = [[a - b for a, b in zip(end, y)] for end in moved]
        zeros.append(Zero(y, m.bits, [[c / max(map(abs, u)) for c in u] for u in directions]))
    return zeros


def _bare_order(system: System, free: int) -> RelaxationOrder:
    return RelaxationOrder(max((degree(p) for p, _ in system.conditions), default=0), ((),), free)


def by_inequalities(system: System, budget: Budget) -> Refutation | None:
    """A proof, if an inequality in the same monomials contradicts the last condition."""
    support = system.conditions[-1][0].keys() | {()}
    alike = (c if c[0].keys() <= support else ({}, "=") for c in system.conditions)
    return refute_directly(System(system.count, tuple(alike)), Ideal({}, 0, budget))


def refute_trivially(system: System, free: int, budget: Budget) -> Refutation | None:
    return refute_directly(system, equalities_ideal(system, _bare_order(system, free), budget))


def visible_terms(task: Task) -> tuple[Rational, list[Term]] | None:
    """If the user's squares make the objective but for a constant: that, and the identity."""
    squares = SumOfSquares.plain(list(task.squares))
    if not task.squares:
        return None
    rest = add(task.objective.numerator, squares.expand(), -1)
    terms = [((), squares), multiple((len(task.system.conditions),), fmpq(1))]
    m, c = next(iter(task.objective.denominator.items()))
    level = rest.get(m, 0) / c
    return None if add(rest, task.objective.denominator, -level) else (level, terms)


def by_visible_squares(
    task: Task, level: Rational, goal: Condition, budget: Budget
) -> Refutation | None:
    """Refute `goal`, which says that the objective is under `level`, or not above it."""
    least, terms = visible_terms(task) or (None, [])
    if least is None or least < level or (least > level and task.divisors):
        return None
    system = task.system.assuming(goal)
    terms += [multiple((), least - level)] if least > level else []
    order = _bare_order(system, task.free)
    return conclude(system, terms, equalities_ideal(system, order, budget), order, budget, 0)


class Refuter:
    """Tries ever larger orders on one system, whose last condition may span all cliques."""

    def __init__(self, system: System, free: int, context: Context, what: str) -> None:
        self._system, self._free, self._context, self._what = system, free, context, what

    @cached_property
    def orders(self) -> list[RelaxationOrder]:
        """Those not yet tried."""
        *others, (goal, relation) = self._system.conditions
        if relation == "=":
            others, goal = list(self._system.conditions), constant(1)
        return orders(
            System(self._system.count, tuple(others)), goal, self._free, self._context.budget
        )

    @cached_property
    def _scaling(self) -> AffineScaling:
        system, budget = self._system, self._context.budget
        scaling = natural_scaling(system, Objective({}, constant(1)), budget)
        others = System(system.count, system.conditions[:-1])
        scaling = fitted_to_ranges(scaling, feasible_ranges(others, budget), always=False)
        return AffineScaling.identity(system.count) if scaling.is_mild else scaling

    def attempt(self, max_entries: float, zeros: Sequence[Minimizer] = ()) -> Refutation | None:
        """Try the orders of up to `max_entries`. At the `zeros` the last condition is tight."""
        while self.orders and self.orders[0].entries() <= max_entries:
            order, scaling = self.orders.pop(0), self._scaling
            announce(f"looking for a certificate at {order}")
            scaled = scaling.system(self._system)
            proof = find_refutation(scaled, order, self._context.budget, zeros_in(scaling, zeros))
            self._context.record(
                "refute", f"{'a' if proof else 'no'} proof {self._what} at {order}"
            )
            if proof is not None:
                order.leave_time_to_check(self._context.budget)
                return in_old_variables(scaling, self._system, scaled, proof)
        return None
