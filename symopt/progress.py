"""One line that shows how long work is getting on: in a terminal, a notebook or a log."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Protocol, TextIO

from symopt.errors import InputError

_BAR = 20
_COLUMNS = 80  # of a terminal that does not know its size


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )


@dataclass
class Meter:
    """How far a job is. It counts if it has a `unit`, and otherwise names its `step`.

    The job ends at `total`, or after `seconds`, whichever comes first.
    """

    title: str
    unit: str = ""
    total: int | None = None
    seconds: float = float("inf")
    done: int = 0
    step: str = ""
    started: float = field(default_factory=time.monotonic)

    def line(self, *, last: bool = False) -> str:
        elapsed = time.monotonic() - self.started
        parts, left = [f"{_clock(elapsed)} elapsed"], self.seconds - elapsed
        if self.total:
            if self.done:
                left = min(left, elapsed * (self.total / self.done - 1))
            bar = "#" * (_BAR * min(self.done, self.total) // self.total)
            parts.insert(0, f"[{bar:.<{_BAR}}] {self.done:,}/{self.total:,} {self.unit}")
        elif self.unit:
            parts.insert(0, f"{self.done:,} {self.unit}")
        if self.step and not last:
            parts.append(self.step)
        elif 0 < left < float("inf") and not last:
            parts.append(f"about {_clock(left + 1)} left")
        return f"{self.title}: {', '.join(parts)}"


class _Screen(Protocol):
    interval: float

    def draw(self, line: str) -> None: ...
    def close(self, line: str | None) -> None:
        """Leave this line, or none."""


class _Log:
    interval = 5.0

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def draw(self, line: str) -> None:
        self._write(f"{line}\n")

    def close(self, line: str | None) -> None:
        if line:
            self.draw(line)

    def _write(self, text: str) -> None:
        with suppress(OSError, ValueError):  # a closed stream must not cost the answer
            self._stream.write(text)
            self._stream.flush()


class _Terminal(_Log):
    interval = 0.2
    _drawn = 0

    def draw(self, line: str) -> None:
        columns = 0
        with suppress(OSError, ValueError):
            columns = os.get_terminal_size(self._stream.fileno()).columns
        room = (columns or _COLUMNS) - 1  # a line that wraps could not be overwritten
        self._write(f"\r{line.ljust(self._drawn)[:room]}")
        self._drawn = min(len(line), room)

    def close(self, line: str | None) -> None:
        if self._drawn:
            self._drawn += len("^C")  # which the terminal echoes after an interrupt
            self.draw("")
            self._write("\r")
        if line:
            self._write(f"{line}\n")


class _Notebook:
    interval = 0.5

    def __init__(self) -> None:
        # Made here, since what another thread displays may land under another cell.
        display = sys.modules["IPython.display"].display
        self._handle = display({"text/plain": ""}, raw=True, display_id=True)

    def draw(self, line: str) -> None:
        self._handle.update({"text/plain": line}, raw=True)

    def close(self, line: str | None) -> None:
        self.draw(line or "")


def is_terminal(stream: Any) -> bool:
    """Whether a line on this stream can be overwritten."""
    with suppress(AttributeError, ValueError):
        return bool(stream.isatty()) and os.environ.get("TERM") != "dumb"
    return False


def _screen() -> _Screen | None:
    if "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _Notebook()
    if sys.stderr is None:
        return None
    return _Terminal(sys.stderr) if is_terminal(sys.stderr) else _Log(sys.stderr)


_SHOWN: ContextVar[Meter | None] = ContextVar("the meter on show", default=None)


def announce(step: str) -> None:
    """Name the current step, if a meter of steps is on show."""
    meter = _SHOWN.get()
    if meter is not None and not meter.unit:
        meter.step = step


@contextmanager
def showing(
    meter: Meter, wanted: object, *, delay: float = 0.0, erase: bool = False
) -> Iterator[Meter]:
    """Show the meter if it is `wanted`. A thread redraws it, so that it ticks in a long step."""
    if wanted not in (True, False, None):
        raise InputError(f"progress={wanted!r} cannot be honoured; give True or False")
    screen = _screen() if wanted else None
    if screen is None:
        yield meter
        return
    ended = threading.Event()

    def tick() -> None:
        pause = delay or screen.interval
        while not ended.wait(pause):
            screen.draw(meter.line())
            pause = screen.interval

    if not delay:
        screen.draw(meter.line())
    ticker = threading.Thread(target=tick, name="symopt progress", daemon=True)
    ticker.start()
    token = _SHOWN.set(meter)
    try:
        yield meter
    finally:
        _SHOWN.reset(token)
        ended.set()
        ticker.join()
        screen.close(None if erase else meter.line(last=True))
