"""The time that the verbs allow for reading a problem."""

from symopt.budget import Budget
from symopt.compiler.options import READING_GRACE
from symopt.engine import Context


def reading_budget(context: Context) -> Budget:
    """A little more than the limit: even an undecided result needs its problem."""
    return context.budget.extended(READING_GRACE)
