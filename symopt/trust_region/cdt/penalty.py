"""Martínez's Algorithm 4.1: raise a penalty until a local minimizer on the ball is feasible."""

import numpy as np

from symopt.budget import Budget
from symopt.errors import InputError
from symopt.results import Step
from symopt.trust_region.cdt.one_constraint import local_minimizers
from symopt.trust_region.cdt.problems import TwoBall, TwoBallSolution
from symopt.trust_region.cdt.scaled import Scaled

_GROWTH = 10.0  # Step 4
_STEP_FLOPS = 4.0  # empirical, times the cube of the order
_LARGEST_PENALTY = 1e300  # scaled


def algorithm_4_1(problem: TwoBall, budget: Budget | None = None) -> TwoBallSolution:
    """A feasible point that satisfies (4.2). It need not be a minimizer, even locally.

    The penalty of (4.3) is ``ρ|As + b|²``, so the multiplier in (4.2) is 2ρ, where the paper
    prints ρ. The trace shows the ρ of (4.3), and `multipliers` holds 2ρ. Theorem 4.1 promises
    an end only if the feasible set has an interior, so other problems are refused.
    """
    budget = budget or Budget.start(None)
    lens, steps, penalty = problem.lens, [], 0.0
    if not lens.has_interior:
        raise InputError(
            "Algorithm 4.1 needs a feasible set with an interior, and this one has none; "
            'raise theta or use method="auto"'
        )
    with np.errstate(all="ignore"):
        scaled = Scaled.of(problem)
        while (rho := 2 * penalty * lens.unit / scaled.size * lens.unit) < _LARGEST_PENALTY:
            budget.before_call(_STEP_FLOPS * len(lens.weights) ** 3)
            found = local_minimizers(scaled.penalised(rho), np.diag(lens.weights), lens.offset)
            if feasible := [entry for entry in found if lens.contains(entry[1])]:
                kind, v, mu = min(feasible, key=lambda entry: float(scaled.values(entry[1])))
                detail = f"with ρ = {penalty:g}, the {kind} minimizer of (4.3) is feasible"
                steps.append(scaled.step("Step 3", detail, v))
                return scaled.answer(v[None], mu, rho, "martinez", steps)
            steps.append(Step("Step 4", f"with ρ = {penalty:g}, no minimizer of (4.3) is feasible"))
            penalty = max(_GROWTH, _GROWTH * penalty)
    raise InputError("the penalties of Algorithm 4.1 overflow for these data; change the units")
