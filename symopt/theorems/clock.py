"""How an entry keeps to the time limit of the check or search that runs it."""

from symopt.budget import Budget


def poll() -> None:
    """Raise `OutOfTime` if that limit has passed.

    Call it in a long loop, and before remembering an answer that the limit may have cut short.
    """
    Budget.start(None).check()
