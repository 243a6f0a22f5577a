import dataclasses
import itertools
import math
import os
import pickle
import threading

import joblib
import numpy as np
import pytest
import sympy as sp

import symopt as so
from symopt import workers
from symopt.budget import Budget
from symopt.questions import many

a, b, x, y = sp.symbols("a b x y")
p = sp.Symbol("p", positive=True)


def values(results):
    return [r.value for r in results]


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_each_result_is_that_of_minimize(n_jobs):
    pairs = [
        ("x^4 + y^4 - 4xy + x", ()),
        (so.compile((x - 1) ** 2 + y**2), "x + y >= 3"),
        (p + 1 / p, ()),
        (1 / x**2, ()),
        (sp.sin(x), [x >= 0, x <= 5]),
        (x, [x**2 < 0]),
    ]
    expected = [so.minimize(*pair) for pair in pairs]
    results = so.minimize_many(iter([*pairs, expected[1].problem, x**2]), n_jobs=n_jobs)
    expected += [expected[1], so.minimize(x**2)]
    assert results == expected and list(map(str, results)) == list(map(str, expected))
    assert all(r.error is None for r in results)


def test_shared_parts_are_added_to_each_problem():
    problem = so.maximize(x + y, [y <= 1]).problem
    entries = [x + y, (x + y, "y <= 2"), problem]
    results = so.maximize_many(entries, iter([x <= 1]), bounds={y: (0, 3)})
    assert values(results) == [4, 3, 2]


@pytest.mark.parametrize("f", ["ax^2 - x", a * x**2 - x, so.compile(a * x**2 - x, [x])])
@pytest.mark.parametrize("given", [{"a": np.array([0.1, 2])}, [{a: 0.1}, {"a": "4/2"}]])
def test_a_sweep_substitutes_exactly(f, given):
    assert values(so.minimize_many(f, parameters=given)) == [sp.Rational(-5, 2), sp.Rational(-1, 8)]


def test_parameters_reach_constraints_and_bounds():
    given = {"a": [0.1, 7, 7], "b": [5, 0.3, math.inf]}
    results = so.maximize_many(0.1 * a * x, "x <= a", bounds={x: (0, "b")}, parameters=given)
    assert values(results) == [sp.Rational(1, 1000), sp.Rational(21, 100), sp.Rational(49, 10)]


def test_a_sweep_keeps_its_variables_and_notes_long_floats():
    first, second = so.minimize_many(x**2 + a * y**2, parameters={a: [0, 2**0.5]})
    assert first.problem.variables == second.problem.variables == (x, y)
    assert not first.notes and "1.4142135623730951" in second.notes[0]


def test_a_bad_value_loses_only_its_own_result():
    rows = [{p: -1}, {p: math.nan}, {}, {p: 1, "q": 1}, {p: "y"}, {p: 9}, {p: 1}]
    *bad, good = so.minimize_many(x**2 + 9**9**p, parameters=rows)
    words = ["assumptions", "NaN", "no value", "not a parameter", "not a number", "too large"]
    assert all(word in r.message for word, r in zip(words, bad, strict=True))
    assert good.value == 9**9


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_bad_problem_keeps_its_place(n_jobs):
    wrong_sense = so.maximize(-(x**2)).problem
    entries = ["x +", None, (x, y, 1), wrong_sense, (1 / x, [x >= -1, x <= 1]), x**2 + 1]
    *bad, good = so.minimize_many(entries, n_jobs=n_jobs)
    assert good.value == 1
    for result in pickle.loads(pickle.dumps(bad)):
        assert isinstance(result, so.Result) and isinstance(result.error, so.InputError)
        assert (result.status, result.lower, result.upper) == ("undecided", -sp.oo, sp.oo)
        assert result.message == str(result.error) and result.message in str(result)
        assert result.x is None and result.notes == () and "Error" in repr(result)
        assert "Error" in result.explain("latex") and "Error" in result._repr_markdown_()
        with pytest.raises(so.UndecidedError):
            result.exact()
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.status = "optimal"
    assert bad[0].problem is None and bad[-1].problem.objective == 1 / x


def test_a_bug_keeps_its_traceback(monkeypatch):
    def broken(*_):
        raise KeyError(threading.Lock())  # which cannot be pickled

    monkeypatch.setattr(many, "find_optimum", broken)
    (result,) = pickle.loads(pickle.dumps(so.minimize_many([x**2])))
    assert "KeyError" in result.message and "in broken" in result.error.__notes__[0]


