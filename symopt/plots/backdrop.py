"""What points and paths are drawn on: the objective and the feasible set, in a window."""

from itertools import cycle
from typing import Any

import numpy as np

from symopt.checker.statement import Constraint, Predicate
from symopt.compiler import Problem
from symopt.compiler.auxiliaries import quotient_to_expr
from symopt.plots import canvas
from symopt.plots.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, Axes, Floats

_MAX_LATTICE = 1500
_POLE = 12  # a graph this much taller than most of its values is cut off
_LOPSIDED = 1e4  # of the objective's changes along the two axes


def objective(problem: Problem, *grids: Any) -> Floats:
    if problem.callable is None:
        return canvas.sample(problem.objective, problem.variables, *grids)
    feasible = slack(problem, grids) > 0  # a callable may fail outside its interval
    values = np.full(feasible.shape, np.nan)
    values[feasible] = [float(problem.callable(float(x))) for x in grids[0][feasible]]
    return values


def slack(problem: Problem, grids: Any) -> Floats:
    """Nonnegative where all inequalities hold."""
    least = np.ones(np.shape(grids[0]))
    for g in (*problem.inequalities, *problem.strict_inequalities):
        least = np.minimum(least, canvas.sample(g, problem.variables, *grids))
    for junction in problem.statement.junctions:
        least = np.minimum(least, _margin(problem, junction, grids))
    return least


def _margin(problem: Problem, predicate: Predicate, grids: Any) -> Floats:
    """Nonnegative where the predicate holds."""
    if isinstance(predicate, Constraint):
        g = quotient_to_expr(predicate.function, problem.statement, problem.generators)
        values = canvas.sample(g, problem.variables, *grids)
        return -np.abs(values) if predicate.relation == "=" else values
    margins = np.array([_margin(problem, part, grids) for part in predicate.parts])
    return np.asarray(margins.min(axis=0) if predicate.kind == "and" else margins.max(axis=0))


def window(problem: Problem, limits: Any, points: list[Any]) -> Floats:
    """Holds the points, and the feasible set if that is bounded and not far larger."""
    count = len(problem.variables)
    box = canvas.window(limits, points, count)
    if limits is not None:
        return box
    if not problem.constraints:
        return (
            _balanced(problem, box) if count == 2 and len(np.unique(points, axis=0)) == 1 else box
        )
    for zoom in (1, 4, 16):
        wide = box.mean(axis=1, keepdims=True) + zoom * np.diff(box) * [-0.5, 0.5]
        grids = canvas.mesh(wide)
        inside = slack(problem, grids) >= 0
        for g in problem.equalities:
            signs = np.sign(canvas.sample(g, problem.variables, *grids))
            inside &= np.abs(np.reshape(np.gradient(signs), (count, *signs.shape))).sum(0) > 0
        cloud = np.column_stack([grid[inside] for grid in grids])
        if len(cloud) and (cloud > wide[:, 0]).all() and (cloud < wide[:, 1]).all():
            return canvas.window(None, [*points, cloud.min(axis=0), cloud.max(axis=0)], count)
    return box


def _balanced(problem: Problem, box: Floats) -> Floats:
    """One point suggests no scale, so narrow an axis along which the objective is far steeper."""
    f = canvas.function(problem.objective, problem.variables)
    centre, half = box.mean(axis=1), np.ptp(box, axis=1) / 2

    def changes() -> Floats:
        ends = centre + np.array([np.diag(half), -np.diag(half)])
        return np.asarray(np.abs(f(*ends.T) - f(*centre)).max(axis=1))

    steep = changes().argmax()
    if changes()[steep] > _LOPSIDED * changes()[1 - steep] > 0:
        while changes()[steep] > changes()[1 - steep] and half[steep] > 1e-9 * abs(centre[steep]):
            half[steep] /= 2
    return np.column_stack([centre - half, centre + half])


