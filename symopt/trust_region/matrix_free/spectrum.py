"""What a Lanczos run from a random start tells about the ends of a spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.trust_region.matrix_free.lanczos import Lanczos
from symopt.trust_region.matrix_free.operators import Product, length
from symopt.trust_region.matrix_free.tolerances import EIGENPAIR, RISK
from symopt.trust_region.matrix_free.tridiagonal import hidden_weight, least_pair


def random_run(
    product: Product, dimension: int, budget: Budget, rng: np.random.Generator, name: str
) -> Lanczos:
    return Lanczos(product, rng.standard_normal(dimension), budget, name)


def seems_definite(diagonal: Array, couplings: Array, dimension: int) -> bool:
    """Whether A is positive definite, but for `RISK`, given T from a random start.

    A component of a random unit vector is below t with probability at most t sqrt(2n/π).
    """
    return hidden_weight(diagonal, couplings) * math.sqrt(2 * dimension / math.pi) <= RISK


@dataclass(frozen=True)
class Curvature:
    """The least Ritz value of G, with its vector unless G + μI was found positive definite."""

    least: float
    direction: Array | None
    norm: float
    steps: int
    settled: bool


def least_curvature(run: Lanczos, multiplier: float, *, roughly: float = 0.0) -> Curvature:
    """Run until G + μI seems definite, or else until the least eigenpair has converged.

    A direction of negative curvature may have a residual of `roughly` times that curvature.
    """
    for diagonal, couplings in run.stages():
        least, weights = least_pair(diagonal, couplings)
        margin = least + multiplier - EIGENPAIR * run.norm
        shifted = diagonal + (multiplier - EIGENPAIR * run.norm)
        if margin > 0 and seems_definite(shifted, couplings, run.dimension):
            return Curvature(least, None, run.norm, len(diagonal), True)
        allowed = max(EIGENPAIR * run.norm, -roughly * margin if roughly else 0.0)
        if settled := bool(couplings[-1] * abs(weights[-1]) <= allowed):
            break
    if margin > 0:
        return Curvature(least, None, run.norm, len(diagonal), settled)
    direction = run.combine(weights)
    return Curvature(least, direction / length(direction), run.norm, len(diagonal), settled)


def norm_bound(run: Lanczos) -> tuple[float, float]:
    """A bound on |G| at most a quarter too large, but for `RISK`; and the least Ritz value."""
    for diagonal, couplings in run.stages():
        least = least_pair(diagonal, couplings)[0]
        bound = 1.25 * max(-least, -least_pair(-diagonal, couplings)[0])
        if all(seems_definite(bound + d, couplings, run.dimension) for d in (diagonal, -diagonal)):
            break
    return bound, least
