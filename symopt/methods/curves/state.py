"""The state of one search for curves: what it was told, what it may spend, what it has found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from symopt.algebra.dyadics import power_of_two
from symopt.algebra.fields import BITS, approximation
from symopt.algebra.real_roots import RealRoot
from symopt.budget import Budget
from symopt.checker.polynomials import Terms
from symopt.engine import Limit, Task
from symopt.methods.curves.verification import verified

Vector = tuple[fmpq, ...]

_SAME_LIMIT = power_of_two(-BITS // 2)  # relative; it only prunes, and decides nothing


@dataclass(frozen=True)
class Hints:
    """What local search has seen, in the problem's own variables.

    `feasible` are nearly or exactly so. `unconverged` are ends of searches that did not
    settle, and `boundary` are minimizers over the closure that violate a strict inequality, both
    lowest first. Limits above `ceiling` are of no interest.
    """

    feasible: Sequence[Vector] = ()
    unconverged: Sequence[Vector] = ()
    boundary: Sequence[Vector] = ()
    ceiling: fmpq | None = None


class CurveSearch:
    """Keeps the best curve offered. Of equal ones the first, which is the simplest, stays."""

    def __init__(self, task: Task, hints: Hints, budget: Budget, *, thorough: bool) -> None:
        self.task, self.hints, self.budget, self.thorough = task, hints, budget, thorough
        self.rng = np.random.default_rng(0)
        self.best: Limit | None = None
        self.spent = 0
        self.descents = 8 if thorough else 0  # local searches on initial forms still allowed
        ceiling = hints.ceiling
        self._cutoff = None if ceiling is None else ceiling + abs(ceiling) * _SAME_LIMIT
        polynomials = [task.objective.numerator, task.objective.denominator]
        self.terms = sum(map(len, polynomials)) + sum(len(p) for p, _ in task.system.conditions)

    @property
    def is_over(self) -> bool:
        return self.best is not None and self.best.value is None

    def spend(self, steps: int = 1) -> None:
        """Count work, in steps of about one evaluation of a small polynomial."""
        self.spent += steps
        self.budget.check()

    def wants(self, limit: fmpq) -> bool:
        if self.is_over or self._cutoff is None:
            return not self.is_over
        return bool(limit <= self._cutoff if self.best is None else limit < self._cutoff)

    def offer(self, root: RealRoot, coordinates: Sequence[Terms], denominator: Terms) -> bool:
        """Returns whether the curve is feasible and falls, and is the best so far."""
        self.spend(10 + self.terms)
        limit = verified(self.task, root, coordinates, denominator)
        if limit is None or self.is_over:
            return False
        if limit.value is not None:
            value = approximation(limit.value)
            if not self.wants(value):
                return False
            self._cutoff = value - abs(value) * _SAME_LIMIT
        self.best = limit
        return True
