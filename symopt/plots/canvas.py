"""Axes, labels and sampling, shared by all plots."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from symopt.compiler.entries import symbols_in
from symopt.errors import InputError, missing_extra

Axes = Any  # Matplotlib is optional, so its types are not imported
Floats = NDArray[np.float64]
Function = Callable[..., Floats]
SAMPLES = 601
GRID = 201
# The palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
GREY = "0.45"
KINDS = {
    "local_min": ("local minimum", "v", BLUE),
    "local_max": ("local maximum", "^", PURPLE),
    "saddle": ("saddle", "X", ORANGE),
    "not_critical": ("not critical", "s", GREY),
    "undecided": ("undecided", "D", GREY),
}


def axes(ax: Axes) -> Axes:
    """The caller's axes, or those of a new figure."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise missing_extra("plot") from None
    if ax is None:
        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, pyplot.Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}; or omit it")
    return ax


def finish(ax: Axes, x: object, y: object, title: str) -> Axes:
    """Add the labels, as plain text whatever they hold, and a legend."""
    ax.set_xlabel(str(x), parse_math=False)
    ax.set_ylabel(str(y), parse_math=False)
    ax.set_title(title, parse_math=False)
    if ax.get_legend_handles_labels()[0]:
        # Below the axes it hides nothing, but only a layout engine makes room there.
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.5}
        managed = ax.figure.figure.get_layout_engine()  # the root, also from a subfigure
        place = {**below, "ncols": 3, "frameon": False} if managed else {"ncols": 2}
        ax.legend(fontsize="small" if managed else "x-small", columnspacing=1, **place)
    return ax


def mark(ax: Axes, points: Any, label: str, marker: str = "o", colour: str = RED) -> None:
    """Mark points of the plane, if there are any."""
    if len(points):
        style = {"color": colour, "mec": "black", "mew": 0.6, "ms": 13 if marker == "*" else 7}
        ax.plot(*np.transpose(points), marker, label=label, zorder=4, **style)


def require(value: Any, kind: Any, source: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"cannot plot this {type(value).__name__}; pass the result of {source}")


def number(value: Any, name: str) -> float:
    """A real number of any type, as a finite float."""
    with suppress(TypeError, ValueError, OverflowError):
        if np.isfinite(rounded := float(value)):
            return rounded
    raise InputError(f"the {name} is {value!r}; give a number")


def sample(expr: Any, variables: Sequence[sympy.Symbol], *grids: Any) -> Floats:
    return function(expr, variables)(*grids)


def function(expr: Any, variables: Sequence[sympy.Symbol]) -> Function:
    """`expr` on an array for each variable, with NaN where it is not real and finite."""
    expr = sympy.sympify(expr, strict=True)
    if unknown := symbols_in([expr]) - set(variables):
        names = ", ".join(sorted(map(str, unknown)))
        raise InputError(f"cannot plot with the parameters {names}; give them values with subs")
    # Names never reach the generated code, and NumPy knows no CRootOf.
    plain = [sympy.Symbol(f"v{k}") for k in range(len(variables))]
    expr = expr.xreplace({root: root.evalf(20) for root in expr.atoms(sympy.CRootOf)})
    code = sympy.lambdify(plain, expr.xreplace(dict(zip(variables, plain))), ["scipy", "numpy"])

    def evaluate(*grids: Any) -> Floats:
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(code(*map(np.asarray, grids)), complex)
        except OverflowError:
            raise InputError(
                "a coefficient is too large for floats; rescale the function"
            ) from None
        values = np.broadcast_to(values, np.shape(grids[0]))
        return np.where(np.isfinite(values) & (values.imag == 0), values.real, np.nan)

    return evaluate


def window(given: Any, points: Any, count: int) -> Floats:
    """A row (low, high) for each variable: as given, or around the points."""
    if given is None:
        known = np.reshape(np.asarray(points, float), (-1, count))
        known = known[np.isfinite(known).all(axis=1)]
        if not len(known):
            known = np.zeros((1, count))
        low, high = known.min(axis=0), known.max(axis=0)
        size = np.abs(known).max()
        spread = (high - low).max()
        margin = 0.35 * spread if spread > 1e-9 * size else max(1.5, 0.5 * size)
        return np.column_stack([low - margin, high + margin])
    try:
        box = np.array(np.broadcast_to(np.asarray(given, float), (count, 2)))
        if np.isfinite(box).all() and (box[:, 0] < box[:, 1]).all():
            return box
    except (TypeError, ValueError):
        pass
    raise InputError("limits must be finite with low < high; give (low, high), or one per axis")


def mesh(box: Floats) -> tuple[Floats, ...]:
    count = SAMPLES if len(box) == 1 else GRID
    return tuple(np.meshgrid(*(np.linspace(low, high, count) for low, high in box)))


def level_curves(
    ax: Axes, grids: Sequence[Floats], values: Floats, *, top: bool = False, faint: bool = False
) -> None:
    """Contours at quantiles, crowded at the bottom or `top`, so that wells show beside walls."""
    finite = values[np.isfinite(values)]
    if finite.size and finite.min() < finite.max():
        shares = np.linspace(0.06, 0.98, 16) ** 2
        levels = np.unique(np.quantile(finite, 1 - shares if top else shares))
        from matplotlib import colormaps

        colours = colormaps["viridis"](np.linspace(0, 0.75, len(levels)))
        if faint:
            ax.contour(*grids, values, levels, colors="0.8", linewidths=0.6)
        else:
            lines = ax.contour(*grids, values, levels, colors=colours, linewidths=0.8)
            ax.clabel(lines, levels[1::3], fmt="%.3g", fontsize="x-small")
    ax.set(xlim=(grids[0].min(), grids[0].max()), ylim=(grids[1].min(), grids[1].max()))
