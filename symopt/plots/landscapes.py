"""An objective over its feasible set, with the points that were found."""

from typing import Any

import numpy as np

from symopt.budget import Budget, OutOfTime
from symopt.compiler import Problem, build_problem
from symopt.compiler.entries import coordinates
from symopt.critical.listing import list_critical_points
from symopt.errors import InputError, SymoptError
from symopt.plots import backdrop, canvas
from symopt.plots.canvas import BLUE, GREY, RED, Axes, Floats
from symopt.plots.paths import path_to
from symopt.plots.progress import convergence
from symopt.results import CriticalPoint, CriticalPoints, Result, Status
from symopt.results.critical_points import WitnessArc

_SEARCH_SECONDS = 3  # a picture of a result should not take much longer than the result


def result(
    result: Result, *, ax: Axes = None, path: bool = True, points: Any = None, limits: Any = None
) -> Axes:
    """The graph in one variable, contours in two, and the convergence otherwise.

    Parameters
    ----------
    result
        An answer of `minimize` or `maximize`.
    path
        Whether to draw a path to the optimizer. It is found for the picture, and is not the route
        that the solver took.
    points, ax, limits
        As for `contours`.

    Returns
    -------
    Axes
        Those that were drawn on.

    Examples
    --------
    >>> from matplotlib import pyplot
    >>> from symopt import minimize
    >>> ax = result(minimize("x^4 - 4x"))
    >>> pyplot.close(ax.figure)
    """
    canvas.require(result, Result, "minimize or maximize")
    problem = result.problem
    count = len(problem.variables)
    if count not in (1, 2):
        ax = convergence(result, ax=ax)
        ax.set_title(_outcome(result))
        return ax
    smooth = problem.callable is None and not problem.integers
    if points is None:
        points = _search(problem) if smooth and result.status is not Status.INFEASIBLE else ()
    listed = _read_points(points, count)
    found = np.array([[float(c) for c in coordinates(p).values()] for p in result.points]).reshape(
        -1, count
    )
    box = backdrop.window(problem, limits, [*found, *(p.x for p in listed)])
    ax = backdrop.draw(ax, problem, box)
    if path and smooth and len(found) and not problem.statement.junctions:
        way = "ascent" if problem.sense == "maximize" else "descent"
        _draw_path(
            ax, backdrop.placed(problem, path_to(problem, found[0], box)), f"a path of {way}", "-"
        )
    # A star would hide the mark under it, and leave its entry in the legend unexplained.
    near = 1e-6 * np.ptp(box, axis=1)
    others = [p for p in listed if not (np.abs(found - p.x) <= near).all(axis=1).any()]
    _draw_points(ax, problem, box, others, points)
    label = "optimizer" if result.status is Status.OPTIMAL else "best point found"
    canvas.mark(ax, backdrop.placed(problem, found), label, "*")
    return _finish(ax, problem, _outcome(result) + _caveat(points))


def critical(points: Any, *, ax: Axes = None, limits: Any = None) -> Axes:
    """The answer of `critical_points` or `classify`, on the graph or contours of its problem.

    Parameters
    ----------
    points
        That answer.
    ax, limits
        As for `contours`.

    Returns
    -------
    Axes
        Those that were drawn on.

    Examples
    --------
    >>> from matplotlib import pyplot
    >>> from symopt import critical_points
    >>> ax = critical(critical_points("x^3 - 3x"))
    >>> pyplot.close(ax.figure)
    """
    canvas.require(points, CriticalPoint | CriticalPoints, "critical_points or classify")
    return _overview(ax, points.problem, points, None, limits)


def contours(
    f: Any,
    constraints: Any = (),
    *,
    path: Any = None,
    points: Any = None,
    limits: Any = None,
    variables: Any = None,
    ax: Axes = None,
) -> Axes:
    """Contours of `f`, with the feasible set, a descent path and classified critical points.

    Parameters
    ----------
    f, constraints, variables
        As for `symopt.minimize`. In one variable the graph is drawn.
    path
        A run of `quartic.descend`, or an array of points.
    points
        The critical points. They are computed unless given; pass ``()`` for none.
    limits
        The window: a pair (low, high), or one for each variable. By default it fits the points.
    ax
        The Matplotlib axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        Those that were drawn on.

    Examples
    --------
    >>> from matplotlib import pyplot
    >>> ax = contours("x^2 + 2y^2", "x + y >= 1", points=(), limits=(-2, 2))
    >>> pyplot.close(ax.figure)
    """
    problem = build_problem(f, constraints, variables=variables)
    return _overview(ax, problem, points, path, limits)


