"""The order in which a question is put: to balls, then to exact arithmetic, within the time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from symopt.budget import Budget, OutOfTime, working_precision
from symopt.errors import InputError, UndecidedError
from symopt.trust_region.martinez.eigensystems import Eigensystem, require_dense
from symopt.trust_region.martinez.enclosures import PRECISION, Spectrum, TooClose
from symopt.trust_region.subproblems import ExactData, Subproblem

_READING_FLOPS = 2e5  # for each entry that becomes a rational: empirical
Answer = TypeVar("Answer")


@contextmanager
def within_time(remedy: str = "", subject: str = "an exact decision") -> Iterator[None]:
    try:
        yield
    except OutOfTime:
        raise UndecidedError(
            f"{subject} does not fit the time limit; raise time_limit{remedy}"
        ) from None


def exact_data(problem: Subproblem, budget: Budget) -> ExactData:
    require_dense(problem)
    budget.before_call(_READING_FLOPS * len(problem.gradient) ** 2)
    return problem.exact()


def by_balls(
    question: Callable[[Spectrum], Answer], problem: Subproblem, data: ExactData, budget: Budget
) -> Answer | None:
    """The answer, or None if the problem is too near a border."""
    with np.errstate(all="ignore"):
        try:
            system = Eigensystem.of(problem, budget)
        except InputError:  # whether the metric is definite is not for floats to say either
            return None
        try:
            with working_precision(PRECISION):
                return question(Spectrum.enclose(data, system, budget))
        except TooClose:
            return None
