"""Ctrl-C: the first ends the search and keeps its findings, and the second ends the process."""

import os
import re
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from symopt.budget import interrupt, resume
from symopt.cli.outcome import Exit, Outcome

# To a verb an interrupt is its time limit, and it says so.
_BLAMING_THE_CLOCK = re.compile(
    r"time ran out[^;\n\"]*;[^\n\"]*raise time_limit(, or ask for fewer digits)?"
    r"|the exact algebra needs over \S+ s; raise time_limit, or use value"
)


def _note(_number: int, _frame: FrameType | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    interrupt()


def _stop(number: int, frame: FrameType | None) -> None:
    _note(number, frame)
    raise KeyboardInterrupt


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _is_ours() -> bool:
    handler = signal.getsignal(signal.SIGINT)
    return _is_main_thread() and getattr(handler, "__module__", None) == __name__


@contextmanager
def handling_ctrl_c(*, until_exit: bool) -> Iterator[None]:
    """Within, Ctrl-C is only noted: an exception in an import can be lost, or be printed."""
    if not _is_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if until_exit else signal.default_int_handler)
        resume()


def quit_on_ctrl_c(farewell: Callable[[], object]) -> None:
    """From now on it ends the process: for imports, which are slow and leave nothing to tidy."""

    def leave(number: int, frame: FrameType | None) -> None:
        _note(number, frame)
        farewell()
        os._exit(Exit.INTERRUPTED)

    if _is_ours():
        signal.signal(signal.SIGINT, leave)


def stop_on_ctrl_c() -> None:
    """From now on it raises KeyboardInterrupt: for work that has no partial answer."""
    if _is_ours():
        signal.signal(signal.SIGINT, _stop)


def conclude_on_ctrl_c() -> None:
    """From now on it only brings the time limit forward."""
    if not _is_ours():
        return
    signal.signal(signal.SIGINT, _note)
    import ctypes

    # Python runs no handler during a call to FLINT or LAPACK. Where the C library can, let the
    # system itself drop the handler after one signal, so that the second never has to wait.
    try:
        once = ctypes.CDLL(None).sysv_signal
    except (AttributeError, OSError, TypeError):
        return
    once.restype, once.argtypes = ctypes.c_void_p, (ctypes.c_int, ctypes.c_void_p)
    handler_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    once(signal.SIGINT, handler_of(signal.SIGINT))


def _reworded(text: str) -> str:
    text = text.replace("The time ran out,", "The search was interrupted,")
    return _BLAMING_THE_CLOCK.sub("interrupted", text)


def interrupted(outcome: Outcome | None = None) -> Outcome:
    """What there is to show after Ctrl-C."""
    if outcome is None or not outcome.text:
        error = InterruptedError("Interrupted.")
        return Outcome(Exit.INTERRUPTED, "", {"interrupted": True}, error)
    data = {k: _reworded(v) if isinstance(v, str) else v for k, v in outcome.data.items()}
    return Outcome(
        Exit.INTERRUPTED,
        f"{_reworded(outcome.text)}\nInterrupted. This is what was found so far.",
        data | {"interrupted": True},
        outcome.error,
    )
