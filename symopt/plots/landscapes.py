"""An objective over its feasible set, with the points that were found."""

from typing import Any

import numpy as np

from symopt.compiler import Problem, build_problem
from symopt.errors import InputError
from symopt.plots import canvas
from symopt.plots.canvas import BLUE, GREEN, PURPLE, RED, Axes, Floats
from symopt.plots.progress import convergence
from symopt.questions import critical_points
from symopt.results import CriticalPoint, Result, Status
from symopt.results.critical_points import Witness


def result(result: Result, ax: Axes = None, *, limits: Any = None) -> Axes:
    """The graph in one variable, contours in two, and the convergence otherwise."""
    canvas.require(result, Result, "minimize or maximize")
    problem = result.problem
    count = len(problem.variables)
    if count not in (1, 2):
        return convergence(result, ax)
    found = np.array([[float(c) for c in p.values()] for p in result.points]).reshape(-1, count)
    path = _path(result, count)
    ax = _landscape(ax, problem, _window(problem, limits, [*found, *path]))
    _draw_path(ax, _placed(problem, path))
    label = "optimizer" if result.status is Status.OPTIMAL else "best point found"
    canvas.mark(ax, _placed(problem, found), label, "*")
    return _finish(ax, problem, f"{problem.sense}: {result.status}")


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

    `path` is a run of `quartic.descend`, or an array of points. `points` are computed unless
    given; pass ``()`` for none. In one variable the graph is drawn.
    """
    problem = build_problem(f, constraints, variables=variables)
    count = len(problem.variables)
    if count not in (1, 2):
        raise InputError(f"contours need 1 or 2 variables, not {count}; fix the others with subs")
    if points is None:
        points = critical_points(f, constraints, variables=variables, time_limit=10)
    points = list(points) if np.iterable(points) else [points]
    for point in points:
        canvas.require(point, CriticalPoint, "critical_points or classify")
        if len(point.x) != count:
            raise InputError("the points have other variables than f; pass those of f")
    steps = _path(path, count)
    ax = _landscape(ax, problem, _window(problem, limits, [*(p.x for p in points), *steps]))
    _draw_path(ax, _placed(problem, steps))
    for kind, style in canvas.KINDS.items():
        canvas.mark(ax, _placed(problem, [p.x for p in points if p.kind == kind]), *style)
    return _finish(ax, problem, "Critical points" if points else "")


def saddle(point: CriticalPoint, ax: Axes = None, *, radius: float = 0.5) -> Axes:
    """A saddle in two variables: where f is lower nearby, and the witness curves."""
    canvas.require(point, CriticalPoint, "classify")
    problem, centre = point.problem, point.x
    if point.kind != "saddle" or len(centre) != 2:
        raise InputError(
            f"this is a {point.kind} in {len(centre)} variable(s); pass a saddle in two variables"
        )
    if not (isinstance(radius, int | float) and 0 < radius < np.inf):
        raise InputError(f"the radius is {radius!r}; give a positive number")
    box = np.column_stack([centre - radius, centre + radius])
    ax = _landscape(ax, problem, box)
    grids, level = canvas.mesh(box), float(point.value)
    lower = level - _objective(problem, *grids)
    _shade(ax, grids, np.where(_slack(problem, grids) >= 0, lower, np.nan), BLUE, "f is lower")
    witness = point.witness or Witness(None, None)
    t = np.concatenate([[0], radius * np.geomspace(1e-9, 100, 2000)])
    for curve, sign, colour in ((witness.rising, 1, RED), (witness.falling, -1, BLUE)):
        if curve is None:
            continue
        xy = np.array([canvas.sample(curve[v], [witness.parameter], t) for v in problem.variables])
        # A witness holds for small t only: stop where it fails by more than rounding.
        good = sign * (_objective(problem, *xy) - level) >= -1e-12 * abs(level) - 1e-300
        good &= np.abs(xy.T - centre).max(axis=1) <= radius
        good |= np.abs(xy.T - centre).max(axis=1) <= 1e-2 * radius
        shown = xy[:, np.logical_and.accumulate(good)]
        ax.plot(*shown, color=colour, lw=2.5, label="rising" if sign > 0 else "falling")
    canvas.mark(ax, [centre], *canvas.KINDS["saddle"])
    return _finish(ax, problem, "A saddle and its witness curves")


def _objective(problem: Problem, *grids: Any) -> Floats:
    if problem.callable is None:
        return canvas.sample(problem.objective, problem.variables, *grids)
    feasible = _slack(problem, grids) > 0  # a callable may fail outside its interval
    values = np.full(feasible.shape, np.nan)
    values[feasible] = [float(problem.callable(float(x))) for x in grids[0][feasible]]
    return values


def _slack(problem: Problem, grids: Any) -> Floats:
    """Nonnegative where all inequalities hold."""
    slack = np.ones(np.shape(grids[0]))
    for g in (*problem.inequalities, *problem.strict_inequalities):
        slack = np.minimum(slack, canvas.sample(g, problem.variables, *grids))
    return slack


def _window(problem: Problem, limits: Any, points: list[Any]) -> Floats:
    """Holds the points, and the feasible set if that is bounded and not far larger."""
    count = len(problem.variables)
    box = canvas.window(limits, points, count)
    if limits is not None or not problem.constraints:
        return box
    for zoom in (1, 4, 16):
        wide = box.mean(axis=1, keepdims=True) + zoom * np.diff(box) * [-0.5, 0.5]
        grids = canvas.mesh(wide)
        inside = _slack(problem, grids) >= 0
        for g in problem.equalities:
            signs = np.sign(canvas.sample(g, problem.variables, *grids))
            inside &= np.abs(np.reshape(np.gradient(signs), (count, *signs.shape))).sum(0) > 0
        cloud = np.column_stack([grid[inside] for grid in grids])
        if len(cloud) and (cloud > wide[:, 0]).all() and (cloud < wide[:, 1]).all():
            return canvas.window(None, [*points, cloud.min(axis=0), cloud.max(axis=0)], count)
    return box


def _landscape(ax: Axes, problem: Problem, box: Floats) -> Axes:
    grids = canvas.mesh(box)
    values, slack = _objective(problem, *grids), _slack(problem, grids)
    restricted = bool(problem.inequalities or problem.strict_inequalities)
    ax = canvas.axes(ax)
    if len(box) == 1:
        ax.plot(grids[0], values, color=BLUE)
        if restricted:
            style = {"color": GREEN, "alpha": 0.18, "lw": 0, "label": "inequalities hold"}
            ax.fill_between(grids[0], 0, 1, slack >= 0, transform=ax.get_xaxis_transform(), **style)
        return ax
    canvas.level_curves(ax, grids, values)
    if restricted:
        _shade(ax, grids, slack, GREEN, "inequalities hold")
    for k, g in enumerate(problem.equalities):
        level = canvas.sample(g, problem.variables, *grids)
        if (level < 0).any() and (level > 0).any():
            ax.contour(*grids, level, [0], colors=GREEN, linewidths=2)
            ax.plot([], [], color=GREEN, lw=2, label=None if k else "equality holds")
    return ax


def _shade(ax: Axes, grids: Any, values: Floats, colour: str, label: str) -> None:
    if (values > 0).any():
        ax.contourf(*grids, values, [0, np.nanmax(values)], colors=colour, alpha=0.18)
        ax.fill([], [], color=colour, alpha=0.18, label=label)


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


def _placed(problem: Problem, points: Any) -> Any:
    """Points as they are drawn: on the graph, in one variable."""
    if len(problem.variables) == 2 or not len(points):
        return points
    x = np.ravel(points)
    if problem.callable is not None:
        return [(at, float(problem.callable(float(at)))) for at in x]
    return np.column_stack([x, _objective(problem, x)])


def _draw_path(ax: Axes, steps: Any) -> None:
    if len(steps):
        ax.plot(*np.transpose(steps), ".-", color=PURPLE, lw=2, label="path", zorder=3)
        canvas.mark(ax, steps[:1], "start", "o", PURPLE)


def _finish(ax: Axes, problem: Problem, title: str) -> Axes:
    x, y, *_ = (*problem.variables, "objective")
    return canvas.finish(ax, x, y, title)
