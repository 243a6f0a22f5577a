"""Algorithm MBI: every block proposes its best response, and only the best of them moves."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from symopt.budget import Budget, OutOfTime
from symopt.compiler.arrays import Array
from symopt.engine.trace import Step, Trace
from symopt.tensor.improvement.outcomes import BlockAscent

MAX_ITERATIONS = 20_000  # bounds the trace where a flat maximum makes convergence sublinear


@dataclass(frozen=True)
class Response:
    """New values for some blocks. The `gain` is kept apart, since `value` rounds it away."""

    rule: str
    blocks: dict[int, Array]
    value: float
    gain: float


@dataclass
class AscentRecord:
    """The allowance and the record of one call; `restore` gives the user's coordinates."""

    budget: Budget
    max_iterations: int
    restore: Callable[[Sequence[Array]], Sequence[Array]] = tuple
    scale: float = 1.0
    shift: float = 0.0
    iterations: int = 0
    stopped: str | None = None
    steps: list[Step] = field(default_factory=list)

    def record(self, rule: str, detail: str, blocks: Sequence[Array], value: float) -> None:
        point = np.concatenate([block.ravel() for block in self.restore(blocks)])
        self.steps.append(
            Step(rule, detail, tuple(point.tolist()), (value - self.shift) * self.scale)
        )

    def take_step(self) -> bool:
        """Count one more step, if the allowance has room for it."""
        if self.budget.remaining <= 0:
            self.stopped = "time limit"
        elif self.iterations >= self.max_iterations:
            self.stopped = "iteration limit"
        else:
            self.iterations += 1
        return self.stopped is None

    def finish(self, blocks: Sequence[Array], value: float) -> BlockAscent:
        self.record(self.stopped or "stationary", "", blocks, value)
        return BlockAscent(
            (value - self.shift) * self.scale,
            tuple(self.restore(blocks)),
            self.stopped is None,
            self.iterations,
            Trace(tuple(self.steps)),
        )


def ascend(
    respond: Callable[[Sequence[Array]], Iterable[Response]],
    blocks: list[Array],
    value: float,
    tolerance: float,
    run: AscentRecord,
) -> float:
    """Replace entries of `blocks` until no gain exceeds `tolerance`; return the last value."""
    while True:
        try:
            best = max(respond(blocks), key=lambda response: response.gain)
        except OutOfTime:
            run.stopped = "time limit"
            return value
        if best.gain <= tolerance or not run.take_step():
            return value
        for index, block in best.blocks.items():
            blocks[index] = block
        value = best.value
        if run.iterations <= MAX_ITERATIONS:
            run.record(best.rule, "block " + " and ".join(map(str, best.blocks)), blocks, value)
