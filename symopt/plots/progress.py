"""The values that a run recorded, step by step."""

from typing import Any

import numpy as np

from symopt.errors import InputError
from symopt.plots import canvas
from symopt.plots.canvas import BLUE, GREEN, RED, Axes
from symopt.results import Result, Trace

_NAMED_STEPS = 5


def convergence(run: Any, *, ax: Axes = None, target: float | None = None) -> Axes:
    """The values in the trace of `run`, or their distance from `target` on a log scale.

    Parameters
    ----------
    run
        A `Trace`, or an answer that has one. Without `target`, a `Result` also shows its bounds.
    target
        The value that the run should approach.
    ax
        As for `contours`.

    Returns
    -------
    Axes
        Those that were drawn on.

    Examples
    --------
    >>> from matplotlib import pyplot
    >>> from symopt import quartic
    >>> ax = convergence(quartic.descend("x^4 - 4x"), target=-3)
    >>> pyplot.close(ax.figure)
    """
    trace = getattr(run, "trace", run)
    canvas.require(trace, Trace, "a method that keeps a trace, such as quartic.descend")
    steps = [(k, s.value) for k, s in enumerate(trace, 1) if s.value is not None]
    proved = isinstance(run, Result) and target is None
    bounds = [(run.lower, "lower", GREEN, "--"), (run.upper, "upper", RED, ":")] if proved else []
    bounds = [bound for bound in bounds if bound[0].is_finite]
    if not steps and not bounds:
        raise InputError("this run recorded no values to plot; print its trace instead")
    target = None if target is None else canvas.number(target, "target")
    k, values = np.reshape(steps, (-1, 2)).T
    ax = canvas.axes(ax)
    if target is not None:
        values = np.abs(values - target)
        if (values > 0).any():
            ax.set_yscale("log", nonpositive="mask")
    ax.plot(k, values, "o-", color=BLUE, ms=4, label="recorded value")
    for value, side, colour, style in bounds:
        ax.axhline(float(value), color=colour, ls=style, label=f"proved {side} bound")
    ax.set_xlim(0.5, len(trace) + 0.5 if trace else 1.5)
    ax.locator_params(axis="x", integer=True)
    if isinstance(run, Result) and len(trace) <= _NAMED_STEPS:  # they are stages, not iterations
        ax.set_xticks(range(1, len(trace) + 1), [step.rule for step in trace], fontsize="small")
    label = "value" if target is None else "distance from the target"
    return canvas.finish(ax, "step", label, "Convergence")
