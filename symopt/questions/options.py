"""Checking the options that the verbs share."""

from collections.abc import Sequence

from symopt.budget import Budget
from symopt.engine import Context
from symopt.errors import InputError

_READING_GRACE = 1.0


def choose_method(method: object, choices: Sequence[str]) -> str:
    if method not in choices:
        raise InputError(f"method={method!r} is unknown; choose among {', '.join(choices)}")
    return str(method)


def reading_budget(context: Context) -> Budget:
    """A little more than the limit: even an undecided result needs its problem."""
    return context.budget.extended(_READING_GRACE)
