"""One line that shows how long work is getting on, drawn by tqdm."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from symopt.errors import InputError

_TICK = 0.5  # seconds


@dataclass
class Meter:
    """How far a job is. It counts if it has a `unit`, and otherwise names its `step`."""

    title: str
    unit: str = ""
    total: int | None = None
    done: int = 0
    step: str = ""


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
    if not wanted or sys.stderr is None:
        yield meter
        return
    from tqdm.auto import tqdm

    bar = tqdm(
        desc=meter.title,
        total=meter.total,
        unit=f" {meter.unit}",
        bar_format=None if meter.unit else "{desc}: {elapsed} elapsed{postfix}",
        delay=delay,
        leave=not erase,
        miniters=0,
        smoothing=0,
    )
    ended = threading.Event()

    def draw(step: str) -> None:
        bar.set_postfix_str(step, refresh=False)
        bar.update(meter.done - bar.n)

    def tick() -> None:
        while not ended.wait(_TICK):
            draw(meter.step)

    ticker = threading.Thread(target=tick, name="symopt progress", daemon=True)
    ticker.start()
    token = _SHOWN.set(meter)
    try:
        yield meter
    finally:
        _SHOWN.reset(token)
        ended.set()
        ticker.join()
        draw("")
        bar.close()
