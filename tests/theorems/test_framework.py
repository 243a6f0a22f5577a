import pytest
import sympy

import symopt as so
from symopt.theorems import Finding, Theorem, strategies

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
