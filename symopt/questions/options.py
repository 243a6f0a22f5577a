"""Checking the options that the verbs share."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from symopt.budget import Budget
from symopt.compiler import start_budget
from symopt.conic import solver_name
from symopt.engine import Context
from symopt.errors import InputError

MAX_DIGITS = 1000
_READING_GRACE = 1.0


def _whole(value: object, name: str, low: int, high: int | None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if low <= number and (high is None or number <= high):
            return number
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    raise InputError(f"{name}={value!r} cannot be honoured; give a whole number {span}")


def choose_method(method: object, choices: Sequence[str]) -> str:
    if method not in choices:
        raise InputError(f"method={method!r} is unknown; choose among {', '.join(choices)}")
    return str(method)


def start_context(
    *, digits: object, solver: object, time_limit: float | None, seed: object
) -> Context:
    """Start the clock."""
    return Context(
        start_budget(time_limit),
        np.random.default_rng(_whole(seed, "seed", 0, None)),
        _whole(digits, "digits", 1, MAX_DIGITS),
        solver_name(solver),
    )


def reading_budget(context: Context) -> Budget:
    """A little more than the limit: even an undecided result needs its problem."""
    return context.budget.extended(_READING_GRACE)
