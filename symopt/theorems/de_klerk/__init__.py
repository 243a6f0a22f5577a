"""The statements of de Klerk, Elabwabi and den Hertog, in exact or ball arithmetic."""

from symopt.theorems.de_klerk.approximation import (
    corollary_2_3,
    corollary_2_3_corrected,
    lemma_2_1,
    lemma_2_1_corrected,
    theorem_2_3,
    theorem_2_4,
)
from symopt.theorems.de_klerk.ellipses import theorem_2_2_corrected
from symopt.theorems.de_klerk.lukacs import theorem_3_1
from symopt.theorems.de_klerk.minimization import (
    lemma_3_1,
    lemma_3_1_corrected,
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
    theorem_2_2_corrected,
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
    "de_klerk.theorem_2_2": "Its constant is unspecified, so no example can contradict it. Its "
    "rate, n to the power -(L + l), is true but far too slow: the rate is geometric, (L + l)⁻ⁿ.",
}
