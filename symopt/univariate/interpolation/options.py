"""Reading the interval, and other real numbers."""

import math
from collections.abc import Iterable, Mapping, Set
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
        if interval.left_open or interval.right_open:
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
