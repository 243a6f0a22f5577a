"""From a sample, whose main coordinates are in balls, to an exact point."""

from flint import fmpq

from symopt.algebra.effort import Effort
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.solutions import solve_in_ring
from symopt.budget import Budget
from symopt.cells.branches import Sample
from symopt.checker.elimination import specialized
from symopt.checker.polynomials import variable

_EFFORT = 10**9  # the equations are triangular, so the clock is limit enough
_BITS = 100


def exact_points(sample: Sample, count: int, budget: Budget) -> list[AlgebraicPoint]:
    """The first `count` coordinates of all the solutions over the sample, its own first."""
    known, values, near = sample.branch.known, sample.fibre.values, sample.approximation()
    gens, size = known.ring.gens(), known.ring.nvars()
    equations = [specialized(known.equations[k].p, values) for _, k in sample.branch.links]
    equations += [gens[i] - values.get(i, fmpq(0)) for i in range(size) if i not in sample.balls]
    points = solve_in_ring(equations, size, Effort(_EFFORT, budget)) or []
    points.sort(
        key=lambda p: sum(abs(c - near.get(i, 0)) for i, c in enumerate(p.approximation(_BITS)))
    )
    return (
        points if count == size else [p.mapped([variable(i) for i in range(count)]) for p in points]
    )
