"""Checking the interval and the options."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any

import sympy

from symopt.budget import undisturbed
from symopt.compiler.inputs import read_expression
from symopt.compiler.printing import describe
from symopt.errors import InputError


def read_real(value: Any, name: str) -> sympy.Expr:
    number = read_expression(value)
    with undisturbed():
        rounded = number if number.free_symbols else number.evalf()
    if not (rounded.is_Number and rounded.is_finite):
        raise InputError(f"{name} must be a finite real number, not {describe(value)}")
    return number


def read_interval(interval: Any) -> tuple[float, float]:
    if isinstance(interval, sympy.Interval):
        if interval.is_open or interval.left_open or interval.right_open:
            raise InputError(f"interpolation needs a closed interval, not {interval}; close it")
        interval = interval.start, interval.end
    is_sequence = isinstance(interval, Iterable) and not isinstance(interval, str | Set | Mapping)
    ends = list(interval) if is_sequence else []
    if len(ends) != 2:
        raise InputError(f"the interval must be a pair (a, b), not {describe(interval)}")
    a, b = map(_read_end, ends)
    if a > b:
        raise InputError(f"the interval ({a}, {b}) is empty; give the lower end first")
    return a, b


def _read_end(end: Any) -> float:
    is_plain = type(end) is float or (type(end) is int and end.bit_length() < 1000)
    with undisturbed():
        number = float(end if is_plain else read_real(end, "an end of the interval").evalf(30))
    if not math.isfinite(number):
        raise InputError(f"an end of the interval must be finite in floats, not {describe(end)}")
    return number


def read_whole(value: Any, name: str, low: int, high: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise InputError(
        f"{name}={describe(value)} cannot be honoured; give a whole number from {low} to {high}"
    )


def read_choice(value: Any, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}={value!r} is unknown; choose among {', '.join(choices)}")
    return value
