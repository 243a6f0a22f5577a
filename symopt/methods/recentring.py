"""Solving again about a minimizer that the first scaling did not suit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from flint import fmpq

from symopt.algebra.effort import polling
from symopt.engine import Attempt, Context, Findings, Means, Method, Reduced, Task, effort, solve
from symopt.local import AffineScaling, pursue
from symopt.methods.ladder import Ladder
from symopt.methods.search import SearchState

# All empirical.
_NEAR = 64  # in a scaling
_MAX_VARIABLES, _MAX_TERMS = 100, 3000


@dataclass(frozen=True)
class Recentring(Method):
    """`rescaled` poses a task in other variables."""

    rescaled: Callable[[Task, AffineScaling], Reduced]
    needs = Means.SEARCH

    def _run(self, task: Task, found: Findings, context: Context) -> None:
        search = SearchState.of(task, found, context)
        if search.is_on_sphere or found.limit:
            return
        best, scaling = search.candidates.best, search.candidates.scaled.scaling
        start = best.point if best else scaling.outward([fmpq(0)] * task.free)
        is_regular = best is not None and search.optimizers and not best.is_degenerate
        if is_regular and max(map(abs, scaling.inward(start))) < _NEAR:
            return
        with polling(context.budget):
            if (end := pursue(task.system, task.objective, start, context.budget)) is None:
                return
            centred = replace(task, starts=(tuple(end.point),), is_centred=True)
            reduced = self.rescaled(centred, end.scaling)
        context.record("scale", "a change of variables about the minimizer found")
        reduced.pull_back([solve(part, found.goal, context) for part in reduced.tasks], found)
        context.budget.check()

    def attempts(self, task: Task, found: Findings, context: Context) -> Iterator[Attempt]:
        is_small = 0 < task.free == task.system.count <= _MAX_VARIABLES and task.terms <= _MAX_TERMS
        if task.is_polynomial and not task.system.integers and is_small and not task.is_centred:
            yield Attempt(effort.FIRST_SEARCH, lambda: SearchState.of(task, found, context).begin())
            first = Ladder.of(task, found, context).costs[0]
            cost = min(effort.RECENTRE * first, effort.RECENTRING)
            yield Attempt(cost, partial(self._run, task, found, context))
