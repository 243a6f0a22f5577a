"""Attempts at a proved lower bound within one order, each in a scaling that suits it."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

from flint import fmpq

from symopt.algebra.dyadics import exponent, from_float, power_of_two, round_to
from symopt.algebra.effort import polling
from symopt.algebra.objectives import Objective
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, degree
from symopt.checker.refutations import System, read_terms
from symopt.engine.candidates import NEAR_TIE, Candidates
from symopt.engine.refuting import in_old_variables, visible_terms, zeros_in
from symopt.engine.tasks import Task
from symopt.local import AffineScaling, fitted_to_points, shrunk_to_points
from symopt.sos import (
    GENERIC_LEVEL,
    Bound,
    IdentityFamily,
    Proof,
    RelaxationOrder,
    bound_at_minimizers,
    bound_at_origin,
    bound_by_zooming,
    find_interior_certificate,
    find_refutation,
    write_identity,
)

_SHIFT_GUARD_BITS = 20
_CLEAR_LEAD = fmpq(1, 10**7)  # of the height: a Gram matrix's margin is at most the lead


@dataclass(frozen=True)
class Floor:
    """A lower bound, with the scaling, system and objective that its identity is written in."""

    bound: Bound
    scaling: AffineScaling
    system: System
    objective: Objective

    @property
    def level(self) -> Rational:
        return self.bound.level

    @property
    def proof(self) -> Proof:
        return in_old_variables(self.scaling, self.bound.proof)


def proof_scalings(candidates: Candidates) -> list[AffineScaling]:
    points = [m.point for m in candidates.local_minima]
    scalings = [fitted_to_points(scaled.scaling, points) for scaled in candidates.scaled_problems]
    closer = shrunk_to_points(scalings[0], points)
    return sorted(scalings if closer is None else [*scalings, closer], key=lambda f: prod(f.scales))


def from_visible_squares(task: Task) -> Floor | None:
    """The bound that the user's own way of writing the objective shows."""
    if (found := visible_terms(task)) is None:
        return None
    level, terms = found
    bound = Bound(level, write_identity(task.system, terms), terms)
    return Floor(bound, AffineScaling.identity(task.system.count), task.system, task.objective)


def at_level(
    candidates: Candidates,
    level: Rational,
    scaling: AffineScaling,
    order: RelaxationOrder,
    budget: Budget,
) -> Floor | None:
    """The bound `level` itself, with whatever denominator it takes."""
    task = candidates.task
    with polling(budget):
        system, objective = scaling.system(task.system), scaling.objective(task.objective)
    refuted = system.assuming(objective.below(level))
    tight = candidates.ties if level == candidates.rational_value else []
    proof = find_refutation(refuted, order, budget, zeros_in(scaling, tight))
    if proof is None:
        return None
    return Floor(
        Bound(level, proof, read_terms(proof["terms"], refuted)), scaling, system, objective
    )


def around_one_minimizer(
    candidates: Candidates, order: RelaxationOrder, budget: Budget
) -> Floor | None:
    task, scaled, local_minima = candidates.task, candidates.scaled, candidates.local_minima
    plain = task.is_unconstrained and task.objective.is_polynomial
    rivals = [
        m for m in local_minima[1:] if m.value - local_minima[0].value < scaled.height * _CLEAR_LEAD
    ]
    if not plain or rivals or order.degree != degree(task.objective.numerator):
        return None
    best, gap = local_minima[0], candidates.gap
    if best.is_degenerate:
        return None
    step = power_of_two(-exponent(scaled.height / gap) // 2 - _SHIFT_GUARD_BITS)
    scales = scaled.scaling.scales
    centre = (
        best.point if best.is_exact else [round_to(c, s * step) for c, s in zip(best.point, scales)]
    )
    scaling = AffineScaling.diagonal(centre, scales)
    with polling(budget):
        objective = scaling.objective(task.objective)
    bound = bound_at_origin(
        objective.numerator, task.system.count, order, 0 if best.is_exact else gap, budget
    )
    return None if bound is None else Floor(bound, scaling, task.system, objective)


def families(
    candidates: Candidates, scaling: AffineScaling, order: RelaxationOrder, budget: Budget
) -> Iterator[IdentityFamily]:
    """The identities worth trying: a denominator helps only where the feasible set is unbounded."""
    task = candidates.task
    with polling(budget):
        system, objective = scaling.system(task.system), scaling.objective(task.objective)
    spare = max(0, order.degree - order.degree_of(objective.above(GENERIC_LEVEL))) // 2
    if not (task.is_unconstrained and spare and len(order.cliques) == 1):
        yield IdentityFamily.of(system, objective, order, 0, budget)
    if spare and len(order.cliques) == 1 and any(None in ends for ends in candidates.ranges):
        yield IdentityFamily.of(system, objective, order, spare, budget)


def around_minimizers(
    candidates: Candidates, scaling: AffineScaling, family: IdentityFamily, budget: Budget
) -> Iterator[Floor]:
    """Ever costlier bounds; the caller stops at the first that is close enough."""
    value, local_minima, gap = candidates.ties[0].value, candidates.local_minima, candidates.gap
    safe_bound = find_interior_certificate(family, value, budget)
    if safe_bound is None:
        return
    ceiling = value + family.height(value) * from_float(NEAR_TIE)
    zeros = zeros_in(scaling, [m for m in local_minima if m.value <= ceiling])
    bound = bound_at_minimizers(family, safe_bound, value, zeros, gap, budget)
    if bound is not None:
        yield Floor(bound, scaling, family.system, family.objective)
    if bound is not None or any(zero.flat for zero in zeros):
        bound = bound_by_zooming(family, safe_bound, value, candidates.widest_gap, budget)
        if bound is not None:
            yield Floor(bound, scaling, family.system, family.objective)
