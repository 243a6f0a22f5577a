"""Optima at infinity or on an open boundary: curves to them, and proofs that none is reached."""

from dataclasses import replace

from flint import fmpq

from symopt.algebra.fields import BITS
from symopt.checker.polynomials import Rational, Terms, add, constant, multiply, scale, variable
from symopt.checker.systems import with_root
from symopt.engine.candidates import Candidates
from symopt.engine.curves import Hints, WitnessCurve, find_curve
from symopt.engine.feasibility import Witness
from symopt.engine.refuting import Refuter, by_visible_squares
from symopt.engine.tasks import Context
from symopt.results import signed_root
from symopt.sos import Proof, decimal_below


def look_for_curve(
    candidates: Candidates, context: Context, *, thorough: bool
) -> WitnessCurve | None:
    """A curve along which the objective falls under every value found at a feasible point."""
    settled = [m for m in candidates.local_minima if candidates.is_feasible(m)]
    hints = Hints(
        tuple(m.point for m in (*settled, *candidates.unconverged)),
        tuple(m.point for m in candidates.unconverged),
        tuple(m.point for m in candidates.local_minima if m not in settled),
        settled[0].value if settled else None,
    )
    escape = find_curve(candidates.task, hints, context.budget, thorough=thorough)
    if escape is None or (
        settled
        and escape.limit is not None
        and limit_of(escape) >= settled[0].value - settled[0].error
    ):
        return None
    context.record("curve", "with no finite limit" if escape.limit is None else "to a finite limit")
    return escape


def limit_of(escape: WitnessCurve) -> Rational:
    """The finite limit, exactly if it is rational, and otherwise just above it."""
    assert escape.limit is not None
    return escape.limit.refine(BITS).high


def witness_along(escape: WitnessCurve, gap: Rational) -> Witness:
    """The curve as the witness of an upper bound just over its limit."""
    return Witness(escape.rule(), -decimal_below(-limit_of(escape), gap), ())


class StrictBound:
    """Attempts to prove that the objective stays above the limit of a curve."""

    def __init__(self, candidates: Candidates, escape: WitnessCurve, context: Context) -> None:
        assert escape.limit is not None
        task, limit = candidates.task, limit_of(escape)
        self._task, self._context, system = task, context, task.system
        self._zeros = [
            m for m in candidates.ties if abs(m.value - limit) <= m.error + candidates.gap
        ]
        self._level = escape.limit.midpoint if escape.limit.is_rational else None
        level: Terms = constant(self._level or fmpq(0))
        if self._level is None:  # the checker takes the limit for one more constant, listed last
            level = scale(variable(system.count), task.sign)
            system = with_root(system, signed_root(escape.limit.as_checker_root(), task.sign))
            bits = candidates.refiner().bits
            self._zeros = [
                replace(m, point=(*m.point, task.sign * limit), bits=m.bits or bits, flat=())
                for m in self._zeros
            ]
        above = add(task.objective.numerator, multiply(level, task.objective.denominator), -1)
        self._goal = scale(above, -1), ">="
        self._refuter = Refuter(
            system.assuming(self._goal), task.free, context, "that the limit is not reached"
        )

    def attempt(self, max_entries: float) -> Proof | None:
        level, budget = self._level, self._context.budget
        visible = (
            None if level is None else by_visible_squares(self._task, level, self._goal, budget)
        )
        return visible or self._refuter.attempt(max_entries, self._zeros)
