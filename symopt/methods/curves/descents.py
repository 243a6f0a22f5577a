"""Local searches on the small problems that curves lead to, and short fractions near their ends."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from symopt.algebra.dyadics import from_float, nearest_fraction
from symopt.algebra.objectives import Objective
from symopt.checker.refutations import System
from symopt.local import AffineScaling, ScaledProblem, descend, scatter
from symopt.methods.curves.state import CurveSearch, Vector

_DENOMINATORS = (1, 4, 30, 1000, 10**6, 10**12)


def roundings(point: Sequence[fmpq]) -> Iterator[Vector]:
    """Ever closer points with short coordinates, and at last the point itself."""
    last = None
    for bound in _DENOMINATORS:
        if (near := tuple(nearest_fraction(c, bound) for c in point)) != last:
            yield near
            last = near
    if tuple(point) != last:
        yield tuple(point)


def low_points(system: System, objective: Objective, search: CurveSearch) -> list[Vector]:
    """Ends of a few local searches, lowest first."""
    scaled = ScaledProblem.of(system, objective, AffineScaling.identity(system.count))
    size = 2 if system.count > 40 else 4 if system.conditions else 12
    ends = descend(scaled, scatter(system.count, size, search.rng), search.budget)
    return [tuple(map(from_float, end)) for end in ends if np.isfinite(end).all()]
