"""Time and memory allowances, and the one place that sets working precision."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_MEMORY = 1_500_000_000  # bytes of working arrays, which keeps a process under 2 GB

# Empirical, for one core. They turn operation counts into seconds before an
# uninterruptible call; being constants, they make the same choice on every run.
_FLOPS = 1e10
_LONGEST_CALL = 2.0
_LATEST: ContextVar[float] = ContextVar("latest deadline", default=math.inf)


class OutOfTime(Exception):
    """Raised inside a computation; the verb that owns the budget catches it."""


@dataclass(frozen=True)
class Budget:
    """What one call may spend. Sizes choose the effort; the clock only aborts."""

    time_limit: float
    deadline: float
    memory: int = DEFAULT_MEMORY

    @classmethod
    def start(cls, time_limit: float | None = DEFAULT_TIME_LIMIT) -> "Budget":
        """Start the clock. ``None`` means no limit but that of an `enclosing` budget."""
        seconds = math.inf if time_limit is None else float(time_limit)
        return cls(seconds, min(time.monotonic() + seconds, _LATEST.get()))

    @contextmanager
    def enclosing(self) -> Iterator[None]:
        """Make budgets that start within end by this deadline too: for calls of users' code."""
        token = _LATEST.set(min(self.deadline, _LATEST.get()))
        try:
            yield
        finally:
            _LATEST.reset(token)

    @property
    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def check(self, reserve: float = 0.0) -> None:
        """Raise `OutOfTime` unless more than `reserve` seconds are left."""
        if self.remaining <= reserve:
            raise OutOfTime

    def extended(self, seconds: float) -> "Budget":
        """The same allowance with a later deadline; a negative time brings it forward."""
        return replace(self, deadline=self.deadline + seconds)

    def affords(self, *, flops: float = 0.0, memory: float = 0.0) -> bool:
        """Whether a job of this size could fit the whole allowance, whatever the clock says."""
        return memory <= self.memory and flops <= _FLOPS * max(self.time_limit, _LONGEST_CALL)

    def before_call(self, flops: float) -> None:
        """Abort now if an uninterruptible call of this size would overrun the deadline."""
        self.check(max(0.0, flops / _FLOPS - _LONGEST_CALL / 2))


_PRECISION_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set mpmath's and FLINT's precision, both global, for one thread at a time."""
    import flint
    import mpmath

    with _PRECISION_LOCK, mpmath.workprec(bits), flint.ctx.workprec(bits):
        yield
