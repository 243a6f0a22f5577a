"""Definitions, junctions and goals mean what they say, and only whole shifts keep an integer."""

from fractions import Fraction
from itertools import product

import pytest

from symopt.checker import verify_data
from tests.checker.forging import certificate, comparison, poly
from tests.checker.mutation import MISSING, changed, mutants
from tests.checker.oracle import is_false


def point(*coordinates):
    return {"rule": "point", "coordinates": [str(c) for c in coordinates]}


def feasible(witness, conditions=(), **more):
    claim = {"kind": "bounds", "upper": "0"}
    return certificate(1, conditions, claim, {"witness": witness}, **more)


def define(name, *arguments, **more):
    """The first argument is over the divisor, which is -2."""
    first, *others = ({"polynomial": poly(p)} for p in arguments)
    return {"is": name, "of": [first | {"over": [0]}, *others], **more}


def defined(definition, x, y):
    return feasible(point(x, y), auxiliaries=[definition], divisors=[poly("-2")])


TEST = {"or": [comparison("x - 1", "="), {"and": [comparison("-x", ">")]}]}
DEFINITIONS = [
    (define("value", "-2*x"), lambda x: x),
    (define("abs", "-2*x"), abs),
    (define("sign", "-2*x"), lambda x: (x > 0) - (x < 0)),
    (define("min", "-2*x", "1", "-x"), lambda x: min(x, 1, -x)),
    (define("max", "-2*x", "1"), lambda x: max(x, 1)),
    (define("root", "-2*x", order=2), {0: 0, 1: 1, 4: 2}.get),
    (define("root", "-2*x", order=3), {0: 0, 1: 1}.get),
    (define("if", "-2*x", "2", test=TEST), lambda x: x if x == 1 or x < 0 else 2),
]


@pytest.mark.parametrize(("definition", "function"), DEFINITIONS)
def test_a_definition_admits_its_value_and_no_other(definition, function):
    for x, y in product((-1, 0, 1, 4), (-4, -2, -1, 0, Fraction(1, 2), 1, 2, 4)):
        assert bool(verify_data(defined(definition, x, y))) == (function(x) == y), (x, y)


@pytest.mark.parametrize("name", ["min", "max"])
def test_an_extremum_of_nothing_does_not_empty_the_problem(name):
    proof = {"refutation": {"rule": "clause", "clause": 0, "cases": []}}
    data = certificate(1, [], {"kind": "infeasible"}, proof, auxiliaries=[{"is": name, "of": []}])
    assert "needs an argument" in verify_data(data).reason


def test_a_definition_cannot_use_itself_even_through_a_divisor():
    direct = defined(define("value", "-2*y"), 0, 0)
    hidden = changed(defined(define("value", "1"), 0, 1), ("problem", "divisors"), [poly("y")])
    assert all("uses itself" in verify_data(data).reason for data in (direct, hidden))


def counterexample(goal, x):
    data = certificate(1, [], {"kind": "fails"}, {"witness": point(x)}, task="prove", goal=goal)
    return changed(data, ("problem", "objective"), MISSING)


@pytest.mark.parametrize(
    ("goal", "holds_at"),
    [
        (TEST, {-1, 1}),
        ({"and": [comparison("x", ">="), comparison("2 - x", ">")]}, {0, 1}),
        ({"and": []}, {-1, 0, 1, 2}),
        ({"or": []}, set()),
    ],
)
def test_a_predicate_holds_just_where_its_negation_fails(goal, holds_at):
    for x in (-1, 0, 1, 2):
        assert bool(verify_data(feasible(point(x), [goal]))) == (x in holds_at)
        assert bool(verify_data(counterexample(goal, x))) == (x not in holds_at)


def test_accepted_mutants_are_true():
    pinned = [comparison("x - 1", "="), comparison("(y - 1)**2", "=")]
    originals = [
        changed(defined(definition, 1, 1), ("problem", "constraints"), pinned)
        for definition, function in DEFINITIONS
        if function(1) == 1
    ]
    originals.append(counterexample(TEST, 0))
    batch = mutants(1, originals, 700, ("problem",))
    accepted = [data for data in batch if data not in originals and verify_data(data)]
    assert len(accepted) > 20 and not any(map(is_false, accepted))


def no_integer_between(old, new, low, high):
    """The integer split is at 0, after the substitution."""
    one = [["1", {"1": "1"}]]

    def against(k, weight):
        terms = [{"factors": [k], "squares": [[weight, {"1": "1"}]]}]
        terms.append({"factors": [2], "squares": one})
        return {"rule": "identity", "terms": terms, "cofactors": []}

    weight = poly(new)["x0"]
    split = {"rule": "integer", "variable": 0, "first": "1", "at": []}
    split |= {"below": against(0, weight), "above": against(1, weight)}
    rule = {"rule": "substitute", "old": [poly(old)], "new": [poly(new)], "then": split}
    between = [(f"x - {low}", ">"), (f"{high} - x", ">")]
    return certificate(1, between, {"kind": "infeasible"}, {"refutation": rule}, integers=[0])


def test_a_substitution_keeps_an_integer_only_under_a_whole_shift():
    assert verify_data(no_integer_between("x + 3", "x - 3", 3, 4))
    for forged in (("x + 1/2", "x - 1/2", "1/2", "3/2"), ("2*x", "x/2", 0, 2)):
        assert "real variable" in verify_data(no_integer_between(*forged)).reason


@pytest.mark.parametrize(
    ("old", "x", "is_whole"),
    [("x + 3", 1, True), ("x + 3", "1/2", False), ("x + 1/2", 1, False), ("x/2", 1, False)],
)
def test_an_image_keeps_an_integer_only_under_a_whole_shift(old, x, is_whole):
    image = {"rule": "image", "old": [poly(old)], "of": point(x)}
    assert bool(verify_data(feasible(image, integers=[0]))) == is_whole


@pytest.mark.parametrize(("condition", "is_empty"), [("-x", True), ("x", False)])
def test_a_substitution_carries_the_clauses_along(condition, is_empty):
    """With y = -x, the inner proof sees -y > 0 in the clause."""
    terms = [{"factors": [k], "squares": [["1", {"1": "1"}]]} for k in (0, 1)]
    identity = {"rule": "identity", "terms": terms, "cofactors": []}
    then = {"rule": "clause", "clause": 0, "cases": [identity]}
    rule = {"rule": "substitute", "old": [poly("-x")], "new": [poly("-x")], "then": then}
    given = [(condition, ">"), {"or": [comparison("x", ">")]}]
    data = certificate(1, given, {"kind": "infeasible"}, {"refutation": rule})
    assert bool(verify_data(data)) == is_empty