@pytest.mark.parametrize(
    ("problems", "options", "words"),
    [
        ([x], {"digits": 0}, "digits"),
        ([], {"method": "fast"}, "method"),
        ([x], {"time_limit": -1}, "time_limit"),
        ([x], {"n_jobs": 0}, "n_jobs"),
        ([x], {"progress": "no"}, "progress"),
        ([x], {"constraints": [True]}, "Eq"),
        ([x, y], {"constraints": "x >="}, "constraint"),
        ([x, y], {"bounds": 5}, "bounds"),
        (a * x, {"bounds": 5, "parameters": {a: [1, 2]}}, "bounds"),
        ("x^2", {}, "list of problems"),
        ([x, y], {"parameters": {a: [1]}}, "one objective"),
        (a * x, {"parameters": {b: [1]}}, "not in the problem"),
        (a * x, {"parameters": {a: 1}}, "sequence"),
        (a * x, {"parameters": [1, 2]}, "list of dicts"),
        (a * x + b, {"parameters": {a: [1], b: [1, 2]}}, "equally long"),
        (a * x, {"parameters": {a: [1]}, "variables": [a, x]}, "both"),
    ],
)
def test_what_all_share_is_refused_at_once(problems, options, words):
    with pytest.raises(so.InputError, match=words):
        so.minimize_many(problems, **options)


def test_no_problems_give_no_results():
    assert so.minimize_many([], n_jobs=2) == so.minimize_many(a * x, parameters={a: []}) == []


def test_an_enclosing_deadline_reaches_the_workers():
    problem = so.minimize(x**4 + y**4 - x * y).problem
    with Budget.start(1e-9).enclosing():
        results = so.minimize_many([problem] * 2, n_jobs=2)
    assert [r.status for r in results] == ["undecided"] * 2


class Homebound:
    """Can be pickled, and not unpickled."""

    def __call__(self, t):
        return t

    def __reduce__(self):
        return int, ("only at home",)


def test_a_callable_that_cannot_be_sent_is_an_error_of_its_own():
    lock = threading.Lock()
    entries = [lambda t: (t - 1) ** 2, lambda t: (t - 2) ** 2 + lock.locked(), Homebound()]
    sent, locked, homebound = results = so.minimize_many(entries, bounds=(0, 3), n_jobs=2)
    assert sent.x[0] == pytest.approx(1)
    for result, cause in ((locked, "_thread.lock"), (homebound, "only at home")):
        assert isinstance(result.error, so.InputError)
        assert cause in result.message and "n_jobs=1" in result.message
    assert [r.problem.callable for r in results] == entries
    assert so.minimize_many(entries, bounds=(0, 3), n_jobs=1)[1].x[0] == pytest.approx(2)


@pytest.mark.parametrize(("problems", "cores", "expected"), [(2, 64, 2), (5, 64, 5), (5, 3, 3)])
@pytest.mark.parametrize("n_jobs", [10_000, None])
def test_no_more_workers_than_problems_or_cores(monkeypatch, n_jobs, problems, cores, expected):
    asked = []

    def spread(jobs, count, *limits):
        asked.append(count)
        return workers.spread(jobs, 1, *limits)

    monkeypatch.setattr(many, "spread", spread)
    monkeypatch.setattr(joblib, "effective_n_jobs", lambda n: cores if n == -1 else n or 10_000)
    results = so.minimize_many([x**2 + k for k in range(problems)], n_jobs=n_jobs)
    assert asked == [expected] and [r.value for r in results] == list(range(problems))


@pytest.mark.parametrize(
    "call",
    [
        lambda: so.minimize_many("x^2 + a", parameters={"a": range(10**9)}),
        lambda: so.maximize_many("a - x^2", parameters=({"a": k} for k in itertools.count())),
        lambda: so.minimize_many(itertools.repeat("x^2")),
    ],
)
def test_too_many_problems_are_refused(call):
    with pytest.raises(so.InputError, match="limit is 100,000"):
        call()


def test_the_default_follows_joblib():
    entries = [lambda t: t + os.getpid()]
    with joblib.parallel_config(n_jobs=2):
        (away,) = so.minimize_many(entries, bounds=(0, 1))
        (here,) = so.minimize_many(entries, bounds=(0, 1), n_jobs=1)
    assert round(away.value) != round(here.value) == os.getpid()


@pytest.mark.parametrize("backend", ["threading", "multiprocessing"])
def test_other_back_ends(backend):
    with joblib.parallel_config(backend, n_jobs=2):
        assert values(so.minimize_many(x**2 + a, parameters={a: range(11)})) == list(range(11))
