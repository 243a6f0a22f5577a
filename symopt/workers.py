"""Independent jobs on joblib's workers, such that no failure costs another job's answer."""

import math
import pickle
import sys
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

from symopt.budget import Budget, OutOfTime
from symopt.errors import InputError, SymoptError

T = TypeVar("T")

_GRACE = 1.0  # seconds after the deadline, for the workers to report
_WAVE = 4  # jobs for each worker, where a back end cannot stream its answers


class WorkerDied(SymoptError):
    """A job ended the process that ran it, also when it ran alone."""


def count_workers(n_jobs: object) -> int:
    """Check a user's `n_jobs`. None follows `joblib.parallel_config`, and is otherwise 1."""
    if n_jobs is not None and (
        not isinstance(n_jobs, Integral) or isinstance(n_jobs, bool) or n_jobs == 0
    ):
        raise InputError(
            f"n_jobs={n_jobs!r} cannot be honoured; give a number of workers, or -1 for all cores"
        )
    # No configuration can be active before joblib is imported.
    if n_jobs == 1 or (n_jobs is None and "joblib" not in sys.modules):
        return 1
    from joblib import effective_n_jobs

    return int(effective_n_jobs(None if n_jobs is None else int(n_jobs)))


def attempt(job: Callable[[], T]) -> T | Exception:
    """The job's answer, or its error in a form that can be pickled and holds no frames."""
    try:
        return job()
    except Exception as error:
        try:
            copy: object = pickle.loads(pickle.dumps(error))
        except Exception:
            copy = None
        if not isinstance(copy, Exception):
            copy = RuntimeError(f"{type(error).__name__}: {error}")
        if not isinstance(error, SymoptError | OutOfTime):
            copy.add_note("".join(traceback.format_exception(error)).rstrip())
        return copy


def spread(
    jobs: Iterable[Callable[[], T]], workers: int, budget: Budget
) -> Generator[tuple[int, T | Exception], None, None]:
    """Each job's number, with its answer or its error, in the order in which they end.

    Jobs are drawn as workers come free, perhaps by another thread. One that cannot be sent
    runs here. Raises `OutOfTime` if the workers overrun the budget.
    """
    numbered = enumerate(jobs)
    if workers == 1:
        with_time = (budget.enclosing()(attempt)(job) for _, job in numbered)
        yield from enumerate(with_time)
        return
    out: dict[int, Callable[[], T]] = {}

    def noting() -> Iterator[tuple[int, Callable[[], T]]]:
        for number, job in numbered:
            out[number] = job
            yield number, job

    def collect(batch: Iterator[tuple[int, Any]]) -> Iterator[tuple[int, T | Exception]]:
        for number, parcel in _dispatch(batch, workers, budget):
            job = out.pop(number)
            yield number, pickle.loads(parcel) if parcel else budget.enclosing()(attempt)(job)

    while True:
        with suppress(BrokenExecutor):
            yield from collect(noting())
            return
        # A death breaks the whole pool. Running the unfinished jobs alone finds the culprit.
        for number in sorted(out):
            try:
                yield from collect(iter([(number, out[number])]))
            except BrokenExecutor:
                del out[number]
                yield number, WorkerDied("its worker process died, perhaps for lack of memory")


def _dispatch(
    jobs: Iterator[tuple[int, Any]], workers: int, budget: Budget
) -> Iterator[tuple[int, bytes]]:
    from multiprocessing import TimeoutError as Overrun

    from joblib import Parallel, delayed

    def patience() -> float | None:
        return None if math.isinf(budget.remaining) else max(budget.remaining + _GRACE, 0)

    # Seconds travel, not the deadline: another machine has another monotonic clock.
    calls = (delayed(_work)(number, _pack(job), budget.remaining) for number, job in jobs)
    options = {"n_jobs": workers, "batch_size": 1, "timeout": patience()}
    try:
        pool = Parallel(return_as="generator_unordered", **options)
    except ValueError:
        pool = Parallel(**options)
    try:
        if not pool.return_generator:
            while wave := list(islice(calls, _WAVE * workers)):
                pool.timeout = patience()
                yield from pool(wave)
            return
        answers = pool(calls)
        try:
            for answer in answers:
                pool.timeout = patience()
                yield answer
        finally:
            with suppress(OutOfTime, StopIteration):  # `close` would print a warning
                answers.throw(OutOfTime())
    except Overrun:
        raise OutOfTime from None


def _pack(value: object) -> bytes:
    """Empty if it cannot be pickled. Lambdas can.

    Dask would scatter a large argument that is not bytes, and lose it with the worker.
    """
    from joblib import wrap_non_picklable_objects

    try:
        return pickle.dumps(wrap_non_picklable_objects(value, keep_wrapper=False))
    except Exception:
        return b""


def _work(number: int, parcel: bytes, seconds: float) -> tuple[int, bytes]:
    with Budget.start(seconds).enclosing():
        try:
            job = pickle.loads(parcel)
        except Exception:
            return number, b""
        return number, _pack(attempt(job))
