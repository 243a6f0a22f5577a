"""How large an input may be, and how long reading it may take."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from typing import Any

import sympy

from symopt.budget import DEFAULT_TIME_LIMIT, Budget, OutOfTime
from symopt.checker.notation import MAX_DEGREE, MAX_DIGITS
from symopt.errors import InputError

MAX_BITS = 3 * MAX_DIGITS  # of one coefficient, so that a certificate can still state it

# The rest are empirical: they keep one product within seconds, and all within about a gigabyte.
MAX_TERMS = 1_000_000
MAX_BYTES = 400_000_000
MAX_REMEMBERED_BYTES = 100_000_000  # of expanded subexpressions, kept in case they recur
MAX_WORK = 2e9  # products of machine words in one call to FLINT
_STEPS_PER_SECOND = 2_000_000  # of a `Forecast`, on a fast machine
MAX_TENSOR_ENTRIES = 5_000_000
MAX_CONSTANT_DEGREE = 256  # of the polynomial that is factored to find a minimal polynomial
MAX_CONSTANTS = 100  # independent irrational coefficients, each of which acts as a variable
MAX_RADICAND_DIGITS = 1000
MAX_FACTORED_TERMS = 2000
MAX_FACTORED_DEGREE = 100
MAX_COMPARISONS = 20_000  # in one Boolean condition, in negation normal form
MAX_FORMULA_NODES = 200_000  # of an elementary function, with its repeated parts written out

_SMALLER = "lower the exponents, or give a repeated part a variable of its own"


def check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        size = f"{degree:,}" if degree < 10**18 else "over 10^18"
        raise InputError(
            f"the input expands to degree {size}, and the limit is {MAX_DEGREE:,}; {_SMALLER}"
        )


def bytes_of(terms: int, degree: int, bits: int) -> int:
    """The memory of the monomials and coefficients, beyond what any term takes."""
    return terms * (8 * degree + bits // 8)


def check_total(steps: float, memory: int, time_limit: float) -> None:
    """Refuse what would only run out of time. A short limit is left to the clock."""
    if steps > _STEPS_PER_SECOND * max(time_limit, DEFAULT_TIME_LIMIT):
        raise InputError(
            "the input is too large to expand within the time limit; raise time_limit, "
            f"or else {_SMALLER}"
        )
    if memory > MAX_BYTES:
        raise InputError(
            f"the input is too large to expand (over {MAX_BYTES // 10**6} MB in all); {_SMALLER}"
        )


def check_size(terms: int, degree: int = 0, bits: int = 0, work: int = 0) -> None:
    """Refuse to build a polynomial with these estimates of its size and cost."""
    check_degree(degree)
    if bits > MAX_BITS:
        raise InputError(
            f"the input expands to numbers that are too large, of about {MAX_DIGITS:,} digits "
            "or more; lower the exponents or rescale the problem"
        )
    if terms > MAX_TERMS or bytes_of(terms, degree, bits) > MAX_BYTES or work > MAX_WORK:
        size = f"up to {terms:,}" if terms < 10**18 else "over 10^18"
        raise InputError(
            f"the input is too large to expand ({size} terms of degree {degree:,}); {_SMALLER}"
        )


def start_budget(time_limit: Any) -> Budget:
    """Start the clock for a user's `time_limit`: a positive number of seconds, or None.

    Examples
    --------
    >>> start_budget(5).time_limit
    5.0
    """
    if time_limit is None:
        return Budget.start(None)
    if isinstance(time_limit, Real | Decimal | sympy.Number) and not isinstance(time_limit, bool):
        try:
            seconds = float(time_limit)
        except OverflowError:
            seconds = 0.0 if time_limit <= 0 else float("inf")
        if seconds > 0:
            return Budget.start(seconds)
    raise InputError(
        f"time_limit must be a positive number of seconds, or None, not {time_limit!r:.60}"
    )


@contextmanager
def reading_within(budget: Budget) -> Iterator[None]:
    """Report an exhausted clock or stack as bad input: there is no partial answer to give."""
    try:
        yield
    except OutOfTime:
        raise InputError(
            f"the time limit of {budget.time_limit:g} s ran out while the input was being "
            "expanded; raise time_limit"
        ) from None
    except RecursionError:
        raise InputError("the input is nested too deeply; expand its inner parts") from None
