"""Time and memory allowances."""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from symopt.checker.precision import TURNS
from symopt.checker.precision import working_precision as working_precision

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_MEMORY = 1_500_000_000  # bytes of working arrays, which keeps a process under 2 GB

# Empirical, for one core. They turn operation counts into seconds before an
# uninterruptible call; being constants, they make the same choice on every run.
_FLOPS = 1e10
STEPS_PER_SECOND = 250_000
LONGEST_CALL = 2.0
_SVD_FLOPS = 6.0
_LATEST: ContextVar[float] = ContextVar("latest deadline", default=math.inf)

_interrupted_at = math.inf


def interrupt() -> None:
    """Bring every time limit in the process forward to now, so that each verb concludes."""
    global _interrupted_at
    _interrupted_at = min(_interrupted_at, time.monotonic())


def resume() -> None:
    """Undo `interrupt`."""
    global _interrupted_at
    _interrupted_at = math.inf


def is_interrupted() -> bool:
    return _interrupted_at < math.inf


def is_long_call(flops: float) -> bool:
    """Whether an uninterruptible call of this size would keep Ctrl-C waiting."""
    return flops > _FLOPS * LONGEST_CALL


class OutOfTime(Exception):
    """Raised inside a computation; the verb that owns the budget catches it."""


@dataclass(frozen=True)
class Budget:
    """What one call may spend. Sizes choose the effort; the clock only aborts."""

    time_limit: float
    deadline: float
    memory: int = DEFAULT_MEMORY
    grace: float = 0.0  # how long it outlasts an `interrupt`

    @classmethod
    def start(cls, time_limit: float | None = DEFAULT_TIME_LIMIT) -> "Budget":
        """Start the clock. ``None`` means no limit but that of an `enclosing` budget."""
        seconds = math.inf if time_limit is None else float(time_limit)
        grace = math.inf if time_limit is None else 0.0  # its owner may not expect OutOfTime
        return cls(seconds, min(time.monotonic() + seconds, _LATEST.get()), grace=grace)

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
        return min(self.deadline, _interrupted_at + self.grace) - time.monotonic()

    def check(self, reserve: float = 0.0) -> None:
        """Raise `OutOfTime` unless more than `reserve` seconds are left."""
        if TURNS.waiting:
            TURNS.give_way()
        if self.remaining <= reserve:
            raise OutOfTime

    def extended(self, seconds: float) -> "Budget":
        """The same allowance with a later deadline; a negative time brings it forward."""
        return replace(self, deadline=self.deadline + seconds, grace=self.grace + seconds)

    def affords(self, *, flops: float = 0.0, memory: float = 0.0) -> bool:
        """Whether a job of this size could fit the whole allowance, whatever the clock says."""
        return memory <= self.memory and flops <= _FLOPS * max(self.time_limit, LONGEST_CALL)

    def before_call(self, flops: float) -> None:
        """Abort now if an uninterruptible call of this size would overrun the deadline."""
        self.check(max(0.0, flops / _FLOPS - LONGEST_CALL / 2))

    def before_steps(self, steps: float) -> None:
        """`before_call` for exact arithmetic, as the checker's meter counts it."""
        self.before_call(steps * _FLOPS / STEPS_PER_SECOND)

    def before_svd(self, rows: int, columns: int) -> None:
        """`before_call` for singular values, or for least squares."""
        self.before_call(_SVD_FLOPS * max(rows, columns) * min(rows, columns) ** 2)


def undisturbed() -> AbstractContextManager[None]:
    """For short calls that change a global and put it back, as SymPy does mpmath's precision."""
    return TURNS.whole_turn()
