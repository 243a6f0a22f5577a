"""The three ways to the minimum of a Chebyshev series that is scaled to about 1."""

import math
from dataclasses import dataclass

import numpy as np

from symopt.budget import Budget
from symopt.conic import Array
from symopt.univariate.interpolation import chebyshev
from symopt.univariate.interpolation.arcs import Arcs
from symopt.univariate.interpolation.colleague import stationary_angles
from symopt.univariate.interpolation.extraction import atoms, needs_padding
from symopt.univariate.interpolation.programs import solve_monomial, solve_sampling
from symopt.univariate.interpolation.wells import lowest_wells, polish

_NEAR = 1e-6  # a root this far above the lowest cannot be polished into a tie


@dataclass(frozen=True)
class Minimum:
    """Points of [-1, 1], rising, with their values; and a program's τ, NaN if it found none."""

    points: Array
    values: Array
    level: float | None = None


def at_lowest_node(series: Array) -> Minimum:
    """What is left when a method fails or has no time."""
    values = chebyshev.values_at_nodes(series, len(series))
    lowest = [values.argmin()]
    return Minimum(chebyshev.nodes(len(series))[lowest], values[lowest])


def by_roots(series: Array, tie: float, budget: Budget) -> Minimum:
    arcs = Arcs(series)
    angles = stationary_angles(arcs, tie, budget)
    values = arcs.jet(angles)[0]
    near = angles[values <= values.min() + tie + _NEAR]
    angles, values = lowest_wells(arcs, np.append(polish(arcs, near), [0, np.pi]), tie)
    return Minimum(np.cos(angles), values)


def by_program(
    series: Array, tie: float, method: str, solver: str | None, budget: Budget
) -> Minimum:
    """Solve, extract the minimizers from the dual, and polish them."""
    solve = solve_sampling if method == "sdp" else solve_monomial
    solution = solve(series, solver, budget)
    if solution and needs_padding(solution.moments):
        solution = solve(np.append(series, 0.0), solver, budget)
    try:
        points = atoms(solution.moments) if solution else np.empty(0)
    except np.linalg.LinAlgError:
        points = np.empty(0)
    level = solution.level if solution else math.nan
    if not len(points):
        lowest = at_lowest_node(series)
        return Minimum(lowest.points, lowest.values, level)
    arcs = Arcs(series)
    # An end is stationary in the angle, so Newton's method must start beside it to leave it.
    margin = arcs.radius / 1000
    angles = polish(arcs, np.clip(np.arccos(points), margin, np.pi - margin))
    angles, values = lowest_wells(arcs, np.append(angles, [0, np.pi]), tie)
    return Minimum(np.cos(angles), values, level)
