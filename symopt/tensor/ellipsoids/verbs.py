"""The public function and its result."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symopt.budget import DEFAULT_TIME_LIMIT, OutOfTime
from symopt.compiler import start_budget
from symopt.compiler.arrays import Array, quiet_floats
from symopt.compiler.options import read_whole
from symopt.engine.trace import Step, Trace
from symopt.results.summaries import Summarized
from symopt.tensor.ellipsoids.cone_programs import ConePrograms, cone_solver_name
from symopt.tensor.ellipsoids.homogenization import HomogeneousForm
from symopt.tensor.ellipsoids.intersection import Intersection
from symopt.tensor.ellipsoids.reading import read_coefficients, read_matrices
from symopt.tensor.ellipsoids.search import Search, default_starts

_TIE = 1e-9
_LATE = Step("time limit", "the search was cut short; raise time_limit")


@dataclass(frozen=True, eq=False)
class EllipsoidMaximum(Summarized):
    """The best that a local search found. Nothing here is proved.

    Attributes
    ----------
    x, value
        The best point, feasible up to rounding, and the polynomial there.
    points
        The distinct points found with that value, as rows.
    finished
        False if the time limit or a failure of the solver cut a run short.
    trace
        The run that led to `x`, and then whatever cut the search short.
    """

    _heading = "Best point on the ellipsoids; nothing is proved"
    _shown = ("value", "x", "finished")

    x: Array
    value: float
    points: Array = field(repr=False)
    finished: bool
    trace: Trace = field(repr=False)


@quiet_floats
def maximize_on_ellipsoids(
    f: Any,
    matrices: Any,
    *,
    variables: Any = None,
    starts: int | None = None,
    seed: int = 0,
    solver: str | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> EllipsoidMaximum:
    """Search for the maximum of a polynomial under x'Qx <= 1 for each matrix Q.

    Maximum block improvement on the homogenised polynomial chooses a point, and projected
    gradient and Newton steps finish it. For a proof, use `symopt.maximize`.

    Parameters
    ----------
    f
        A SymPy expression, text, a `Polynomial`, or a list ``[c, g, H, ...]`` of tensors of the
        orders 0, 1, 2, ... for c + g'x + x'Hx + ..., with None for a degree that is absent.
    matrices
        One or more symmetric positive semidefinite matrices, whose sum is definite.
    variables
        The variables in the order of the rows; by default in natural name order.
    starts
        The number of random starts; by default 3 to 16, by the size of the cone programs.
    seed
        Of those starts.
    solver
        A second-order cone solver of CVXPY; by default Clarabel.
    time_limit
        In seconds, or None. When it passes, the best point so far is returned.

    Returns
    -------
    EllipsoidMaximum
        The best point found, its value, and the points that tie with it.

    References
    ----------
    .. [1] Chen, He, Li and Zhang, "Maximum block improvement and polynomial optimization" (2012).

    Examples
    --------
    >>> best = maximize_on_ellipsoids("x**3 + x*y + y", [[[1, 0], [0, 0]], [[0, 0], [0, 4]]])
    >>> best.x.round(9), round(best.value, 9)
    (array([1. , 0.5]), 2.0)
    """
    budget = start_budget(time_limit)
    rng = np.random.default_rng(read_whole(seed, "seed", 0))
    region = Intersection.from_matrices(read_matrices(matrices))
    count = default_starts(region) if starts is None else read_whole(starts, "starts", 1)
    programs = ConePrograms(region, cone_solver_name(solver), budget)
    tensors = read_coefficients(f, variables, region.dimension, budget)
    try:
        search = Search(HomogeneousForm.from_tensors(tensors, region.frame, budget), programs)
    except OutOfTime:
        centre = np.zeros((1, region.dimension))
        return EllipsoidMaximum(centre[0], float(tensors[0]), centre, False, Trace((_LATE,)))
    troubles = []
    try:
        search.explore(count, rng)
    except OutOfTime:
        troubles.append(_LATE)
    troubles += [Step("solver", f"{why}; try another") for why in dict.fromkeys(search.failures)]
    runs = search.ranking()
    best = runs[0]
    points = search.points([run for run in runs if run.value >= best.value * (1 - _TIE)])
    trace = Trace((*best.steps, *troubles))
    return EllipsoidMaximum(
        points[0], search.form.unscaled(best.value), points, not troubles, trace
    )
