"""A meter on the work of a check, since a short file can ask for a huge expansion.

It can only end a check, so no verdict of "valid" rests on it. It counts, and so gives the same
answer on every machine: a step is about one product of short numbers. A longer certificate is
allowed more steps. Outside a check nothing is counted.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from symopt.budget import Budget
from symopt.errors import InputError

LEAST_STEPS = 750_000
STEPS_PER_CHARACTER = 30
RESERVE = 40_000_000  # for work whose cost is known beforehand, so that too much is refused at once
_BITS = 400  # empirical: numbers this much longer take one more step to multiply by a short one
_FACTORS = 16  # the factors of a monomial that can be copied and sorted in a step


class TooCostly(Exception):
    """The check needs more steps than the certificate's size warrants."""


@dataclass
class _Meter:
    allowed: float
    reserve: float
    budget: Budget
    spent: float = 0


_METER: ContextVar[_Meter | None] = ContextVar("meter", default=None)


def read_effort(effort: Any) -> float:
    """A positive number, or the text of one."""
    try:
        if float(effort) > 0 and not isinstance(effort, bool):
            return float(effort)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"the effort must be a positive number, such as 10, not {effort!r:.60}")


@contextmanager
def metered(characters: int, effort: float, budget: Budget) -> Iterator[None]:
    """Allow `effort` times the steps of a certificate of this size, while the time lasts."""
    allowed = max(LEAST_STEPS, STEPS_PER_CHARACTER * characters)
    token = _METER.set(_Meter(effort * allowed, effort * RESERVE, budget))
    try:
        yield
    finally:
        _METER.reset(token)


def _counting() -> _Meter | None:
    """Look at the clock, and give the meter unless any number of steps is allowed."""
    meter = _METER.get()
    if meter is None:
        return None
    meter.budget.check()
    return meter if meter.allowed < math.inf else None


def spend(steps: float) -> None:
    """To be called before the work is done."""
    if meter := _counting():
        meter.spent += steps
        if meter.spent > meter.allowed:
            raise TooCostly


def announce(steps: float) -> None:
    """Draw on the reserve for the work that follows."""
    if meter := _counting():
        if steps > meter.reserve + meter.allowed - meter.spent:
            raise TooCostly
        meter.allowed += min(2 * steps, meter.reserve)  # an estimate can be short


def length(bits: float) -> float:
    """A product of two numbers takes the product of their lengths in steps."""
    return 1 + bits / _BITS


def _bits(number: Any) -> int:
    return int(number.numerator.bit_length() + number.denominator.bit_length())


def _load(numbers: Iterable[Any]) -> float:
    return sum([length(_bits(number)) ** 2 for number in numbers])


def spend_on_numbers(numbers: Iterable[Any], times: float = 1) -> None:
    if _counting():
        spend(times * _load(numbers))


def spend_on_monomials(factors: int) -> None:
    spend(factors / _FACTORS)


def spend_on_product(p: Mapping[Any, Any], q: Mapping[Any, Any]) -> None:
    """Each term of one meets each term of the other."""
    if _counting():
        left, right = (_load(r.values()) + sum(map(len, r)) / _FACTORS for r in (p, q))
        spend(4 + (left * (len(q) or 1) + right * (len(p) or 1)) / 2)


def spend_on_value(p: Mapping[Any, Any], point: Any) -> None:
    """A term grows by a coordinate at each factor, and is then added to the sum."""
    if _counting() and p:
        each = max((_bits(point[i]) for i in {i for m in p for i in m}), default=0)
        whole = length(max(map(_bits, p.values())) + each * max(map(len, p)))
        spend(whole * (sum(map(len, p)) * length(each) + len(p) * whole) / 8)
