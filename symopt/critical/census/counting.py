"""A census by counting: if as many complex solutions are proved as can exist, none is missing."""

from math import prod

import numpy as np

from symopt.algebra.dyadics import normalized
from symopt.algebra.effort import Effort, TooHard, polling
from symopt.algebra.groebner import groebner_basis
from symopt.algebra.locations import Location
from symopt.algebra.objectives import Objective
from symopt.algebra.quotients import count_solutions, is_finite
from symopt.algebra.rings import from_terms, ring_of
from symopt.algebra.solutions import SORTING_BITS
from symopt.budget import Budget, OutOfTime
from symopt.checker.polynomials import Terms, constant, degree, derivative
from symopt.checker.refutations import System
from symopt.critical.census.boxes import BoxPoint, Krawczyk
from symopt.critical.census.homotopy import newton_limits, path_ends
from symopt.critical.census.record import OUT_OF_TIME, Census
from symopt.critical.census.tables import Complex, Table
from symopt.local import AffineScaling, natural_scaling

_MOST_PATHS = 7000
_CARES = (1.0, 30.0, 1000.0)  # one for each run of the homotopy
_NEWTON_BATCHES = 8
_BASIS_EFFORT = 5e6
_BYTES_PER_ENTRY, _FLOPS_PER_ENTRY = 200, 2e4  # empirical, of a table in balls
_NEARLY_REAL = 1e-8  # relative; a real centre is tried first
_SAME_CANDIDATE = 1e-11  # relative; the test is not repeated


class _Tally:
    """Distinct proved solutions of a system, each known to be real or known not to be."""

    def __init__(self, equations: list[Terms], frame: AffineScaling, budget: Budget) -> None:
        self._equations, self._frame = equations, frame
        self.table = Table(equations, len(equations))
        entries = len(self.table.rows) * len(self.table.monomials)
        if not budget.affords(memory=_BYTES_PER_ENTRY * entries):
            raise TooHard
        budget.before_call(_FLOPS_PER_ENTRY * entries)
        self._test = Krawczyk(self.table, budget)
        self._centres, self._radii = np.empty((0, len(equations)), complex), np.empty(0)
        self.real: list[Location] = []

    def __len__(self) -> int:
        return len(self._radii)

    def _distances(self, z: Complex) -> np.ndarray:
        return np.asarray(np.abs(self._centres - z).max(axis=1))

    def _admit(self, z: Complex) -> None:
        size, height = np.abs(z).max(), np.abs(z.imag).max()
        if (self._distances(z) <= _SAME_CANDIDATE * size).any():
            return
        disc = (
            self._test.around(z.real.astype(complex))
            if height <= _NEARLY_REAL * (1 + size)
            else None
        )
        is_real = disc is not None
        disc = disc or self._test.around(z)
        # The factors of two leave room for the rounding in these comparisons.
        if disc is None or (not is_real and height <= 2 * disc.radius):
            return
        if (self._distances(disc.centre) <= 2 * (self._radii + disc.radius)).any():
            return
        if is_real:
            point = BoxPoint.of(disc, self._equations, self._frame)
            # Kept by the point, so that sorting costs little after the time has run out.
            point.approximation(SORTING_BITS)
            self.real.append(point.as_rational() or point)
        self._centres = np.vstack([self._centres, disc.centre])
        self._radii = np.append(self._radii, disc.radius)

    def add(self, candidates: Complex, budget: Budget) -> None:
        # The real ones first, in case the time runs out.
        for z in candidates[np.argsort(np.abs(candidates.imag).max(axis=1), kind="stable")]:
            budget.check()
            self._admit(z)


def _dimension(gradient: list[Terms], budget: Budget) -> int | None:
    """The number of complex solutions with multiplicity, if it is finite and affordable."""
    count, effort = len(gradient), Effort(_BASIS_EFFORT, budget)
    try:
        basis = groebner_basis([from_terms(p, ring_of(count)) for p in gradient], effort)
        return count_solutions(basis, effort) if is_finite(basis, range(count)) else None
    except TooHard:
        return None


def _search(
    tally: _Tally, gradient: list[Terms], budget: Budget, rng: np.random.Generator
) -> tuple[bool, str]:
    """Fill the tally; whether that proves it complete, and a sentence on why."""
    bezout = prod(map(degree, gradient))
    if bezout > _MOST_PATHS:
        for _ in range(_NEWTON_BATCHES):
            tally.add(newton_limits(tally.table, budget, rng), budget)
        return False, "There are too many complex solutions to count; these came from a search."
    dimension = None
    for care in _CARES:
        before = len(tally)
        tally.add(path_ends(tally.table, care, budget, rng), budget)
        proved = f"Krawczyk's test proved {len(tally)} distinct complex critical points"
        # With this many isolated solutions, Bezout's theorem leaves no room for a curve either.
        if len(tally) == bezout:
            return True, f"{proved}, which is Bezout's bound."
        if care == _CARES[0]:
            dimension = _dimension(gradient, budget)
        if len(tally) == dimension:
            return True, f"{proved}, and a Gröbner basis shows that there are no more."
        if len(tally) == before:
            break
    most = bezout if dimension is None else dimension
    return False, f"{proved} of at most {most}; others may be degenerate, or not isolated."


def census_by_counting(f: Terms, count: int, budget: Budget, rng: np.random.Generator) -> Census:
    """The nondegenerate critical points of a polynomial in which every variable occurs."""
    gradient, tally = [derivative(f, i) for i in range(count)], None
    if not all(map(degree, gradient)):
        return Census(complete=True, how="A partial derivative is a nonzero constant.")
    try:
        with polling(budget):
            frame = natural_scaling(System(count), Objective(f, constant(1)), budget)
            scaled = frame.polynomial(f)
            tally = _Tally([normalized(derivative(scaled, i)) for i in range(count)], frame, budget)
        complete, how = _search(tally, gradient, budget, rng)
    except OutOfTime:
        complete, how = False, OUT_OF_TIME
    except TooHard:
        complete, how = False, "The system is too large to search for critical points."
    return Census(tuple(tally.real) if tally else (), complete, how=how)
