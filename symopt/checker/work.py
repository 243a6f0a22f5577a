"""A meter on the work of a check, since a short file can ask for a huge expansion.

It can only end a check, so no verdict of "valid" rests on it. It counts, and so gives the same
answer on every machine: a step is about one product of short numbers. A longer certificate is
allowed more steps. Outside a check nothing is counted. A function that returns a bool says whether
steps are being counted, so that an inner loop can skip the meter if not.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

LEAST_STEPS = 500_000  # under two seconds, even with the standard library's fractions
SHORT_FILE = 50_000  # characters, beyond which each one earns more steps
STEPS_PER_CHARACTER = 30
# For a cover's cells, which are counted beforehand, so that too many are refused at once. A Fourier
# sum of some hundred terms needs this much, in a short file.
RESERVE = 40_000_000
_BITS = 400  # empirical: numbers this much longer take one more step to multiply by a short one
_QUIET = 100  # steps that may pass with no word to `ahead`
_FACTORS = 16  # the factors of a monomial that can be copied and sorted in a step


class TooCostly(Exception):
    """The check needs more steps than the certificate's size warrants."""


@dataclass
class _Meter:
    allowed: float
    reserve: float
    poll: Callable[[], None]
    ahead: Callable[[float], None] = lambda _: None
    spent: float = 0
    announced: float = 0

    def spend(self, steps: float) -> None:
        self.spent += steps
        if self.spent > self.allowed:
            raise TooCostly
        if not steps or self.spent > self.announced + _QUIET:  # 0 only asks for the clock
            self.announced = self.spent
            self.ahead(steps)


_METER: ContextVar[_Meter | None] = ContextVar("meter", default=None)


def read_effort(effort: Any) -> float:
    """A positive number, or the text of one."""
    try:
        if float(effort) > 0 and not isinstance(effort, bool):
            return float(effort)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"the effort must be a positive number, such as 10, not {effort!r:.60}")


def allowance(characters: int) -> int:
    """The steps of a certificate of this size."""
    return LEAST_STEPS + STEPS_PER_CHARACTER * max(0, characters - SHORT_FILE)


def doubling(characters: int) -> int:
    """The size that is allowed twice the steps of this one."""
    return max(characters, SHORT_FILE) + allowance(characters) // STEPS_PER_CHARACTER


@contextmanager
def metered(
    characters: int, effort: float, poll: Callable[[], None] = lambda: None
) -> Iterator[None]:
    """Allow `effort` times the steps of a certificate of this size.

    `poll` is called at each step, and may end the work by raising.
    """
    allowed = allowance(characters)
    reserve = RESERVE + 4 * (allowed - LEAST_STEPS)
    token = _METER.set(_Meter(effort * allowed, effort * reserve, poll))
    try:
        yield
    finally:
        _METER.reset(token)


@contextmanager
def limited(steps: float, ahead: Callable[[float], None]) -> Iterator[None]:
    """For a search with the checker's arithmetic. `ahead` hears of all work beforehand."""
    token = _METER.set(_Meter(steps, 0, lambda: None, ahead))
    try:
        yield
    finally:
        _METER.reset(token)


def _counting() -> _Meter | None:
    """Look at the clock, and give the meter unless any number of steps is allowed."""
    meter = _METER.get()
    if meter is None:
        return None
    meter.poll()
    return meter if meter.allowed < math.inf else None


def spend(steps: float) -> None:
    """To be called before the work is done."""
    if meter := _counting():
        meter.spend(steps)


def announce(steps: float) -> None:
    """Draw on the reserve for the work that follows."""
    if meter := _counting():
        if steps > meter.reserve + meter.allowed - meter.spent:
            raise TooCostly
        meter.allowed += steps + min(steps, meter.reserve / 20)  # an estimate can be short


def length(bits: float) -> float:
    """A product of two numbers takes the product of their lengths in steps."""
    return 1 + bits / _BITS


def bits_of(number: Any) -> int:
    if not hasattr(number, "numerator"):  # a ball
        return int(number.bits())
    return int(number.numerator.bit_length() + number.denominator.bit_length())


def _load(numbers: Iterable[Any]) -> float:
    load = 0.0
    for number in numbers:
        load += (1 + bits_of(number) / _BITS) ** 2
    return load


def spend_on_numbers(numbers: Iterable[Any], times: float = 1) -> bool:
    if meter := _counting():
        meter.spend(times * _load(numbers))
    return meter is not None


def spend_on_sum(total: Any, term: Any) -> None:
    """A running sum outgrows its terms, which are paid for, if their denominators differ."""
    if (bits := bits_of(total)) > _BITS and bits > (own := bits_of(term)):
        spend((bits - own) / _BITS * length(own) / 2)


def spend_on_monomials(factors: int) -> None:
    spend(factors / _FACTORS)


def spend_on_product(p: Mapping[Any, Any], q: Mapping[Any, Any]) -> bool:
    """Each term of one meets each term of the other."""
    if meter := _counting():
        left = _load(p.values()) + sum(map(len, p)) / _FACTORS
        right = _load(q.values()) + sum(map(len, q)) / _FACTORS
        meter.spend(4 + (left * (len(q) or 1) + right * (len(p) or 1)) / 2)
    return meter is not None


def spend_on_value(p: Mapping[Any, Any], point: Any) -> bool:
    """A term grows by a coordinate at each factor."""
    if meter := _counting():
        each = max((bits_of(point[i]) for i in {i for m in p for i in m}), default=0)
        factors, most = sum(map(len, p)), max(map(len, p), default=0)
        whole = length(max(map(bits_of, p.values()), default=0) + each * most)
        meter.spend(8 + 1.5 * len(p) + factors / 3)
        meter.spend(whole * (factors * length(each) + len(p) * whole) / 8)
    return meter is not None
