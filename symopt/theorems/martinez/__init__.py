"""Martínez on q(x) = x'Gx/2 + g'x over a sphere.

λ₁ ≤ λ₂ are the least eigenvalues of G, a stationary point has (G + μI)x = -g, and
φ(μ) = |(G + μI)⁺g|². Examples have rational entries and a rational squared radius.
"""

from symopt.theorems.martinez.algorithm import theorem_3_1, theorem_3_2
from symopt.theorems.martinez.characterization import (
    lemma_2_1,
    theorem_2_1,
    theorem_2_2,
    theorem_2_3,
    theorem_2_3_corrected,
    theorem_2_3_i,
    theorem_2_3_ii,
)
from symopt.theorems.martinez.penalty import theorem_4_1
from symopt.theorems.statements import Theorem

ENTRIES: tuple[Theorem, ...] = (
    lemma_2_1,
    theorem_2_1,
    theorem_2_2,
    theorem_2_3,
    theorem_2_3_corrected,
    theorem_2_3_i,
    theorem_2_3_ii,
    theorem_3_1,
    theorem_3_2,
    theorem_4_1,
)

OMITTED: dict[str, str] = {
    "proposition_1_1": "It is about any continuous program, whose solutions we cannot decide.",
    "theorem_3_2_ii": "It is about the limit of an infinite run.",
    "theorem_3_2_iii": "It is about that limit, and misprints φ(μ*) = radius² as φ(μ*) = 0.",
}
