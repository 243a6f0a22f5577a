"""The entries for maximum block improvement."""

import pytest
import sympy as sp

from symopt.theorems import chen
from symopt.theorems.chen import ascent, averaging, symmetric

x, y, s, t = sp.symbols("x y s t")
IDENTITY = [(1, 0), (0, 1)]
STUCK = [sp.Rational(k, 20) for k in (-6, -4, -4, 7, 7)]
EXAMPLES = {
    "theorem_3_1": (x * y + x, {x: [-1, 0, 1], y: [0, 2]}, (0, 0)),
    "corollary_3_2": (x * y + x, {x: (-1, 1), y: (0, 2)}, (0, 0)),
    "theorem_4_1": (x * y, (x, y), (s**3, t**3), (s, t), IDENTITY),
    "corollary_4_2": (x * y, (x, y), IDENTITY, IDENTITY),
    "corollary_4_2_corrected": (x * y, (x, y), IDENTITY, IDENTITY),
    "proposition_4_4": ([-0.2, 0.1, 0.1],),
    "proposition_4_4_corrected": (STUCK,),
}
REFUTED = {"corollary_4_2", "proposition_4_4"}


@pytest.mark.parametrize("entry", chen.ENTRIES, ids=lambda entry: entry.name)
def test_example_and_search(entry):
    name = entry.name.split(".")[1]
    assert entry.check(*EXAMPLES[name]).holds is True
    verdict = entry.search(seed=0, max_examples=100 if name in REFUTED else 15)
    if name in REFUTED:
        assert entry.check(**verdict.counterexample).holds is False
    else:
        assert verdict.holds is None
        assert verdict.examples_met > 0


@pytest.mark.parametrize("name", ["theorem_3_1", "corollary_3_2"])
def test_stopping_at_the_start_is_caught(name, monkeypatch):
    monkeypatch.setattr(ascent, "_limit", lambda f, sets, start: dict.fromkeys(sets, sp.S.Zero))
    assert getattr(chen, name).check(*EXAMPLES[name]).holds is False


@pytest.mark.parametrize("name", ["theorem_4_1", "corollary_4_2_corrected"])
def test_a_larger_multilinear_form_is_caught(name, monkeypatch):
    along = symmetric._along
    monkeypatch.setattr(symmetric, "_along", lambda p, vector: along(p, vector) * 2)
    assert getattr(chen, name).check(*EXAMPLES[name]).holds is False


def test_the_closest_pair_gets_stuck():
    assert chen.proposition_4_4.check(STUCK).holds is False


def test_another_pair_than_the_farthest_is_caught(monkeypatch):
    averaged = averaging._averaged
    monkeypatch.setattr(averaging, "_averaged", lambda angles, i, j: averaged(angles, 0, 1))
    assert chen.proposition_4_4_corrected.check(STUCK).holds is False
