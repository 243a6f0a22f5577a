"""The one place that sets FLINT's working precision."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_TURN, _LONGEST_PAUSE = 0.02, 0.2  # seconds


class _Turns:
    """FLINT's precision is global, so threads take turns with it.

    A long turn is paused whenever it looks at the clock, or it would use up the others' time.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()  # only its owner can release it
        self._owner: int | None = None
        self._since = 0.0
        self._outside = (0, 0)
        self._pins = 0
        self.waiting: set[int] = set()

    @property
    def is_mine(self) -> bool:
        return self._owner == threading.get_ident()

    def _take(self) -> None:
        from flint import ctx

        me = threading.get_ident()
        try:
            self.waiting.add(me)
            self._lock.acquire()
        finally:
            self.waiting.discard(me)
        self._outside, self._since, self._owner = (ctx.prec, ctx.cap), time.monotonic(), me

    def _leave(self) -> None:
        from flint import ctx

        try:
            if self.is_mine:
                (ctx.prec, ctx.cap), self._owner = self._outside, None
        finally:
            with suppress(RuntimeError):  # Ctrl-C came before the lock did
                self._lock.release()

    @contextmanager
    def turn(self) -> Iterator[None]:
        if self.is_mine:
            yield
            return
        try:
            self._take()
            yield
        finally:
            self._leave()

    @contextmanager
    def whole_turn(self) -> Iterator[None]:
        with self.turn():
            pins = self._pins
            try:
                self._pins = pins + 1
                yield
            finally:
                self._pins = pins

    def give_way(self) -> None:
        if not self.is_mine or self._pins or time.monotonic() - self._since < _TURN:
            return
        from flint import ctx

        mine, pause = (ctx.prec, ctx.cap), min(time.monotonic() - self._since, _LONGEST_PAUSE)
        self._leave()
        time.sleep(pause)  # long enough for another thread's many short turns
        self._take()
        ctx.prec, ctx.cap = mine


TURNS = _Turns()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision, which is global, for one thread at a time."""
    from flint import ctx

    with TURNS.turn():
        saved = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            if TURNS.is_mine:
                ctx.prec = saved
