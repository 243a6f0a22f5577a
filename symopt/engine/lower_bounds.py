"""Attempts at a proved lower bound within one shape, each in a frame that suits it."""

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
from symopt.local import Frame, fitted_to_points, shrunk_to_points
from symopt.sos import (
    GENERIC_LEVEL,
    Bound,
    Proof,
    Setting,
    Shape,
    bound_at_minimizers,
    bound_at_origin,
    bound_by_zooming,
    find_cushion,
    find_refutation,
    write_identity,
)

_SHIFT_GUARD_BITS = 20
_CLEAR_LEAD = fmpq(1, 10**7)  # of the height: a Gram matrix's margin is at most the lead


@dataclass(frozen=True)
class Floor:
    """A lower bound, with the frame, system and objective that its identity is written in."""

    bound: Bound
    frame: Frame
    system: System
    objective: Objective

    @property
    def level(self) -> Rational:
        return self.bound.level

    @property
    def proof(self) -> Proof:
        return in_old_variables(self.frame, self.bound.proof)


def proof_frames(candidates: Candidates) -> list[Frame]:
    points = [m.point for m in candidates.wells]
    frames = [fitted_to_points(land.frame, points) for land in candidates.landscapes]
    closer = shrunk_to_points(frames[0], points)
    return sorted(frames if closer is None else [*frames, closer], key=lambda f: prod(f.scales))


def from_visible_squares(task: Task) -> Floor | None:
    """The bound that the user's own way of writing the objective shows."""
    if (found := visible_terms(task)) is None:
        return None
    level, terms = found
    bound = Bound(level, write_identity(task.system, terms), terms)
    return Floor(bound, Frame.identity(task.system.count), task.system, task.objective)


def at_level(
    candidates: Candidates, level: Rational, frame: Frame, shape: Shape, budget: Budget
) -> Floor | None:
    """The bound `level` itself, with whatever denominator it takes."""
    task = candidates.task
    with polling(budget):
        system, objective = frame.system(task.system), frame.objective(task.objective)
    refuted = system.assuming(objective.below(level))
    tight = candidates.ties if level == candidates.rational_value else []
    proof = find_refutation(refuted, shape, budget, zeros_in(frame, tight))
    if proof is None:
        return None
    return Floor(Bound(level, proof, read_terms(proof["terms"], refuted)), frame, system, objective)


def around_one_minimizer(candidates: Candidates, shape: Shape, budget: Budget) -> Floor | None:
    task, land, wells = candidates.task, candidates.landscape, candidates.wells
    plain = task.is_unconstrained and task.objective.is_polynomial
    rivals = [m for m in wells[1:] if m.value - wells[0].value < land.height * _CLEAR_LEAD]
    if not plain or rivals or shape.degree != degree(task.objective.numerator):
        return None
    best, gap = wells[0], candidates.gap
    if best.is_degenerate:
        return None
    step = power_of_two(-exponent(land.height / gap) // 2 - _SHIFT_GUARD_BITS)
    scales = land.frame.scales
    centre = (
        best.point if best.is_exact else [round_to(c, s * step) for c, s in zip(best.point, scales)]
    )
    frame = Frame.diagonal(centre, scales)
    with polling(budget):
        objective = frame.objective(task.objective)
    bound = bound_at_origin(
        objective.numerator, task.system.count, shape, 0 if best.is_exact else gap, budget
    )
    return None if bound is None else Floor(bound, frame, task.system, objective)


def settings(
    candidates: Candidates, frame: Frame, shape: Shape, budget: Budget
) -> Iterator[Setting]:
    """The identities worth trying: a denominator helps only where the feasible set is unbounded."""
    task = candidates.task
    with polling(budget):
        system, objective = frame.system(task.system), frame.objective(task.objective)
    spare = max(0, shape.degree - shape.degree_of(objective.above(GENERIC_LEVEL))) // 2
    if not (task.is_unconstrained and spare and len(shape.cliques) == 1):
        yield Setting.of(system, objective, shape, 0, budget)
    if spare and len(shape.cliques) == 1 and any(None in ends for ends in candidates.ranges):
        yield Setting.of(system, objective, shape, spare, budget)


def around_minimizers(
    candidates: Candidates, frame: Frame, setting: Setting, budget: Budget
) -> Iterator[Floor]:
    """Ever costlier bounds; the caller stops at the first that is close enough."""
    value, wells, gap = candidates.ties[0].value, candidates.wells, candidates.gap
    cushion = find_cushion(setting, value, budget)
    if cushion is None:
        return
    ceiling = value + setting.height(value) * from_float(NEAR_TIE)
    zeros = zeros_in(frame, [m for m in wells if m.value <= ceiling])
    bound = bound_at_minimizers(setting, cushion, value, zeros, gap, budget)
    if bound is not None:
        yield Floor(bound, frame, setting.system, setting.objective)
    if bound is not None or any(zero.flat for zero in zeros):
        bound = bound_by_zooming(setting, cushion, value, candidates.widest_gap, budget)
        if bound is not None:
            yield Floor(bound, frame, setting.system, setting.objective)
