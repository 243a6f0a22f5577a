"""The upper side of a run: from the best points found to a proved feasible one."""

from collections.abc import Sequence

from flint import fmpq

from symopt.algebra.dyadics import from_float, power_of_two
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, constant, degree
from symopt.engine.candidates import Candidates
from symopt.engine.exact_points import algebraic_point_near
from symopt.engine.feasibility import Witness, witness_near
from symopt.engine.findings import Findings
from symopt.engine.optimizers import Optimizer
from symopt.engine.tasks import Context
from symopt.local import NOISE_BITS, Minimizer, ScaledProblem, descend, scatter
from symopt.sos import decimal_below

_TRIES = 6
_ROUGH_BITS = 15  # to which a search finds a point where the constraints are singular
_NEAR = 100  # in a scaling: an exact point so near is no stage of an escape to infinity
_ZEROS = 4  # starts for the zeros of squares, and the most of those that are made exact
_QUICK_DEGREE = 4  # empirical: up to it, refining degenerate points is quick enough


def as_minimizer(
    candidates: Candidates, point: AlgebraicPoint, *, optimal: bool = False
) -> Minimizer:
    objective, scaled = candidates.task.objective, candidates.scaled
    if (exact := point.rational) is not None:
        return Minimizer(
            exact, objective.at(exact), None, fmpq(0), algebraic=point, is_optimal=optimal
        )
    bits = candidates.refiner().bits
    near = point.approximation(2 * bits)
    error = scaled.height * power_of_two(NOISE_BITS - bits)
    return Minimizer(near, objective.at(near), bits, error, algebraic=point, is_optimal=optimal)


def algebraic_witness(candidates: Candidates, point: AlgebraicPoint) -> Witness:
    objective, near = candidates.task.objective, as_minimizer(candidates, point)
    value = point.value_of(objective.numerator, objective.denominator)
    level = value.midpoint if value.is_rational else -decimal_below(-near.value, candidates.gap)
    return Witness(point.rule(), level, near.point, point.enclosure(candidates.refiner().bits))


def exact_point_at(
    candidates: Candidates, m: Minimizer, tight: Sequence[Terms], budget: Budget
) -> AlgebraicPoint | None:
    bits = None if m.is_exact else m.bits or _ROUGH_BITS
    # Unless `tight` holds the value in place, a settled point must not be left for a simpler one.
    close = {} if tight or not m.is_converged else {"reach": power_of_two(-(bits or 100) * 2 // 3)}
    return algebraic_point_near(candidates.task.system, m.point, tight, budget, bits=bits, **close)


def find_zeros_of_squares(candidates: Candidates, context: Context) -> bool:
    """For an objective that is its visible squares plus a constant: whether they all vanish.

    With too few squares such minimizers are degenerate, and slow to refine. As solutions of
    equations they are regular.
    """
    task, scaling, budget = candidates.task, candidates.scaled.scaling, context.budget
    bases = [base for _, base in task.squares]
    equations = len(bases) + sum(relation == "=" for _, relation in task.system.conditions)
    if equations >= task.system.count or degree(task.objective.numerator) <= _QUICK_DEGREE:
        return False
    level_set = task.system.assuming(*((base, "=") for base in bases))
    scaled = ScaledProblem.of(level_set, Objective({}, constant(1)), scaling)
    ends = descend(scaled, scatter(scaled.count, _ZEROS, context.rng, plain=True), budget)
    found = False
    for end in ends[:_ZEROS]:
        near = scaling.outward(list(map(from_float, end)))
        point = algebraic_point_near(task.system, near, bases, budget, bits=_ROUGH_BITS)
        if point is None:
            break
        found = True
        candidates.supersede_unconverged(as_minimizer(candidates, point, optimal=True))
    return found


def reach_exactly(
    candidates: Candidates, findings: Findings, level: Rational, budget: Budget
) -> None:
    """Replace the witness by an algebraic point whose value is `level` itself, if there is one."""
    tight = [candidates.task.objective.above(level)]
    for m in findings.points[:2]:
        if (point := exact_point_at(candidates, m, tight, budget)) is not None:
            findings.witness = algebraic_witness(candidates, point)
            findings.optimizers = findings.optimizers or [Optimizer(point)]
            return


def _witness_at(candidates: Candidates, m: Minimizer, budget: Budget) -> Witness | None:
    scaled, bits = candidates.scaled, candidates.refiner().bits
    if witness := witness_near(candidates.task, scaled, m, bits, candidates.gap):
        return witness
    # Interval Newton fails where the constraints are singular, as the refinement may have.
    if (point := exact_point_at(candidates, m, [], budget)) is None:
        return None
    exact = as_minimizer(candidates, point)
    if not m.is_converged and all(abs(c) < _NEAR for c in scaled.scaling.inward(exact.point)):
        candidates.supersede_unconverged(exact)
    return algebraic_witness(candidates, point)


def adopt_best_points(candidates: Candidates, findings: Findings, budget: Budget) -> None:
    """Bring the witness and the points up to date with the search."""
    findings.attained = findings.complete = False
    best, witness = candidates.best, None
    order = [
        *candidates.minimizers[:2],
        *([best] if best else []),
        *candidates.local_minima,
        *candidates.unconverged,
    ]
    for m in list(dict.fromkeys(order))[:_TRIES]:
        budget.check()
        if witness := _witness_at(candidates, m, budget):
            break
    if witness is None and best is not None and candidates.leave_boundary():
        adopt_best_points(candidates, findings, budget)
    elif witness is None:
        findings.points = findings.points if findings.witness else candidates.minimizers
    else:
        minimizers = candidates.minimizers
        findings.converged = any(o.point in (m.point, witness.point) for o in minimizers)
        inside = Minimizer(witness.point, candidates.task.objective.at(witness.point), 0, fmpq(0))
        findings.witness, findings.points = witness, minimizers if findings.converged else [inside]
        findings.optimizers = []
        findings.optimizers = candidates.verified(minimizers)