def saddle(point: CriticalPoint, *, ax: Axes = None, radius: float = 0.5) -> Axes:
    """A saddle in two variables: where f is lower nearby, and the witness curves.

    Parameters
    ----------
    point
        A `CriticalPoint` of the kind "saddle".
    radius
        Half the width of the window.
    ax
        As for `contours`.

    Returns
    -------
    Axes
        Those that were drawn on.

    Examples
    --------
    >>> from matplotlib import pyplot
    >>> from symopt import classify
    >>> ax = saddle(classify("x^2 - y^2", [0, 0]))
    >>> pyplot.close(ax.figure)
    """
    canvas.require(point, CriticalPoint, "classify")
    problem, centre = point.problem, point.x
    if point.kind != "saddle" or len(centre) != 2:
        raise InputError(
            f"this is a {point.kind} in {len(centre)} variable(s); pass a saddle in two variables"
        )
    if (radius := canvas.number(radius, "radius")) <= 0:
        raise InputError(f"the radius is {radius!r}; give a positive number")
    box = np.column_stack([centre - radius, centre + radius])
    ax = backdrop.draw(ax, problem, box, faint=True)
    grids, level = canvas.mesh(box), float(point.value)
    lower = level - backdrop.objective(problem, *grids)
    backdrop.shade(
        ax,
        grids,
        np.where(backdrop.slack(problem, grids) >= 0, lower, np.nan),
        BLUE,
        "f is lower",
        0.45,
    )
    witness = point.witness or WitnessArc(None, None)
    t = np.concatenate([[0], radius * np.geomspace(1e-9, 100, 2000)])
    for curve, sign, colour in ((witness.rising, 1, RED), (witness.falling, -1, BLUE)):
        if curve is None:
            continue
        xy = np.array([canvas.sample(curve[v], [witness.parameter], t) for v in problem.variables])
        # A witness holds for small t only: stop where it fails by more than rounding.
        good = sign * (backdrop.objective(problem, *xy) - level) >= -1e-12 * abs(level) - 1e-300
        good &= np.abs(xy.T - centre).max(axis=1) <= radius
        good |= np.abs(xy.T - centre).max(axis=1) <= 1e-2 * radius
        shown = xy[:, np.logical_and.accumulate(good)]
        ax.plot(*shown, color=colour, lw=2.5, label="rising" if sign > 0 else "falling")
    canvas.mark(ax, [centre], *canvas.KINDS["saddle"])
    return _finish(ax, problem, "A saddle and its witness curves")


def _overview(ax: Axes, problem: Problem, points: Any, path: Any, limits: Any) -> Axes:
    count = len(problem.variables)
    if count not in (1, 2):
        raise InputError(f"contours need 1 or 2 variables, not {count}; fix the others with subs")
    if points is None:
        points = _search(problem, 10)
    listed, steps = _read_points(points, count), _path(path, count)
    box = backdrop.window(problem, limits, [*(p.x for p in listed), *steps])
    ax = backdrop.draw(ax, problem, box)
    _draw_path(ax, backdrop.placed(problem, steps), "path", ".-")
    _draw_points(ax, problem, box, listed, points)
    return _finish(ax, problem, (("Critical points" if listed else "") + _caveat(points)).strip())


def _search(problem: Problem, seconds: float = _SEARCH_SECONDS) -> CriticalPoints:
    """A problem whose critical points cannot be listed still has a picture."""
    try:
        with np.errstate(all="ignore"):
            return list_critical_points(problem, Budget.start(seconds), np.random.default_rng(0))
    except (SymoptError, OutOfTime):
        return CriticalPoints(problem, (), complete=False)


def _read_points(points: Any, count: int) -> list[CriticalPoint]:
    listed = list(points) if np.iterable(points) else [points]
    for point in listed:
        canvas.require(point, CriticalPoint, "critical_points or classify")
        if len(point.x) != count:
            raise InputError("the points have other variables than f; pass those of f")
    return listed


def _outcome(result: Result) -> str:
    title = f"{result.problem.sense}: {result.status.replace('_', ' ')}"
    if result.value is None or not result.value.is_finite:
        return title
    name = {Status.OPTIMAL: "value", Status.NOT_ATTAINED: "limit"}.get(result.status, "best found")
    return f"{title}, {name} {float(result.value):.6g}"


def _caveat(points: Any) -> str:
    if not isinstance(points, CriticalPoints) or points.complete:
        return ""
    if points.continuum:
        return "\n(infinitely many critical points)"
    return "\n(critical points may be missing)"


def _draw_points(
    ax: Axes, problem: Problem, box: Floats, marked: list[CriticalPoint], source: Any
) -> None:
    if isinstance(source, CriticalPoints) and len(box) == 2 and not problem.constraints:
        curves = [curve[0] for curve in source.curves if len(curve) == 1]
        backdrop.draw_zeros(ax, problem, canvas.mesh(box), curves, GREY, "critical curve")
    for kind, style in canvas.KINDS.items():
        canvas.mark(ax, backdrop.placed(problem, [p.x for p in marked if p.kind == kind]), *style)


def _path(run: Any, count: int) -> Floats:
    if hasattr(run, "trace"):
        run = [step.point for step in run.trace if step.point is not None]
    try:
        steps = np.asarray(() if run is None else run, float)
        return steps.reshape(len(steps), count)
    except (TypeError, ValueError):
        raise InputError(
            f"the path must be points with {count} coordinate(s); pass a run of quartic.descend"
        ) from None


def _draw_path(ax: Axes, steps: Any, label: str, style: str) -> None:
    if len(steps):
        ax.plot(*np.transpose(steps), style, color="black", lw=1.5, label=label, zorder=3)
        canvas.mark(ax, steps[:1], "start", "o", "white")


def _finish(ax: Axes, problem: Problem, title: str) -> Axes:
    x, y, *_ = (*problem.variables, "objective")
    return canvas.finish(ax, x, y, title)
