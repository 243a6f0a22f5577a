"""A census by exact algebra alone, which copes with degenerate points and with constraints."""

import numpy as np

from symopt.algebra.effort import Effort, TooHard
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.rings import to_terms
from symopt.algebra.solutions import Stratum, solve_saturated
from symopt.algebra.stationary import Face, FritzJohn
from symopt.budget import OutOfTime
from symopt.checker.polynomials import Terms
from symopt.checker.refutations import System
from symopt.critical.census.plane import Plane
from symopt.critical.census.record import CONTINUUM, OUT_OF_TIME, Census
from symopt.critical.census.strata import has_continuum, real_parts

_SOLVED = "The equations were solved by exact elimination, with every real root isolated."
_TOO_HARD = "The equations are too large for exact elimination, so there may be other points."
_UNSETTLED = (
    "The equations have infinitely many complex solutions, and it is not known which are real."
)


def _apart(points: list[AlgebraicPoint], closures: list[tuple[Terms, ...]]) -> list[AlgebraicPoint]:
    """The points off all these sets. One in the closure of a stratum need not be isolated."""
    return [p for p in points if all(any(map(p.sign_of, closure)) for closure in closures)]


class _Elimination:
    """Keeps what is proved so far, since any step may be the last."""

    def __init__(self, objective: Objective, system: System, free: int, effort: Effort) -> None:
        self._conditions = FritzJohn(objective, system, free)
        self._system, self._effort = system, effort
        self._is_planar = system.count == free == 2 and not system.integers
        self._points: list[AlgebraicPoint] = []
        self._unsettled: list[tuple[Terms, ...]] = []
        self._components: list[tuple[Terms, ...]] = []

    def _parts(self, face: Face) -> list[AlgebraicPoint | Stratum]:
        count, excluded = self._system.count, self._conditions.excluded
        parts = list(real_parts(face.equations, face.nonzero, count, self._effort))
        if excluded and not self._is_planar and any(isinstance(p, Stratum) for p in parts):
            points = solve_saturated(face.equations, count, self._effort, face.nonzero, excluded)
            return parts if points is None else list(points)
        return parts

    def _in_the_plane(self, faces: list[Face]) -> None:
        plane = Plane(faces, self._system, self._effort)
        self._components = [(to_terms(h),) for h in plane.arcs]
        self._points, self._unsettled = [], []
        for point in plane.isolated_points():
            self._points.append(point)

    def run(self, rng: np.random.Generator) -> None:
        faces, strata = [], []
        for face in self._conditions.faces(self._effort):
            faces.append(face)
            parts = self._parts(face)
            found = [part for part in parts if isinstance(part, Stratum)]
            strata += [(stratum, face) for stratum in found]
            closures = [tuple(map(to_terms, s.definitions + s.equations)) for s in found]
            self._unsettled += closures
            points = [
                p for p in parts if isinstance(p, AlgebraicPoint) and p.satisfies(self._system)
            ]
            self._points = _apart(self._points, closures) + _apart(points, self._unsettled)
        if strata and self._is_planar and all(face.equations for face in faces):
            self._in_the_plane(faces)
            return
        for (stratum, face), closure in zip(strata, self._unsettled):
            loose = [p for p in self._conditions.weak if p not in face.equations]
            if has_continuum(stratum, loose, self._system, self._effort, rng):
                self._components.append(closure)

    def census(self, failure: str | None) -> Census:
        points = tuple(self._points)
        if self._components:
            how = CONTINUUM if failure is None else f"{CONTINUUM} {failure}"
            return Census(points, False, True, tuple(self._components), how)
        failure = failure or (_UNSETTLED if self._unsettled else None)
        return Census(points, failure is None, how=failure or _SOLVED)


def census_by_elimination(
    objective: Objective, system: System, free: int, effort: Effort, rng: np.random.Generator
) -> tuple[Census, bool]:
    """The census, and whether the elimination came to its end: more effort would not help."""
    elimination = _Elimination(objective, system, free, effort)
    try:
        elimination.run(rng)
    except TooHard:
        return elimination.census(_TOO_HARD), False
    except OutOfTime:
        return elimination.census(OUT_OF_TIME), False
    return elimination.census(None), True
