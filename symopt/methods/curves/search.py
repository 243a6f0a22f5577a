"""The order in which curves are sought, and the effort that each kind gets."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from flint import fmpq, fmpq_poly

from symopt.algebra.dyadics import logarithm
from symopt.algebra.fields import BITS, numbers_of
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.checker.polynomials import degree
from symopt.engine import Limit, Task
from symopt.local import FAR
from symopt.methods.curves.anchors import boundary_point, constants_of
from symopt.methods.curves.boundedness import is_visibly_bounded
from symopt.methods.curves.charts import Chart
from symopt.methods.curves.lines import Lines
from symopt.methods.curves.puiseux import expand
from symopt.methods.curves.restrictions import restrictions
from symopt.methods.curves.state import CurveSearch, Hints

_MAX_DEGREE = 40


@dataclass(frozen=True)
class _ChartLimits:
    """Limits on the search in charts. All empirical."""

    unknowns: int
    terms: int
    charts: int
    steps: int  # for each chart
    points: int  # on the boundary


_QUICK = _ChartLimits(unknowns=4, terms=60, charts=2, steps=300, points=1)
_THOROUGH = _ChartLimits(unknowns=12, terms=1500, charts=16, steps=8000, points=3)


def _unconverged_orders(search: CurveSearch, moving: list[int]) -> list[list[int]]:
    """The orders in s that the logarithms of far points suggest."""
    orders = []
    for stray in search.hints.unconverged[:3]:
        logarithms = [logarithm(stray[i]) if stray[i] else 0.0 for i in moving]
        if (reach := max(logarithms)) > logarithm(fmpq(FAR)) / 3:
            orders += [[-round(k * max(x / reach, -4)) for x in logarithms] for k in range(1, 7)]
    return orders


def _origins(
    search: CurveSearch, constants: AlgebraicPoint
) -> Iterator[tuple[list[fmpq_poly], list[int]]]:
    """Origins, and the variables that move. Integers are also tried where they were seen."""
    task, still = search.task, numbers_of(constants, search.budget)
    integers = set(task.system.integers)
    seen = {
        tuple((point[i] + fmpq(1, 2)).floor() if i in integers else 0 for i in range(task.free)): 0
        for point in (*search.hints.unconverged, *search.hints.feasible)
        if integers
    }
    for origin in islice(seen, 3):
        moving = [i for i in range(task.free) if i not in integers]
        yield [*(fmpq_poly([c]) for c in origin), *still], moving
    yield [*[fmpq_poly()] * task.free, *still], list(range(task.free))


def _search_chart(chart: Chart, search: CurveSearch, effort: _ChartLimits, *, local: bool) -> None:
    stop = search.spent + 5 * effort.steps
    moving = list(range(search.task.free))
    for part in islice(restrictions(chart, search, local=local), effort.charts):
        is_whole = part is chart and not local and len(part.unknowns) == len(moving)
        orders = _unconverged_orders(search, moving) if is_whole else []
        steps = min(effort.steps, max(effort.steps // 8, (stop - search.spent) // 4))
        expand(part, search, steps, local=local, orders=orders)
        if search.is_over or search.spent > stop:
            return


def find_curve(task: Task, hints: Hints, budget: Budget, *, thorough: bool) -> Limit | None:
    """A feasible curve along which the objective falls without end, or else to the lowest limit
    found that no feasible end of the curve attains. None proves nothing."""
    budget.check()
    free, conditions = task.free, task.system.conditions
    is_open = any(r == ">" and any(i < free for m in p for i in m) for p, r in conditions)
    is_bounded = is_visibly_bounded(task, budget)
    if not free or (is_bounded and not is_open):
        return None
    if (constants := constants_of(task, budget)) is None:
        return None
    search, effort = (
        CurveSearch(task, hints, budget, thorough=thorough),
        _THOROUGH if thorough else _QUICK,
    )
    lines = Lines(search, constants)
    size = max(map(degree, [task.objective.numerator, *(p for p, _ in conditions)]))
    is_small = free <= effort.unknowns and search.terms <= effort.terms and size <= _MAX_DEGREE
    if not is_bounded:
        lines.offer_plain_rays()
        if not search.is_over:
            lines.offer_rays()
    for point in hints.boundary[: effort.points]:
        if search.is_over or (end := boundary_point(task, point, budget)) is None:
            continue
        near, before = end.approximation(BITS), search.best
        is_pole = not end.sign_of(task.objective.denominator)
        if is_pole or search.wants(task.objective.at(near)):
            lines.offer_segments(end)
            if is_small and (is_pole or search.best is before) and not search.is_over:
                moving = [i for i in range(free) if i not in task.system.integers]
                chart = Chart.around(task, end.root, numbers_of(end, budget), moving)
                _search_chart(chart, search, effort, local=True)
    for origin, moving in _origins(search, constants) if is_small else ():
        if not search.is_over:
            chart = Chart.around(task, constants.root, origin, moving)
            _search_chart(chart, search, effort, local=False)
    return search.best
