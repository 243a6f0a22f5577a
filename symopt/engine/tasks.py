"""What the engine works on, and with."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from symopt.algebra.objectives import Objective
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms
from symopt.checker.refutations import Condition, System
from symopt.compiler import start_budget
from symopt.compiler.options import read_whole
from symopt.conic import solver_name
from symopt.progress import announce
from symopt.results import Step, Trace

# From a centred and scaled polynomial, and its number of variables, to local minimizers.
Search = Callable[[Terms, int, np.random.Generator, Budget], NDArray[np.float64]]


MAX_DIGITS = 1000


@dataclass(frozen=True)
class Task:
    """Minimize `objective` on the solutions of `system`.

    The variables from `free` on are algebraic constants. `squares` are weighted squares
    that the user wrote among the numerator's summands. The denominator is the product of the
    conditions numbered `divisors`, if there are integer variables.
    """

    system: System
    objective: Objective
    free: int
    squares: tuple[tuple[Rational, Terms], ...] = ()
    divisors: tuple[int, ...] = ()
    sign: int = 1  # -1 if the objective is the negative of one to maximize

    def assuming(self, *conditions: Condition) -> "Task":
        return replace(self, system=self.system.assuming(*conditions))

    @property
    def is_unconstrained(self) -> bool:
        return not self.system.conditions


@dataclass(frozen=True)
class Context:
    """The options and resources of one call, and the record of its steps.

    `unit` is the scale against which a value of zero is measured. `search` replaces the
    general local search where a paper has a better one, and `hints` are points to start from.
    """

    budget: Budget
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    digits: int = 8
    solver: str = "SCS"
    unit: Rational = 1
    search: Search | None = None
    hints: tuple[tuple[Rational, ...], ...] = ()
    steps: list[Step] = field(default_factory=list)

    @classmethod
    def start(
        cls,
        *,
        time_limit: float | None,
        seed: object = 0,
        digits: object = 8,
        solver: object = None,
    ) -> "Context":
        """Check a user's options, and start the clock."""
        return cls(
            start_budget(time_limit),
            np.random.default_rng(read_whole(seed, "seed", 0)),
            read_whole(digits, "digits", 1, MAX_DIGITS),
            solver_name(solver),
        )

    def record(self, rule: str, detail: str = "", value: float | None = None) -> None:
        self.steps.append(Step(rule, detail, value=value))
        announce(f"after {Step(rule, detail)}")  # without the value, which nothing has checked

    @property
    def trace(self) -> Trace:
        return Trace(tuple(self.steps))
