from dataclasses import replace

import pytest
import sympy as sp

from symopt.errors import InputError
from symopt.theorems import martinez
from symopt.theorems.statements import Finding


def example(diagonal, g, radius, **rest):
    return {"G": sp.diag(*diagonal).tolist(), "g": g, "radius": radius, **rest}


LOCAL = example([-2, 1], [1, 0], 1, point=[1, 0])
CLOSED_END = example([-2, -1], [1, 0], 1, point=[1, 0])
MAXIMUM = example([1, 2], [0, 0], 1, point=[0, 1])
TOP = example([1, 2, 3], [0, 0, 0], 1, point=[0, 0, 1])
INFLECTION = example([-2, 0], [1, 1], sp.sqrt(2), point=[1, -1])
FALLING = example([-2, 0], [1, 2], sp.sqrt(5), point=[1, -2])

# For each entry: an example that holds, and one that refutes it without its hypotheses.
CASES = {
    "theorem_2_1": (LOCAL, TOP),
    "theorem_2_2": (LOCAL | {"point": [-1, 0]}, LOCAL),
    "theorem_2_3": (LOCAL, INFLECTION),
    "theorem_2_3_corrected": (LOCAL, CLOSED_END),
    "theorem_2_3_i": (MAXIMUM, LOCAL),
    "theorem_2_3_ii": (LOCAL, FALLING),
    "theorem_3_2": (
        example([-2, 0], [1, 1], 1, lower=0.75, upper=1.125),
        example([-2, 1], [1, 0], 1, lower=0, upper=1.5),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_holds_and_needs_its_hypotheses(name):
    entry, (good, bad) = getattr(martinez, name), CASES[name]
    assert entry.check(**good).holds is True
    assert not entry.check(**bad).applicable
    assert replace(entry, hypotheses=lambda **_: ()).check(**bad).holds is False


@pytest.mark.parametrize(
    ("entry", "good", "wrong"),
    [
        (
            martinez.lemma_2_1,
            {"G": [[0, 1], [1, 1]], "g": [1, 2], "mu": 3},
            lambda found: bool(found["phi''(mu)"] <= 0),
        ),
        (
            martinez.theorem_3_1,
            example([-2, 1], [1, 0], 1, lower=0, upper=3),
            lambda found: found["steps"] == 0,
        ),
        (
            martinez.theorem_4_1,
            example([-2, 1], [1, 0], 1, A=[[1, 0]], b=[1], theta=0.5),
            lambda found: found["rho"] == 0,
        ),
    ],
)
def test_holds_and_a_wrong_conclusion_is_caught(entry, good, wrong):
    def conclusion(**arguments):
        return Finding("wrong", wrong(entry.conclusion(**arguments).quantities))

    assert entry.check(**good).holds is True
    assert replace(entry, conclusion=conclusion).check(**good).holds is False


@pytest.mark.parametrize("seed", range(5))
def test_search_refutes_the_printed_theorem(seed):
    verdict = martinez.theorem_2_3.search(seed=seed, max_examples=500)
    assert verdict.holds is False
    assert martinez.theorem_2_3.check(**verdict.counterexample).holds is False
    assert not martinez.theorem_2_3_corrected.check(**verdict.counterexample).applicable


def test_search_finds_nothing_against_the_corrected_theorem():
    verdict = martinez.theorem_2_3_corrected.search(seed=0, max_examples=100)
    assert verdict.holds is None
    assert verdict.examples_met > 0


@pytest.mark.parametrize(
    "change", [{"G": [[0, 1], [0, 0]]}, {"radius": -1}, {"point": [1]}, {"g": [float("nan"), 0]}]
)
def test_bad_input_is_refused(change):
    with pytest.raises(InputError):
        martinez.theorem_2_3.check(**(LOCAL | change))
