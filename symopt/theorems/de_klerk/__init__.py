"""The statements of de Klerk, Elabwabi and den Hertog, checked on rational polynomials."""

from symopt.theorems.de_klerk.approximation import (
    corollary_2_3,
    corollary_2_3_corrected,
    lemma_2_1,
    lemma_2_1_corrected,
    theorem_2_3,
    theorem_2_4,
)
from symopt.theorems.de_klerk.minimization import (
    lemma_3_1,
    lemma_3_1_corrected,
    theorem_3_1,
    theorem_3_2,
    theorem_3_3,
)
from symopt.theorems.de_klerk.remainders import (
    corollary_2_1,
    corollary_2_2,
    corollary_2_4,
    theorem_2_1,
    theorem_2_5,
)
from symopt.theorems.statements import Theorem

ENTRIES: tuple[Theorem, ...] = (
    theorem_2_1,
    theorem_2_3,
    theorem_2_4,
    theorem_2_5,
    corollary_2_1,
    corollary_2_2,
    corollary_2_3,
    corollary_2_3_corrected,
    corollary_2_4,
    lemma_2_1,
    lemma_2_1_corrected,
    theorem_3_1,
    theorem_3_2,
    theorem_3_3,
    lemma_3_1,
    lemma_3_1_corrected,
)
OMITTED: dict[str, str] = {
    "de_klerk.theorem_2_2": "It gives a rate with an unspecified constant, which no finite "
    "example can contradict. The true rate is geometric, C (L + l)⁻ⁿ.",
}
