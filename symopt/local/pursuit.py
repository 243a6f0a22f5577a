"""Following a search to where floats could not, and the variables in which they can.

Far along a narrow valley, the terms of a polynomial cancel to more digits than a float has.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from flint import arb, fmpq

from symopt.algebra.dyadics import (
    from_float,
    magnitude,
    normalized,
    power_of_two,
    round_to,
    simplest_between,
)
from symopt.algebra.objectives import Objective
from symopt.algebra.substitution import gradient, support
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import (
    Rational,
    Terms,
    accumulate,
    add,
    evaluate,
    multiply,
    variable,
)
from symopt.checker.refutations import System
from symopt.local.minimizers import polish
from symopt.local.multistart import descend, restored
from symopt.local.refinement import Refiner
from symopt.local.scaled_problem import ScaledProblem
from symopt.local.scaling import AffineScaling, balanced_scales
from symopt.local.verification import StationaryPoint

# All empirical.
_BITS, _SETTLED_BITS = 640, 160
_STEPS = 150
_UPHILL_STEPS = 10  # in a row: full steps cut across the bends of a valley, and come back to it
_SHORTENINGS = 40
_ILL_CONDITIONED = 10**5
_SHEAR_GUARD_BITS = 12
_REFITS = 8
_PENALTY_BITS = 100
_STILL = 1e-3  # in a scaling
_CENTRE_SHARE = 1024  # of a scale, to which the centre is rounded

Vector = list[arb]


@dataclass(frozen=True)
class Destination:
    """A local minimizer, and variables that are of the order of 1 about it."""

    point: list[Rational]
    scaling: AffineScaling


def _exact(x: arb) -> Rational:
    mantissa, power = x.mid().man_exp()
    return mantissa * power_of_two(int(power))


def _value(p: Terms, x: Vector) -> arb:
    total = arb(0)
    for m, c in p.items():
        term = arb(c)
        for i in m:
            term *= x[i]
        total += term
    return total.mid()


class _Factors:
    """A sparse symmetric matrix as L D L', with the pivots made positive if they are not.

    Variables of a low `rank` are eliminated first.
    """

    def __init__(self, rows: list[dict[int, arb]], rank: Sequence[int]) -> None:
        self.diagonal = [abs(row[i]) for i, row in enumerate(rows)]
        self.columns: dict[int, dict[int, arb]] = {}
        self.pivots: dict[int, arb] = {}
        self.is_definite = True
        left = dict(enumerate(rows))
        while left:
            k = min(left, key=lambda i: (rank[i], len(left[i])))
            row = left.pop(k)
            pivot = row.pop(k).mid()
            is_lost = not abs(pivot) > self.diagonal[k] / 2 ** (_BITS - _SETTLED_BITS)
            self.is_definite &= not is_lost and pivot > 0
            self.pivots[k] = arb(1) if is_lost else abs(pivot)
            self.columns[k] = {j: (c / self.pivots[k]).mid() for j, c in row.items()}
            for i, share in self.columns[k].items():
                del left[i][k]
                for j, c in row.items():
                    left[i][j] = left[i].get(j, 0) - share * c

    def _backward(self, x: Vector) -> Vector:
        for k, column in reversed(self.columns.items()):
            x[k] = (x[k] - sum(c * x[j] for j, c in column.items())).mid()
        return x

    def solve(self, right: Vector) -> Vector:
        x = list(right)
        for k, column in self.columns.items():
            for j, c in column.items():
                x[j] -= c * x[k]
        return self._backward([c / self.pivots[k] for k, c in enumerate(x)])

    def shear(self) -> AffineScaling:
        """To variables in which the matrix is about diagonal, unless scales alone would do."""
        count, condition = len(self.diagonal), arb(1)
        for k, pivot in self.pivots.items():
            axis = self._backward([arb(int(i == k)) for i in range(count)])
            alone = sum(c * c * d for c, d in zip(axis, self.diagonal))
            condition = max(condition, (alone / pivot).mid())
        old, new = [variable(i) for i in range(count)], [variable(i) for i in range(count)]
        for k, column in reversed(self.columns.items()) if condition > _ILL_CONDITIONED else ():
            for j, c in column.items():
                room = (self.diagonal[j] / self.diagonal[k] / condition).sqrt()
                error = _exact(room) * power_of_two(-_SHEAR_GUARD_BITS)
                if share := simplest_between(_exact(c) - error, _exact(c) + error):
                    old[k], new[k] = add(old[k], old[j], -share), add(new[k], variable(j), share)
        return AffineScaling(old, new)


class _Newton:
    """Newton's method in many digits. For a quotient, on its numerator less a level's multiple."""

    def __init__(self, objective: Objective, count: int, budget: Budget) -> None:
        self._parts, self._budget = (objective.numerator, objective.denominator), budget
        self._first = [gradient(p, count) for p in self._parts]
        self._second = [
            [{j: q for j, q in enumerate(gradient(p, count)) if q} for p in first]
            for first in self._first
        ]
        # The variables of the highest degree are left unmixed, so that a shear adds few terms.
        self._rank = [0] * count
        for m in (m for p in self._parts for m in p):
            for i in m:
                self._rank[i] = max(self._rank[i], m.count(i))

    def _level(self, x: Vector) -> arb:
        top, bottom = (_value(p, x) for p in self._parts)
        return (top / bottom).mid() if bottom > 0 else arb.pos_inf()

    def _step(self, x: Vector) -> tuple[Vector, _Factors]:
        self._budget.check()
        level = self._level(x)
        slope = [_value(p, x) - level * _value(q, x) for p, q in zip(*self._first)]
        rows = [
            {
                j: _value(p.get(j, {}), x) - level * _value(q.get(j, {}), x)
                for j in sorted({i, *p, *q})
            }
            for i, (p, q) in enumerate(zip(*self._second))
        ]
        factors = _Factors(rows, self._rank)
        return factors.solve(slope), factors

    def _iterates(self, x: Vector) -> Iterator[tuple[Vector, Vector, _Factors]]:
        """With a watchdog: if full steps do not lead lower, the first of them is shortened."""
        while (least := self._level(x)).is_finite():
            y, first = x, None
            for _ in range(_UPHILL_STEPS):
                step, factors = self._step(y)
                yield y, step, factors
                y, first = [(c - s).mid() for c, s in zip(y, step)], first or step
                if (level := self._level(y)) < least or not level.is_finite():
                    break
            shortenings = (4**k for k in range(1, _SHORTENINGS))
            while not self._level(y) < least:
                if first is None or (share := next(shortenings, None)) is None:
                    return
                y = [(c - s / share).mid() for c, s in zip(x, first)]
            x = y

    def minimizer(self, start: Sequence[Rational]) -> tuple[list[Rational], AffineScaling] | None:
        """One with a definite Hessian, and the shear for that."""
        with working_precision(_BITS):
            for x, step, factors in islice(self._iterates([arb(c).mid() for c in start]), _STEPS):
                if all(abs(s) * 2**_SETTLED_BITS <= 1 + abs(c) for c, s in zip(x, step)):
                    return (list(map(_exact, x)), factors.shear()) if factors.is_definite else None
        return None


def _about(
    system: System, objective: Objective, point: Sequence[Rational], budget: Budget
) -> AffineScaling:
    """The diagonal scaling that the Taylor coefficients at the point suggest."""
    count = system.count
    shift = AffineScaling.diagonal(point, [fmpq(1)] * count)
    moved = shift.objective(objective)
    least = 1 if system.conditions else 2
    level = moved.numerator.get((), 0) / moved.denominator[()]
    shapes = [
        {m: c for m, c in moved.above(level).items() if len(m) >= least},
        moved.denominator,
        *(p for p, _ in shift.system(system).conditions),
    ]
    scales = balanced_scales([p for p in shapes if support(p)], count, range(count), budget)
    centre = [round_to(c, s / _CENTRE_SHARE) for c, s in zip(point, scales)]
    return AffineScaling.diagonal(centre, scales)


def _by_refitting(
    system: System, objective: Objective, point: list[Rational], budget: Budget
) -> Destination | None:
    """Search on in floats, each time in a scaling fitted to where the last search ended."""
    for _ in range(_REFITS):
        if evaluate(objective.denominator, point) <= 0:
            break
        scaling = _about(system, objective, point, budget)
        scaled = ScaledProblem.of(system, objective, scaling)
        start = np.array(scaling.inward(point), dtype=float)
        ends = descend(scaled, start[None], budget)
        end = ends[0] if len(ends) else restored(scaled, start, budget)
        if not np.isfinite(end).all():
            break
        point = scaling.outward(list(map(from_float, end)))
        m = polish(Refiner(scaled, _SETTLED_BITS, budget), end) if len(ends) else None
        if m and m.is_converged and StationaryPoint.verify(scaled, m, budget):
            return Destination(list(m.point), _about(system, objective, m.point, budget))
        if np.abs(end - start).max() < _STILL:
            break
    return None


def _in_long_numbers(
    system: System, objective: Objective, start: Sequence[Rational], budget: Budget
) -> Destination | None:
    """Conditions are held at zero by a steep penalty, once a minimizer has violated them."""
    steepness = magnitude(objective.numerator) * power_of_two(_PENALTY_BITS)
    free = [normalized(p) for p, relation in system.conditions if relation != "="]
    held = [normalized(p) for p, relation in system.conditions if relation == "="]
    penalized = dict(objective.numerator)
    for _ in range(_REFITS):
        for p in held:
            accumulate(penalized, multiply(p, p), steepness)
        newton = _Newton(Objective(penalized, objective.denominator), system.count, budget)
        if (found := newton.minimizer(start)) is None:
            break
        start, shear = found
        held = [p for p in free if evaluate(p, start) < 0]
        free = [p for p in free if p not in held]
        if not held:
            # A condition that is far away says nothing about the scales here.
            active = tuple(c for c in system.conditions if normalized(c[0]) not in free)
            sheared = shear.system(System(system.count, active)), shear.objective(objective)
            return Destination(start, shear.then(_about(*sheared, shear.inward(start), budget)))
    return None


def pursue(
    system: System, objective: Objective, start: Sequence[Rational], budget: Budget
) -> Destination | None:
    """None if the search does not come to rest at a regular minimizer."""
    found = _by_refitting(system, objective, list(start), budget) if system.conditions else None
    return found or _in_long_numbers(system, objective, start, budget)
