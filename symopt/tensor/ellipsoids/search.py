"""Runs from many starts, and the record of each."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.engine.trace import Step
from symopt.errors import InputError
from symopt.tensor.ellipsoids.ascent import climb_gradient, improve_blocks, solve_kkt
from symopt.tensor.ellipsoids.cone_programs import DEFAULT_SOLVER, ConePrograms, SolverFailure
from symopt.tensor.ellipsoids.homogenization import HomogeneousForm, form_fits
from symopt.tensor.ellipsoids.intersection import Intersection

# Empirical. MBI only has to choose the hill: a gradient step climbs it for one cone program,
# where a block move takes d - 1.
_BLOCK_TOLERANCE = 1e-3
_SAMPLES = 16
_KEPT_RUNS = 100  # the best distinct ones, so that any number of starts fits in memory
_SAME_POINT = 1e-5


@dataclass
class LocalAscent:
    """A feasible point in the round coordinates, its scaled value, and the way there."""

    point: Array
    value: float
    steps: list[Step] = field(default_factory=list)


def default_starts(region: Intersection) -> int:
    """More where a move is cheap."""
    if len(region.matrices) == 1:
        return 16
    return 8 if region.matrices.size <= 2000 else 3


class Search:
    """The runs so far. They stay valid when the clock ends one halfway."""

    def __init__(self, form: HomogeneousForm, programs: ConePrograms) -> None:
        self.form, self.programs, self.region = form, programs, programs.region
        self.runs: list[LocalAscent] = []
        self.failures: list[str] = []

    def explore(self, starts: int, rng: np.random.Generator) -> None:
        """Two runs for each start, one through MBI and one directly from a good sample.

        Blocks sit on the boundary, and may all miss a maximum inside or where F is negative.
        """
        self._begin(np.zeros(self.region.dimension), "the centre")
        for _ in range(starts):
            if len(self.runs) > 2 * _KEPT_RUNS:
                centre = self.runs[0]
                self.runs = [centre, *(r for r in self.ranking()[:_KEPT_RUNS] if r is not centre)]
            blocks = np.array([self.region.boundary_point(rng) for _ in range(self.form.order)])
            sample = self._best_sample(rng)
            with self._noting_failure():
                self.finish(self.relax(blocks))
            with self._noting_failure():
                self.finish(self._begin(sample, f"the best of {_SAMPLES} random points"))

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except SolverFailure as failure:
            self.failures.append(str(failure))

    def relax(self, blocks: Array, tolerance: float = _BLOCK_TOLERANCE) -> LocalAscent:
        """MBI from these blocks, and then the block at which the polynomial is largest."""
        run, last = self._begin(blocks[0], f"{len(blocks)} random blocks"), blocks
        moves = improve_blocks(self.form, self.programs, blocks, tolerance)
        try:
            for i, moved, value in moves:
                last = moved
                run.steps.append(Step("block", f"moved {i + 1}", value=self.form.unscaled(value)))
        finally:
            values = [self.form.value(block) for block in last]
            best = int(np.argmax(values))
            self._move(run, last[best], values[best], "best block", str(best + 1))
        return run

    def finish(self, run: LocalAscent) -> LocalAscent:
        for point, value in climb_gradient(self.form, self.programs, run.point):
            self._move(run, point, value, "projected gradient")
        if (refined := solve_kkt(self.form, self.programs, run.point)) is not None:
            self._move(run, refined, self.form.value(refined), "newton", "on the active ellipsoids")
        return run

    def ranking(self) -> list[LocalAscent]:
        """One run for each distinct end, best first. The centre counts only if none beats it."""
        kept: list[LocalAscent] = []
        for run in sorted(self.runs, key=lambda run: -run.value):
            is_new = all(np.linalg.norm(run.point - other.point) > _SAME_POINT for other in kept)
            if is_new and not (kept and run is self.runs[0]):
                kept.append(run)
        return kept

    def points(self, runs: Sequence[LocalAscent]) -> Array:
        """Their ends, as rows in the user's coordinates."""
        return np.array([self.region.frame @ run.point for run in runs])

    def _best_sample(self, rng: np.random.Generator) -> Array:
        radii = np.minimum(1.0, rng.uniform(0, 2, _SAMPLES))  # half of them on the boundary
        samples = [radius * self.region.boundary_point(rng) for radius in radii]
        values = []
        for sample in samples:
            self.programs.budget.check()
            values.append(self.form.value(sample))
        return np.asarray(samples[int(np.argmax(values))])

    def _begin(self, point: Array, detail: str) -> LocalAscent:
        self.runs.append(run := LocalAscent(point, 0.0))
        self._move(run, point, self.form.value(point), "start", detail)
        return run

    def _move(
        self, run: LocalAscent, point: Array, value: float, rule: str, detail: str = ""
    ) -> None:
        run.point, run.value = point, value
        x = tuple((self.region.frame @ point).tolist())
        run.steps.append(Step(rule, detail, x, self.form.unscaled(value)))


def search_ellipsoids(
    tensors: list[Array], matrices: Array, rng: np.random.Generator, budget: Budget
) -> Array:
    """Good points, best first, for maximizing the sum of T(x, ..., x) under x'Qx <= 1.

    `tensors` have the orders 0, 1, 2, ..., and `matrices` (m, n, n) are semidefinite. There are
    no rows if their sum is singular, or if the homogeneous tensor overflows floats or memory.
    `OutOfTime` passes through.
    """
    n = matrices.shape[-1]
    if form_fits(n, len(tensors) - 1, budget):
        with suppress(InputError):
            region = Intersection.from_matrices(matrices)
            form = HomogeneousForm.from_tensors(tensors, region.frame, budget)
            search = Search(form, ConePrograms(region, DEFAULT_SOLVER, budget))
            search.explore((default_starts(region) + 1) // 2, rng)
            return search.points(search.ranking())
    return np.empty((0, n))
