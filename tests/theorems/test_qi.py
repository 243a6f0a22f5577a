"""The entries for the paper on normal quartics."""

from dataclasses import replace

import pytest

from symopt.errors import InputError
from symopt.theorems import qi
from symopt.theorems.statements import Finding

ENTRIES = {entry.name.removeprefix("qi."): entry for entry in qi.ENTRIES}
ORIGIN = (0, 0)
BOWL = ("x^4 + y^4 + x^3 + x^2 + y^2", ORIGIN)
TRAP = ("x^4 + y^4 + 3x^3 + x^2 + y^2", ORIGIN)
PRODUCTS = [("x^2 + y^2", "x^2 + 2y^2")]
ONE_WELL, TWO_WELLS = ("x^4 + x^2 - x", [0], [1]), ("x^4 - 4x^2 - x", [0], [1])

HOLDS = {
    "proposition_1": ("x^3 - 3x + y^2",),
    "proposition_2": ("x^4 + y^4 - x^2 - y^2", ORIGIN),
    "proposition_2_corrected": ("2x^4 + y^4 - 3x^2*y + y^2", ORIGIN),
    "theorem_3": (*TRAP, (1, 0)),
    "theorem_4": ("x^4 + y^4 + x^3 - x^2", ORIGIN, (1, 0)),
    "theorem_5": ("x^4 + y^4 + x^3 + y^2", ORIGIN, (1, 0)),
    "theorem_6": BOWL,
    "theorem_6_corrected": ("x^2*(x - 1)^2", [0]),
    "proposition_7": TWO_WELLS,
    "proposition_8": TWO_WELLS,
    "proposition_8_corrected": ("x^4 - 4x", [0], [1]),
    "theorem_9": ONE_WELL,
    "theorem_10": TWO_WELLS,
    "theorem_11": TRAP,
    "proposition_12": ("x^4 - 2x^2", [0], 1),
    "proposition_12_corrected": ("x^4 - 2x^2", [0], 2),
    "proposition_13": BOWL,
    "corollary_14": ("x^4 + y^4 + x^2", ORIGIN),
    "proposition_15": ("x^3 + x*y^2",),
    "proposition_16": (PRODUCTS,),
    "corollary_17": ("(x^2 + y^2)*(x^2 + 2y^2) + x^3 + x^2 + y^2", ORIGIN, PRODUCTS),
    "theorem_18": ("x^4 + y^4 - 4x*y", ORIGIN),
    "theorem_18_corrected": (*BOWL, 0),
    "theorem_20": (*BOWL, 1),
    "theorem_20_corrected": (*BOWL, 1),
}
ERRATA = {
    name: HOLDS[name + "_corrected"] for name in ("proposition_2", "theorem_6", "proposition_8")
} | {"proposition_12": ("x^3 - 3x", [1], 1)}
NEEDS_HYPOTHESES = {
    "proposition_2_corrected": ("x^2 + y^2 + x", ORIGIN),
    "theorem_5": (*TRAP, (1, 0)),
    "theorem_9": TWO_WELLS,
    "theorem_10": ONE_WELL,
    "proposition_12_corrected": ERRATA["proposition_12"],
    "proposition_13": TRAP,
    "corollary_14": TRAP,
    "corollary_17": (*TRAP, PRODUCTS),
}


@pytest.mark.parametrize("name", ENTRIES)
def test_holds_on_an_example_and_its_negation_is_caught(name):
    entry = ENTRIES[name]
    report = entry.check(*HOLDS[name])
    assert report.applicable and report.holds is True

    def negated(*args, **kwargs):
        return Finding("the opposite", not entry.conclusion(*args, **kwargs).holds)

    assert replace(entry, conclusion=negated).check(*HOLDS[name]).holds is False


@pytest.mark.parametrize("name", ERRATA)
def test_printed_errors_are_refuted(name):
    assert ENTRIES[name].check(*ERRATA[name]).holds is False


@pytest.mark.parametrize("name", NEEDS_HYPOTHESES)
def test_conclusion_fails_without_the_hypotheses(name):
    assert not ENTRIES[name].check(*NEEDS_HYPOTHESES[name]).applicable
    assert ENTRIES[name].conclusion(*NEEDS_HYPOTHESES[name]).holds is False


def test_search_refutes_proposition_2_but_not_its_repair():
    verdict = ENTRIES["proposition_2"].search(seed=0, time_limit=600, max_examples=300)
    assert verdict.holds is False
    repaired = ENTRIES["proposition_2_corrected"]
    assert repaired.check(**verdict.counterexample).holds is True
    verdict = repaired.search(seed=0, time_limit=600, max_examples=15)
    assert verdict.holds is None and verdict.examples_met > 0


@pytest.mark.parametrize("point", [(0,), (0, "pi")])
def test_bad_points_are_refused(point):
    with pytest.raises(InputError):
        ENTRIES["proposition_2"].check("x^4 + y^4", point)


def test_roots_that_sympy_rescales_are_still_ordered():
    assert ENTRIES["theorem_10"].check("x^4 - 8x^2 - x", [0], [1]).holds is True
