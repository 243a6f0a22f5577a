"""The rules about transcendental functions: true uses, forgeries, and a sweep against mpmath."""

import random
from fractions import Fraction

import mpmath
import pytest

from symopt.checker import verify_data
from tests.checker.mutation import MISSING, changed, mutants, places


def define(name, argument=None):
    return {"is": name, "of": [] if argument is None else [{"polynomial": argument}]}


def certificate(variables, auxiliaries, constraints, claim, proof, objective=None):
    problem = {
        "task": "minimize",
        "variables": list(variables),
        "auxiliaries": auxiliaries,
        "objective": {"polynomial": objective or {}},
        "constraints": [{"function": {"polynomial": p}, "relation": r} for p, r in constraints],
    }
    head = {"format": "symopt-certificate", "version": 2}
    return head | {"problem": problem, "claim": claim, "proof": proof}


def empty(auxiliaries, *constraints):
    """That the first constraint is false between the other two."""
    rule = {"rule": "range", "bits": 200} | dict(
        zip(("condition", "low", "high"), range(len(constraints)))
    )
    return certificate("x", auxiliaries, constraints, {"kind": "infeasible"}, {"refutation": rule})


NAMES = ["exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"]
X = {"x0": "1"}
WAVES = [define("pi"), define("sin", X), define("cos", X)]  # x1, x2 and x3


def on_arc(condition, low, high, relation=">="):
    """The ends are multiples of pi."""
    ends = {"x0": "1", "x1": str(-Fraction(low))}, {"x0": "-1", "x1": str(Fraction(high))}
    return empty(WAVES, condition, *((end, relation) for end in ends))


@pytest.mark.parametrize(
    ("data", "is_valid"),
    [
        (empty(WAVES, ({"x1": "1", "1": "-355/113"}, ">=")), True),
        (empty(WAVES, ({"x1": "-1", "1": "355/113"}, ">=")), False),
        (empty([define("exp", {"1": "1"})], ({"x1": "1", "1": "-2719/1000"}, ">")), True),
        (empty([define("exp", {"1": "1"})], ({"x1": "1", "1": "-2718/1000"}, ">")), False),
        (on_arc(({"x2": "-1"}, ">"), 0, 1), True),
        (on_arc(({"x2": "-1"}, ">="), 0, 1), False),
        (on_arc(({"x2": "-1"}, ">="), 0, 1, ">"), True),
        (on_arc(({"x2": "-1"}, ">"), 0, 2), False),  # a peak between equal ends
        (on_arc(({"x2": "-1"}, ">"), 0, f"{10**50 + 1}/{10**50}"), False),
        (on_arc(({"x3": "-1"}, ">"), "-1/2", "1/2"), True),
        (on_arc(({"x2": "-1", "x3": "-1", "1": "1"}, ">"), 0, "1/2"), True),
        (on_arc(({"x2": "1", "1": "-1"}, ">="), 0, 1, ">"), False),
        (on_arc(({"x2": "1", "1": "1/2"}, "="), 0, 1), False),
        (on_arc(({"x2*x3": "-1"}, ">"), 0, 1), False),
        (empty(WAVES, ({"x2": "-1"}, ">"), (X, ">=")), False),
        # An end that moves with x, arguments that differ, and terms that cancel.
        (empty(WAVES, ({"x2": "-1"}, ">"), ({}, ">="), ({}, ">=")), False),
        (
            empty(
                [define("sin", X), define("cos", {"x0": "3"})],
                ({"x1": "-1", "x2": "-1"}, ">"),
                (X, ">="),
                ({"x0": "-1", "1": "1"}, ">="),
            ),
            False,
        ),
        (
            empty(
                [define("sin", X)] * 2,
                ({"x1": "1", "x2": "-1"}, ">="),
                ({"x0": "1", "1": "-1"}, ">"),
                ({"x0": "-1", "1": "2"}, ">"),
            ),
            False,
        ),
    ],
)
def test_range(data, is_valid):
    assert bool(verify_data(data)) == is_valid


def test_ranges_agree_with_mpmath():
    rng, accepted = random.Random(1), 0
    names = NAMES
    for _ in range(500):
        name, weight = rng.choice(names), rng.choice((-1, 1))
        low, high = sorted(Fraction(rng.randint(-8, 8), rng.choice((1, 8))) for _ in range(2))
        level = Fraction(rng.randint(-12, 12), 8)
        ends = {"x0": "1", "1": str(-low)}, {"x0": "-1", "1": str(high)}
        condition = {"x1": str(weight), "1": str(-level)}, ">"
        if verify_data(empty([define(name, X)], condition, *((end, ">=") for end in ends))):
            accepted += 1
            values = map(getattr(mpmath.fp, name), mpmath.linspace(float(low), float(high), 50))
            finite = (v for v in values if isinstance(v, float))
            assert (name == "log" and low <= 0) or all(weight * v <= level + 1e-12 for v in finite)
    assert accepted > 50


def supplementary(quarters="2", sign="-1", relation="="):
    """x + y = pi, and yet sin x > sin y."""
    y, one = {"x1": "1"}, [["1", {"1": "1"}]]
    auxiliaries = [define("pi"), *(define(f, a) for a in (X, y) for f in ("cos", "sin"))]
    constraints = [({"x0": "1", "x1": "1", "x2": "-1"}, relation), ({"x4": "1", "x6": "-1"}, ">")]
    then = {"rule": "identity", "terms": [{"factors": [1], "squares": one}]}
    rule = {
        "rule": "angles",
        "left": [[3, 4, "1"]],
        "right": [[5, 6, sign]],
        "quarters": quarters,
        "cofactors": [[0, "1"]],
        "then": then | {"cofactors": [[13, {"1": "-1"}]]},
    }
    return certificate("xy", auxiliaries, constraints, {"kind": "infeasible"}, {"refutation": rule})


