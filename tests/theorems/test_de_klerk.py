"""The entries for interpolation and minimization in one variable."""

from dataclasses import replace

import pytest
import sympy as sp

from symopt.theorems import de_klerk
from symopt.theorems.de_klerk import approximation, exact, minimization

x = sp.Symbol("t")
half = sp.Rational(1, 2)
EXAMPLES = {
    "theorem_2_1": (x**4, [0, 1], half),
    "theorem_2_3": (x**2, [-1, 1]),
    "theorem_2_4": (x**4, 3, 1),
    "theorem_2_5": (x**5, [0, 1], half),
    "corollary_2_1": (x**4, 3),
    "corollary_2_2": (x**4, 3, 0, 5),
    "corollary_2_3": (x**5, 3, 1),
    "corollary_2_3_corrected": (x**5, 3, 0),
    "corollary_2_4": (x**4, 1),
    "lemma_2_1": (1,),
    "lemma_2_1_corrected": (30,),
    "theorem_3_1": ((x + 1) * (2 - x**2) * x**2,),
    "theorem_3_2": ([sp.Rational(1, k) for k in range(1, 8)],),
    "theorem_3_3": ([0, half, 3],),
    "lemma_3_1": (x**2, [0]),
    "lemma_3_1_corrected": (1 - x**2, [-1, 1]),
}
REFUTED = {"lemma_2_1", "lemma_3_1"}


@pytest.mark.parametrize("entry", de_klerk.ENTRIES, ids=lambda entry: entry.name)
def test_example_and_search(entry):
    name = entry.name.split(".")[1]
    assert entry.check(*EXAMPLES[name]).holds is True
    verdict = entry.search(seed=0, max_examples=100 if name in REFUTED else 15)
    if name in REFUTED:
        assert entry.check(**verdict.counterexample).holds is False
    else:
        assert verdict.holds is None
        assert verdict.examples_met > 0


@pytest.mark.parametrize(
    "name", ["theorem_2_1", "theorem_2_5", "corollary_2_1", "corollary_2_2", "corollary_2_4"]
)
def test_a_derivative_of_too_high_an_order_is_caught(name, monkeypatch):
    monkeypatch.setattr(exact, "derivative", lambda p, order: p.diff((exact.X, order + 2)))
    assert getattr(de_klerk, name).check(*EXAMPLES[name]).holds is False


@pytest.mark.parametrize("name", ["theorem_2_4", "corollary_2_3", "corollary_2_3_corrected"])
def test_a_smaller_jackson_constant_is_caught(name, monkeypatch):
    bound = approximation._jackson_bound
    monkeypatch.setattr(approximation, "_jackson_bound", lambda *a: [v / 10**5 for v in bound(*a)])
    assert getattr(de_klerk, name).check(*EXAMPLES[name]).holds is False


def test_dropping_the_one_from_theorem_2_3_is_caught(monkeypatch):
    lebesgue = approximation._lebesgue
    monkeypatch.setattr(approximation, "_lebesgue", lambda *a: [v - 1 for v in lebesgue(*a)])
    assert de_klerk.theorem_2_3.check(x**2, [-1, 1]).holds is False


def test_the_corrections_are_needed():
    for name, example in [("lemma_2_1", (0,)), ("lemma_3_1", (1 - x**2, [1]))]:
        assert getattr(de_klerk, name).check(*example).holds is False
        assert not getattr(de_klerk, f"{name}_corrected").check(*example).applicable


def test_lukacs_never_represents_a_negative_polynomial():
    careless = replace(de_klerk.theorem_3_1, hypotheses=lambda f: [])
    for f in (x, -(x**2), 2 * x**2 - 1, x**2 - 2):
        assert not de_klerk.theorem_3_1.check(f).applicable
        assert careless.check(f).holds is not True
    assert de_klerk.theorem_3_1.check(x**4 - x + 1).holds is None
    assert de_klerk.theorem_3_1.check(0).holds is True


def test_beckermann_needs_a_hankel_matrix(monkeypatch):
    monkeypatch.setattr(minimization, "_hankel", lambda moments: sp.eye(6))
    assert de_klerk.theorem_3_2.check([1] * 11).holds is False


def test_stickelberger_needs_the_right_ideal(monkeypatch):
    monkeypatch.setattr(exact, "vanishing", lambda points: exact.polynomial(x**2))
    assert de_klerk.theorem_3_3.check([0, 1]).holds is False
