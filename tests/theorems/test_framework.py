import time
from dataclasses import replace

import numpy as np
import pytest
import sympy

import symopt as so
from symopt.theorems import Finding, Theorem, strategies
from symopt.theorems.clock import poll

x, y = sympy.symbols("x y")


def conjecture(conclusion):
    st = strategies.hypothesis_strategies()
    return Theorem(
        "mine",
        "A statement on positive numbers.",
        "a test",
        lambda a: [Finding("a > 0", a > 0, {"a": a})],
        lambda a: Finding("the claim", conclusion(a)),
        lambda: st.fixed_dictionaries({"a": strategies.integers(50)}),
    )


def test_a_counterexample_is_shrunk_and_fails_its_check():
    claim = conjecture(lambda a: a < 7)
    verdict = claim.search(seed=1, max_examples=300)
    assert verdict.holds is False and verdict.counterexample == {"a": 7}
    assert claim.check(**verdict.counterexample).holds is False
    assert "a = 7" in str(verdict)


def test_finding_nothing_is_no_proof():
    verdict = conjecture(lambda a: a**2 >= a).search(max_examples=50)
    assert verdict.holds is None and verdict.examples_met > 3 and not verdict.examples_undecided


def test_an_undecided_conclusion_refutes_nothing():
    verdict = conjecture(lambda a: x > a).search(max_examples=30)
    assert verdict.holds is None and verdict.examples_undecided == verdict.examples_met > 0


def test_the_conclusion_is_not_examined_outside_the_hypotheses():
    report = conjecture(lambda a: 1 / a > 0).check(0)
    assert report.applicable is False and report.holds is None and not report
    assert "FAILS: a > 0 (a = 0)" in str(report)


def test_a_search_out_of_time_is_undecided():
    assert conjecture(lambda a: False).search(time_limit=1e-9).holds is None


def test_bad_calls_name_the_remedy():
    claim = conjecture(lambda a: True)
    with pytest.raises(so.InputError, match="mine takes a"):
        claim.check(1, 2)
    with pytest.raises(so.InputError, match="max_examples"):
        claim.search(time_limit=None)
    with pytest.raises(so.InputError, match="truth value"):
        Finding("a number", 3)


def test_time_may_run_out_while_an_example_is_drawn():
    def slowly(example):
        time.sleep(0.06)
        poll()
        return example

    claim = conjecture(lambda a: True)
    slow = replace(claim, examples=lambda: claim.examples().map(slowly))
    assert slow.search(time_limit=0.05).holds is None


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ({"hypotheses": None}, "must be a function"),
        ({"hypotheses": lambda a: Finding("one", True)}, "a list of Findings"),
        ({"hypotheses": lambda a: [True]}, "no Finding"),
        ({"conclusion": lambda a: True}, "no Finding"),
        ({"conclusion": lambda b: None}, "its conclusion takes b"),
        ({"conclusion": lambda a: Finding("it", True, [a])}, "must be a dict"),
        ({"examples": strategies.integers()}, "must be a function"),
        ({"examples": strategies.integers}, "dicts with the keys a"),
        ({"examples": lambda: [{"a": 1}]}, "return a strategy"),
        ({"examples": lambda: strategies.vectors(1.5)}, "size=1.5"),
        ({"examples": lambda: strategies.integers(-1)}, "bound=-1"),
    ],
)
def test_a_miswritten_conjecture_names_the_remedy(change, remedy):
    claim = replace(conjecture(lambda a: True), hypotheses=lambda a: [])
    with pytest.raises(so.InputError, match=remedy):
        replace(claim, **change).search(max_examples=3)


def test_the_options_of_a_search_are_integers_of_any_type():
    claim = conjecture(lambda a: True)
    assert claim.search(seed=np.int64(1), max_examples=np.int64(3)).holds is None
    with pytest.raises(so.InputError, match="seed=None"):
        claim.search(seed=None)


@pytest.mark.parametrize("variables", ["x", x, ["x"]])
def test_polynomials_take_variables_as_the_verbs_do(variables):
    drawn = strategies.polynomials(variables, 1).map(lambda p: {"a": p})
    claim = conjecture(lambda a: a.is_number)
    claim = replace(claim, hypotheses=lambda a: [], examples=lambda: drawn)
    assert claim.search(max_examples=50).counterexample == {"a": x}


def test_an_iterator_reaches_the_conclusion_whole():
    entry = so.theorems.get("chen.proposition_4_4")
    assert entry.check(k / 20 for k in (-6, -4, -4, 7, 7)).holds is False
