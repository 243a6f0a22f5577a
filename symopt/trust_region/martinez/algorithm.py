"""Martínez's Algorithm 3.1, in floats.

It runs on t = μ + λ₁, which keeps its relative accuracy beside the pole, and on φ/Δ².
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.results import Step, Trace
from symopt.trust_region.martinez.eigensystems import Eigensystem
from symopt.trust_region.solutions import Solution
from symopt.trust_region.subproblems import EPSILON, Subproblem

_SAFEGUARD = 2.0**-10  # σ₁, and 1 - σ₂
_MOST_STEPS = 300  # bisection alone needs fewer for any pole that rounding leaves visible


@dataclass
class _TwoPhases:
    """The two phases, on the gaps λᵢ - λ₁ and the components cᵢ/Δ."""

    gaps: Array
    components: Array
    least: float
    accelerate: bool
    steps: list[Step] = field(default_factory=list)

    def secular(self, t: float) -> tuple[float, float]:
        squares = (self.components / (self.gaps + t)) ** 2
        return float(squares.sum()), float(-2 * (squares / (self.gaps + t)).sum())

    def is_past_root(self, t: float, rule: str) -> bool:
        value, slope = self.secular(t)
        detail = f"mu = {t - self.least:.16g}, phi/radius^2 = {value:.16g}, slope {slope:.3g}"
        self.steps.append(Step(rule, detail))
        return value >= 1 and slope >= 0

    def trial(self, low: float, high: float, proposal: float) -> float:
        """Step 3 of either phase."""
        if not self.accelerate:
            return (low + high) / 2
        margin = _SAFEGUARD * (high - low)
        return min(max(proposal, low + margin), high - margin)

    def phase_one(self) -> tuple[float, float] | None:
        """A point past the root, and the last one before it."""
        reach = abs(self.components[0])
        # The start -λ₂ is usually a pole, so it counts as a failure without being evaluated.
        low = -self.gaps[1] if len(self.gaps) > 1 else -2 * reach
        high = linalg.norm(self.components)  # at least the global minimizer's t
        for _ in range(_MOST_STEPS):
            # From -reach on, the pole's own term is at least 1.
            t = self.trial(low, high, max(-reach * (1 - _SAFEGUARD), low / 2))
            if t >= 0:
                self.steps.append(Step("phase 1", f"mu = {t - self.least:.16g}, semidefinite"))
                high = t
            elif self.is_past_root(t, "phase 1"):
                return low, t
            else:
                low = t
        return None

    def phase_two(self, low: float, high: float) -> float | None:
        for _ in range(_MOST_STEPS):
            value, slope = self.secular(high)
            if slope <= 0:
                return None
            # Newton's step on 1/√φ is the root of a model a/(b + t)². That function is concave
            # between poles, so this longer step cannot pass the root either.
            excess = 2 * value * (value**0.5 - 1) if self.accelerate else value - 1
            target = high - excess / slope
            if value - 1 <= 8 * EPSILON or high - target <= 4 * EPSILON * abs(high):
                return high
            if target < low - 4 * EPSILON * abs(low):
                return None
            t = self.trial(low, high, target)
            if not low < t < high:
                t = (low + high) / 2
            if not low < t < high:
                return high
            low, high = (low, t) if self.is_past_root(t, "phase 2") else (t, high)
        return None


def local_nonglobal_floats(
    problem: Subproblem, budget: Budget | None = None, *, accelerate: bool = True
) -> Solution | None:
    """The local-nonglobal minimizer as floats see it; near a border they may be wrong.

    Without `accelerate`, both phases bisect.
    """
    system = Eigensystem.of(problem, budget)
    values, components = system.values, system.components / problem.radius
    gaps, noise = values - values[0], system.noise
    is_repeated = len(gaps) > 1 and gaps[1] <= noise * abs(values).max()
    if is_repeated or abs(components[0]) <= noise * abs(components).max():
        return None
    search = _TwoPhases(gaps, components, float(values[0]), accelerate)
    with np.errstate(all="ignore"):
        bracket = search.phase_one()
        t = None if bracket is None else search.phase_two(*bracket)
    if t is None or (len(gaps) > 1 and t + gaps[1] <= noise * gaps[1]):
        return None
    multiplier = float(t - values[0])
    if multiplier <= 0 and not problem.on_sphere:
        return None
    x = system.vectors @ (-system.components / (gaps + t))
    return Solution(
        x,
        problem.value(x),
        multiplier,
        "martinez",
        residual=problem.residual(x, multiplier),
        least_eigenvalue=float(values[0]),
        iterations=len(search.steps),
        trace=Trace(tuple(search.steps)),
    )
