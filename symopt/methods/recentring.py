"""Solving again about a minimizer that the first scaling did not suit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from flint import fmpq

from symopt.algebra.effort import polling
from symopt.engine import (
    Attempt,
    Context,
    Findings,
    Means,
    Method,
    Reduced,
    Task,
    attempts_at,
    effort,
)
from symopt.local import AffineScaling, pursue
from symopt.methods.ladder import Ladder
from symopt.methods.search import SearchState

# All empirical.
_NEAR = 64  # in a scaling
_MAX_VARIABLES, _MAX_TERMS = 100, 3000


def _pull_back(reduced: Reduced, found: Findings, part: Findings) -> None:
    reduced.pull_back([part], found)


@dataclass(frozen=True)
class Recentring(Method):
    """`rescaled` poses a task in other variables."""

    rescaled: Callable[[Task, AffineScaling], Reduced]
    needs = Means.SEARCH

    def _about_minimizer(self, task: Task, found: Findings, context: Context) -> Reduced | None:
        search = SearchState.of(task, found, context)
        if search.is_on_sphere or found.limit:
            return None
        best, scaling = search.candidates.best, search.candidates.scaled.scaling
        start = best.point if best else scaling.outward([fmpq(0)] * task.free)
        is_regular = best is not None and search.optimizers and not best.is_degenerate
        is_exact = search.candidates.rational_value is not None
        if (is_regular or is_exact) and max(map(abs, scaling.inward(start))) < _NEAR:
            return None
        with polling(context.budget):
            if (end := pursue(task.system, task.objective, start, context.budget)) is None:
                return None
            centred = replace(task, starts=(tuple(end.point),), is_centred=True)
            reduced = self.rescaled(centred, end.scaling)
        context.record("scale", "a change of variables about the minimizer found")
        return reduced

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        is_small = 0 < task.free == task.system.count <= _MAX_VARIABLES and task.terms <= _MAX_TERMS
        if task.is_polynomial and not task.system.integers and is_small and not task.is_centred:
            yield Attempt(effort.FIRST_SEARCH, lambda: SearchState.of(task, found, context).begin())
            first = Ladder.of(task, found, context).costs[0]
            cost = min(effort.RECENTRE * first, effort.RECENTRING)
            posed: list[Reduced | None] = []
            yield Attempt(cost, lambda: posed.append(self._about_minimizer(task, found, context)))
            for reduced in filter(None, posed):
                pull_back = partial(_pull_back, reduced, found)
                for attempt in attempts_at(reduced.tasks[0], found.goal, context, pull_back):
                    yield replace(attempt, cost=effort.CENTRED * attempt.cost)
