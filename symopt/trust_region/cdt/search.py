"""The search for the global minimizer of the two-ball problem, by which constraints are active."""

import math
from collections.abc import Iterator

import numpy as np

from symopt.budget import Budget, OutOfTime
from symopt.compiler.arrays import Array
from symopt.results import Step
from symopt.trust_region.cdt.both_constraints import branch_starts, newton
from symopt.trust_region.cdt.dual import maximize_dual
from symopt.trust_region.cdt.one_constraint import on_axis, on_ball, on_cylinder
from symopt.trust_region.cdt.problems import TwoBall, TwoBallSolution
from symopt.trust_region.cdt.scaled import Scaled

# Newton's starts: as many as fit in so many matrix entries, within these limits.
_ENTRIES, _FEWEST_STARTS, _MOST_STARTS = 1_000_000, 8, 240
_DECADES = 3.0  # of ρ, searched on either side of the dual's


def search_two_ball(problem: TwoBall, rng: np.random.Generator, budget: Budget) -> TwoBallSolution:
    """The best feasible point found, also if time runs out. Nothing is proved."""
    with np.errstate(all="ignore"):
        scaled, steps = Scaled.of(problem), list[Step]()
        axis, mu = on_axis(scaled)
        if not problem.lens.has_interior:
            steps.append(scaled.step("no interior", "only the least |As + b| is feasible", axis[0]))
            return scaled.answer(axis, mu, math.inf, "search", steps)
        found = [axis]
        try:
            for rows in _candidates(scaled, rng, budget, steps):
                found.append(rows)
        except OutOfTime:
            steps.append(Step("out of time", "the search was cut short"))
        best = scaled.best(problem.lens.pull_inside(np.vstack(found)))
        mu, rho, _ = scaled.multipliers(best[0])
        return scaled.answer(best, mu, rho, "search", steps)


def _candidates(
    scaled: Scaled, rng: np.random.Generator, budget: Budget, steps: list[Step]
) -> Iterator[Array]:
    """Batches of points, until one is known to be global. `steps` gains the reasons."""
    lens, n = scaled.lens, len(scaled.gradient)
    for minimizers in (on_ball, on_cylinder):
        budget.before_call(10.0 * n**3)
        feasible = [(name, v) for name, v in minimizers(scaled) if lens.contains(v)]
        for name, v in feasible:
            steps.append(scaled.step("one constraint", f"a {name} is feasible", v))
            yield v[None]
        if any(name.startswith("global") for name, _ in feasible):
            return

    dual = maximize_dual(scaled, budget)
    yield dual.points
    polished = lens.pull_inside(np.vstack([dual.points, newton(scaled, dual.points, budget)]))
    yield polished
    v = polished[scaled.values(polished).argmin()]
    bound = f"the bound {dual.bound * scaled.size:.10g}"
    if abs(scaled.values(v) - dual.bound) <= scaled.tolerance(v):
        steps.append(scaled.step("dual", f"{bound} is attained", v))
        return
    steps.append(scaled.step("dual", f"{bound} leaves a gap", v))
    if n == 1:  # both constraints are active only at the ends of the ball
        yield np.array([[1.0], [-1.0]])
        return

    count = min(max(_ENTRIES // n**2, _FEWEST_STARTS), _MOST_STARTS)
    spread = np.linspace(-1, 1, count // 8 * 2 + 1)
    penalties = dual.rho * 10 ** (_DECADES * spread * abs(spread))  # densest by the dual's
    starts = branch_starts(scaled, penalties, budget)
    starts = starts[np.argsort(abs(lens.residual(starts) - lens.bound))[: 3 * count // 4]]
    random = rng.normal(size=(count // 4, n))
    random = lens.pull_inside(random / np.linalg.norm(random, axis=1)[:, None])
    ends = lens.pull_inside(newton(scaled, np.vstack([starts, random]), budget))
    detail = f"Newton's method from {len(ends)} starts"
    steps.append(scaled.step("both constraints", detail, ends[scaled.values(ends).argmin()]))
    yield ends
