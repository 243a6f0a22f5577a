from dataclasses import replace

import pytest

from symopt.theorems import lucidi
from symopt.theorems.statements import Finding

PROBLEM = {"G": [[-2, 0], [0, 1]], "g": [1, 0], "radius": 1}
LOCAL = PROBLEM | {"point": [1, 0]}
GLOBAL = PROBLEM | {"point": [-1, 0]}
SADDLE = PROBLEM | {"point": [0.5, 0]}
OUTSIDE = PROBLEM | {"point": [2, 0]}
HARD = PROBLEM | {"g": [0, 0], "point": [1, 0]}
SMALL = {"epsilon": 0.1}

# For each entry: an example that holds, and one that refutes it without its hypotheses.
CASES = {
    "lemma_3_1": (HARD | {"other": [-1, 0]}, LOCAL | {"other": [-1, 0]}),
    "proposition_3_4": (SADDLE | {"direction": [1, 0]}, GLOBAL | {"direction": [1, 0]}),
    "proposition_3_5": (LOCAL, SADDLE),
    "proposition_3_6": (GLOBAL, SADDLE),
    "proposition_4_1": (LOCAL, OUTSIDE),
    "proposition_4_2": (LOCAL | SMALL, OUTSIDE | SMALL),
    "proposition_4_4": (GLOBAL | SMALL, PROBLEM | {"point": [0, 0.9], "epsilon": 1000}),
    "proposition_4_5": (LOCAL | SMALL, SADDLE | SMALL),
    "proposition_5_1": (LOCAL | SMALL, PROBLEM | {"point": [0, 0]} | SMALL),
}

# For the rest: an example that holds, and a wrong claim about its quantities.
CLAIMS = {
    "proposition_2_1": (LOCAL, lambda found: found["global"]),
    "proposition_2_2": (PROBLEM, lambda found: found["multipliers"] != [1]),
    "proposition_3_2": (PROBLEM, lambda found: found["multipliers"] <= 2 * found["m"]),
    "corollary_3_3": (PROBLEM, lambda found: found["values"] <= 2 * found["m"]),
    "proposition_4_3": (OUTSIDE | SMALL, lambda found: not any(found["gradient"])),
}


@pytest.mark.parametrize("name", CASES)
def test_holds_and_needs_its_hypotheses(name):
    entry, (good, bad) = getattr(lucidi, name), CASES[name]
    assert entry.check(**good).holds is True
    assert not entry.check(**bad).applicable
    assert replace(entry, hypotheses=lambda **_: ()).check(**bad).holds is False


@pytest.mark.parametrize("name", CLAIMS)
def test_holds_and_a_wrong_conclusion_is_caught(name):
    entry, (good, wrong) = getattr(lucidi, name), CLAIMS[name]

    def conclusion(**arguments):
        return Finding("wrong", wrong(entry.conclusion(**arguments).quantities))

    assert entry.check(**good).holds is True
    assert replace(entry, conclusion=conclusion).check(**good).holds is False


@pytest.mark.parametrize("entry", lucidi.ENTRIES, ids=lambda entry: entry.name)
def test_search_finds_nothing(entry):
    assert entry.search(seed=0, max_examples=8).holds is None
