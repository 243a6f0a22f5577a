"""Reading the options that many functions share."""

from collections.abc import Sequence
from numbers import Integral

from symopt.errors import InputError

READING_GRACE = 1.0  # seconds past the time limit: even an undecided answer needs its problem


def read_whole(value: object, name: str, low: int, high: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if low <= number and (high is None or number <= high):
            return number
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    raise InputError(f"{name}={value!r:.60} cannot be honoured; give a whole number {span}")


def read_choice(value: object, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}={value!r:.60} is unknown; choose among {', '.join(choices)}")
    return value
