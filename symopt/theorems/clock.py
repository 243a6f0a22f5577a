"""How an entry keeps to the time limit of the check or search that runs it."""

from symopt.budget import Budget

SECONDS = 15  # for each question put to a solver; empirical, and a quarter of a check's default


def poll() -> None:
    """Raise `OutOfTime` if that limit has passed.

    Call it in a long loop, and before remembering an answer that the limit may have cut short.
    """
    Budget.start(None).check()
