"""The statements of Chen, He, Li and Zhang on maximum block improvement."""

from symopt.theorems.chen.ascent import corollary_3_2, theorem_3_1
from symopt.theorems.chen.averaging import proposition_4_4, proposition_4_4_corrected
from symopt.theorems.chen.symmetric import corollary_4_2, corollary_4_2_corrected, theorem_4_1
from symopt.theorems.statements import Theorem

ENTRIES: tuple[Theorem, ...] = (
    theorem_3_1,
    corollary_3_2,
    theorem_4_1,
    corollary_4_2,
    corollary_4_2_corrected,
    proposition_4_4,
    proposition_4_4_corrected,
)
OMITTED: dict[str, str] = {
    "chen.example_4_3": "It is one instance, with nothing to vary: on a box, the bilinear form of "
    "diag(-1, 1) reaches 2 and its quadratic form only 1.",
}