def test_angles():
    assert verify_data(supplementary())
    forged = supplementary("6"), supplementary("0", "1"), supplementary(relation=">=")
    assert not any(map(verify_data, forged))
    swapped = changed(supplementary(), ("problem", "auxiliaries", 4), define("sin", {"x1": "2"}))
    assert "angle" in verify_data(swapped).reason


def reaching(upper, witness, constraints=(({"x0": "1", "x1": "-1"}, "="),), name="cos"):
    """That x = cos x, say, has a solution under `upper`."""
    claim = {"kind": "bounds", "upper": upper}
    return certificate("x", [define(name, X)], constraints, claim, {"witness": witness}, X)


def ball(centre, radii, *equations):
    return {"rule": "ball", "bits": 64, "centre": centre, "radii": radii, "equations": [*equations]}


FIXED, NEAR, SMALL = {"x0": "1", "x1": "-1"}, ["739/1000"] * 2, ["1/1000"] * 2
DOTTIE = reaching("741/1000", ball(NEAR, SMALL, FIXED))


@pytest.mark.parametrize(
    ("data", "is_valid"),
    [
        (DOTTIE, True),
        (reaching("739/1000", ball(NEAR, SMALL, FIXED)), False),
        (reaching("1", ball(["7/10"] * 2, SMALL, FIXED)), False),
        (reaching("1", ball(NEAR, SMALL)), False),
        (reaching("1", ball(NEAR, SMALL, FIXED, FIXED)), False),
        (reaching("1", ball(NEAR, SMALL, {})), False),
        (reaching("1", ball(NEAR, ["-1/1000"] * 2, FIXED)), False),
        (reaching("1", ball(NEAR, ["0", "0"])), False),
        (reaching("1", ball(NEAR, ["1/1000", "0"], FIXED)), False),
        (reaching("1", ball(NEAR, ["0", "1/1000"])), False),
        (reaching("1", {"rule": "point", "coordinates": NEAR}), False),
        (reaching("0", {"rule": "point", "coordinates": ["0", "1"]}, ()), True),
        (reaching("0", {"rule": "point", "coordinates": ["0", "0"]}, ()), False),
        (reaching("0", ball(["-1", "0"], ["0", "9"]), (), "log"), False),
        (reaching("2", ball(["2", "1"], ["0", "9"]), (), "asin"), False),
        (reaching("2", ball(["11/7", "0"], SMALL, {"x1": "1"}), (), "tan"), False),
    ],
)
def test_ball(data, is_valid):
    assert bool(verify_data(data)) == is_valid


@pytest.mark.parametrize("name", NAMES)
def test_a_ball_holds_the_inverse_of_each_function(name):
    value = str(Fraction(getattr(mpmath.fp, name)(0.6)))
    equation = {"x1": "1", "1": str(-Fraction(value))}
    for centre, is_valid in (("6003/10000", True), ("602/1000", False)):
        witness = ball([centre, value], SMALL, equation)
        assert bool(verify_data(reaching("1", witness, [(equation, "=")], name))) == is_valid


def test_a_curve_must_leave_graphs_at_rest():
    def falling(argument, *coordinates):
        curve = {"coordinates": list(coordinates), "denominator": {"1": "1"}}
        proof = {"witness": ball(["1", "27/10"], ["0", "1/10"]) | {"curve": curve}}
        claim = {"kind": "unbounded"}
        return certificate("x", [define("exp", argument)], (), claim, proof, {"x0*x1": "1"})

    down, rest = {"x2": "-1"}, {"x1": "1"}
    assert verify_data(falling({"1": "1"}, down, rest))
    assert not verify_data(falling(X, down, rest))
    assert not verify_data(falling(X, X, down))


@pytest.mark.parametrize("data", [DOTTIE, supplementary(), on_arc(({"x2": "-1"}, ">"), 0, 1)])
def test_a_damaged_proof_is_rejected_without_a_crash(data):
    for path in places(data["proof"], ("proof",)):
        for value in (MISSING, None, [[]], 10**9, "x", {"x9": "1"}):
            answer = verify_data(changed(data, path, value))
            assert not answer and answer.reason, (path, value)


def test_no_mutated_proof_proves_a_false_claim():
    false = [
        empty(WAVES, ({"x1": "-1", "1": "355/113"}, ">=")),
        on_arc(({"x2": "-1"}, ">="), 0, 1),
        on_arc(({"x2": "-1"}, ">"), 0, 2),
        on_arc(({"x2": "1", "1": "-1"}, ">="), 0, 1, ">"),
        supplementary(relation=">="),
        changed(supplementary(), ("problem", "auxiliaries", 4), define("sin", {"x1": "2"})),
        reaching("739/1000", ball(NEAR, SMALL, FIXED)),
        reaching("2", ball(["2", "1"], ["0", "9"]), [({"x0": "1", "1": "-2"}, "=")], "asin"),
    ]
    for data in mutants(1, false, 1500, ("proof",)):
        assert not verify_data(data), data
