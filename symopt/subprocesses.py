"""Making a long call that cannot be interrupted in a process that can be ended."""

import io
import signal
import sys
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, wait
from typing import Any, TypeVar

from symopt.budget import Budget
from symopt.errors import UndecidedError

Answer = TypeVar("Answer")

_POLL = 0.05  # seconds


def _keep_quiet() -> None:
    """Ctrl-C is for the parent to handle, and SCS prints a line on meeting it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = io.StringIO()


def call_in_subprocess(budget: Budget, function: Callable[..., Answer], *arguments: Any) -> Answer:
    """``function(*arguments)``, given up at the deadline or on Ctrl-C. All must be picklable.

    Raises `UndecidedError` if the process dies.
    """
    from multiprocessing import current_process

    # Unlike multiprocessing, loky neither forks beside threads nor runs the user's script again.
    from joblib.externals.loky import ProcessPoolExecutor

    budget.check()
    pool, me = ProcessPoolExecutor(1, initializer=_keep_quiet), current_process()
    # A daemon, such as a Dask worker, may have no children lest they outlive it. This one cannot.
    was_daemon, me.daemon = me.daemon, False
    try:
        call = pool.submit(function, *arguments)
        while not wait([call], _POLL).done:
            budget.check()
        answer: Answer = call.result()
        return answer
    except BrokenExecutor:
        raise UndecidedError(
            "the process of a long call died, perhaps for lack of memory"
        ) from None
    finally:
        me.daemon = was_daemon
        pool.shutdown(kill_workers=True)