def draw(ax: Axes, problem: Problem, box: Floats, *, faint: bool = False) -> Axes:
    ax = canvas.axes(ax)
    grids = canvas.mesh(box)
    if len(box) == 1:
        _graph(ax, problem, grids[0])
    else:
        canvas.level_curves(
            ax, grids, objective(problem, *grids), top=problem.sense == "maximize", faint=faint
        )
        _feasible_set(ax, problem, grids)
        sides = np.ptp(box, axis=1)
        if sides.max() <= 2 * sides.min():  # circles stay round, unless that leaves a strip
            ax.set_aspect("equal")
    if len(problem.integers) == len(box) and (np.ptp(box, axis=1) + 1).prod() <= _MAX_LATTICE:
        lattice = np.meshgrid(*(np.arange(np.ceil(a), np.floor(b) + 1) for a, b in box))
        whole = np.column_stack([axis.ravel() for axis in lattice])
        if len(whole):
            dots = np.transpose(placed(problem, whole))
            ax.plot(*dots, ".", color=GREY, ms=4, label="integer point")
    return ax


def _graph(ax: Axes, problem: Problem, x: Floats) -> None:
    values = objective(problem, x)
    finite = values[np.isfinite(values)]
    if finite.size:
        low, high = np.quantile(finite, [0.1, 0.9])
        reach = high - low
        if np.ptp(finite) > _POLE * reach > 0:
            bottom, top = max(finite.min(), low - reach), min(finite.max(), high + reach)
            ax.set_ylim(bottom - 0.1 * reach, top + 0.1 * reach)
            # A jump from one side of the picture to the other is no part of the graph.
            side = (values > top).astype(int) - (values < bottom)
            values = np.where(np.append(False, side[1:] * side[:-1] < 0), np.nan, values)
    ax.plot(x, values, color=BLUE, lw=1.2)
    ax.set_xlim(x[0], x[-1])
    if problem.inequalities or problem.strict_inequalities or problem.statement.junctions:
        style = {"color": GREEN, "alpha": 0.18, "lw": 0, "label": "inequalities hold"}
        feasible = slack(problem, [x]) >= 0
        ax.fill_between(x, 0, 1, feasible, transform=ax.get_xaxis_transform(), **style)
    levels = [canvas.sample(g, problem.variables, x) for g in problem.equalities]
    zeros = [at for g in levels for at in x[1:][(g[1:] * g[:-1] < 0) | (g[1:] == 0)]]
    for k, at in enumerate(zeros):
        ax.axvline(at, color=GREEN, label=None if k else "equality holds")


def _feasible_set(ax: Axes, problem: Problem, grids: Any) -> None:
    inequalities = (*problem.inequalities, *problem.strict_inequalities)
    room = slack(problem, grids)
    if (inequalities or problem.statement.junctions) and (room > 0).any():
        shade(ax, grids, room, GREEN, "inequalities hold")
    else:  # each on its own shows why they leave no room
        for k, (g, colour) in enumerate(zip(inequalities, cycle((BLUE, ORANGE, PURPLE))), 1):
            values = canvas.sample(g, problem.variables, *grids)
            shade(ax, grids, values, colour, f"inequality {k} holds")
    draw_zeros(ax, problem, grids, problem.equalities, GREEN, "equality holds")


def draw_zeros(ax: Axes, problem: Problem, grids: Any, exprs: Any, colour: str, label: str) -> None:
    levels = [canvas.sample(g, problem.variables, *grids) for g in exprs]
    crossing = [level for level in levels if (level < 0).any() and (level > 0).any()]
    for level in crossing:
        ax.contour(*grids, level, [0], colors=colour, linewidths=2)
    if crossing:
        ax.plot([], [], color=colour, lw=2, label=label)


def shade(
    ax: Axes, grids: Any, values: Floats, colour: str, label: str, alpha: float = 0.18
) -> None:
    if (values > 0).any():
        ax.contourf(*grids, values, [0, np.nanmax(values)], colors=colour, alpha=alpha)
        ax.fill([], [], color=colour, alpha=alpha, label=label)


def placed(problem: Problem, points: Any) -> Any:
    """Points as they are drawn: on the graph, in one variable."""
    if len(problem.variables) == 2 or not len(points):
        return points
    x = np.ravel(points)
    if problem.callable is not None:
        return [(at, float(problem.callable(float(at)))) for at in x]
    return np.column_stack([x, objective(problem, x)])
