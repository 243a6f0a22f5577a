"""Lucidi, Palagi and Roma on q(x) = x'Gx/2 + g'x over a ball.

The formulas are reconstructed, from a text of the paper that has lost them. Examples have rational
entries and a rational squared radius.
"""

from symopt.theorems.lucidi.kkt import (
    corollary_3_3,
    lemma_3_1,
    proposition_2_1,
    proposition_2_2,
    proposition_3_2,
    proposition_3_4,
    proposition_3_5,
    proposition_3_6,
)
from symopt.theorems.lucidi.merit import (
    proposition_4_1,
    proposition_4_2,
    proposition_4_3,
    proposition_4_4,
    proposition_4_5,
    proposition_5_1,
)
from symopt.theorems.statements import Theorem

ENTRIES: tuple[Theorem, ...] = (
    corollary_3_3,
    lemma_3_1,
    proposition_2_1,
    proposition_2_2,
    proposition_3_2,
    proposition_3_4,
    proposition_3_5,
    proposition_3_6,
    proposition_4_1,
    proposition_4_2,
    proposition_4_3,
    proposition_4_4,
    proposition_4_5,
    proposition_5_1,
)

OMITTED: dict[str, str] = {
    "proposition_4_1_i": "Smoothness is not a property of one point.",
    "proposition_4_1_iii": "Its formula could not be reconstructed.",
    "proposition_4_2_i_ii_iii_v": "Smoothness and coercivity are not properties of one point.",
}
