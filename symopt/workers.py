"""Independent jobs on joblib's workers, such that no failure costs another job's answer."""

import math
import pickle
import sys
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from itertools import chain, islice
from numbers import Integral
from typing import Any, TypeVar

from symopt.budget import Budget, OutOfTime
from symopt.errors import InputError, SymoptError

T = TypeVar("T")

_GRACE = 1.0  # seconds after the deadline, for the workers to report
_START = 10.0  # seconds for a worker of a cluster to start and to load symopt
_WAVE = 4  # jobs for each worker, where a back end cannot stream its answers


class WorkerDied(SymoptError):
    """A job ended the process that ran it, also when it ran alone, or a cluster lost it."""


class NotPicklable(InputError):
    """A job or its answer cannot travel between processes."""


def count_workers(n_jobs: object) -> int:
    """Check a user's `n_jobs`. None follows `joblib.parallel_config`, and is otherwise 1.

    More workers than the back end has cores would only take memory.
    """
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

    wanted = effective_n_jobs(None if n_jobs is None else int(n_jobs))
    return int(min(wanted, max(2, effective_n_jobs(-1))))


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
    jobs: Iterable[Callable[[], T]], workers: int, budget: Budget, each: float = math.inf
) -> Generator[tuple[int, T | Exception], None, None]:
    """Each job's number, with its answer or its error, in the order in which they end.

    Jobs are drawn as workers come free, perhaps by another thread. Each is meant to end in `each`
    seconds. Raises `OutOfTime` if the workers overrun the budget.
    """
    numbered = enumerate(jobs)
    if workers == 1:
        with_time = (budget.enclosing()(attempt)(job) for _, job in numbered)
        yield from enumerate(with_time)
        return
    out: dict[int, Callable[[], T]] = {}

    def noting(batch: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
        for number, job in batch:
            out[number] = job
            yield number, job

    def collect(batch: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, T | Exception]]:
        for number, parcel in _dispatch(noting(batch), workers, budget, each):
            del out[number]
            yield number, _unpack(parcel)

    for first in numbered:  # once, unless a worker is lost
        try:
            yield from collect(chain([first], numbered))
        except BrokenExecutor:
            # A death breaks the whole pool. Running the unfinished jobs alone finds the culprit.
            for number in sorted(out):
                try:
                    yield from collect([(number, out[number])])
                except BrokenExecutor:
                    yield number, WorkerDied("its worker process died, perhaps for lack of memory")
        except WorkerDied as error:
            yield from ((number, error) for number in sorted(out))
        out.clear()


def _dispatch(
    jobs: Iterator[tuple[int, Any]], workers: int, budget: Budget, each: float
) -> Iterator[tuple[int, bytes]]:
    from multiprocessing import TimeoutError as Overrun

    from joblib import Parallel, delayed
    from joblib.parallel import LokyBackend, get_active_backend

    # Only loky reports a death. When Dask gives a job up, joblib goes on waiting for it.
    silence = math.inf if isinstance(get_active_backend()[0], LokyBackend) else each + _START

    def patience() -> float | None:
        seconds = min(max(budget.remaining + _GRACE, 0), silence)
        return None if math.isinf(seconds) else seconds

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
        budget.check()
        raise WorkerDied(
            "no worker answered within the time limit; the job may have ended those that tried it"
        ) from None
    except TimeoutError:  # Dask has no worker left
        raise OutOfTime from None


def _not_picklable(error: Exception) -> NotPicklable:
    return NotPicklable(
        f"a job cannot be pickled for its worker, or its answer for the way back ({error}); "
        "leave out what cannot, such as a lock or an open file, or pass n_jobs=1"
    )


def _pack(value: object) -> bytes:
    """The value, which may hold lambdas, or else the error.

    Dask would scatter a large argument that is not bytes, and lose it with the worker.
    """
    from joblib import wrap_non_picklable_objects

    try:
        return pickle.dumps(wrap_non_picklable_objects(value, keep_wrapper=False))
    except Exception as error:
        return pickle.dumps(_not_picklable(error))


def _unpack(parcel: bytes) -> Any:
    try:
        return pickle.loads(parcel)
    except Exception as error:
        return _not_picklable(error)


def _work(number: int, parcel: bytes, seconds: float) -> tuple[int, bytes]:
    with Budget.start(seconds).enclosing():
        job = _unpack(parcel)
        return number, _pack(job if isinstance(job, Exception) else attempt(job))
