"""Reading the options that many functions share."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

import sympy

from symopt.errors import InputError

READING_GRACE = 1.0  # seconds past the time limit: even an undecided answer needs its problem


def read_whole(value: object, name: str, low: int, high: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if low <= number and (high is None or number <= high):
            return number
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    raise InputError(f"{name}={value!r:.60} cannot be honoured; give a whole number {span}")


def read_size(value: object, name: str, *, allow_zero: bool = False) -> float:
    """A finite positive option."""
    if isinstance(value, Real | sympy.Float) and not isinstance(value, bool):
        size = float(value)
        if math.isfinite(size) and (size > 0 or (allow_zero and size == 0)):
            return size
    kind = "nonnegative" if allow_zero else "positive"
    raise InputError(f"{name} must be a finite {kind} number, not {value!r:.60}")


def read_choice(value: object, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}={value!r:.60} is unknown; choose among {', '.join(choices)}")
    return value
