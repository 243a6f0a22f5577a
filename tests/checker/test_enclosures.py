"""The rules that rest on enclosures, against mpmath and against forgeries."""

import random

import mpmath
import pytest
from flint import fmpq

from symopt.checker import verify_data
from symopt.checker.enclosures import Cell, Singular, ball_arithmetic
from symopt.checker.formulas import FUNCTIONS, write_formula
from tests.checker.oracle import formula_value

X, PI = ["x"], ["pi"]


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice([("x",), ("x",), ("pi",), fmpq(rng.randint(-6, 6), rng.randint(1, 3))])
    a, b, c = (random_formula(rng, rng.randrange(depth)) for _ in range(3))
    power = fmpq(rng.randint(-3, 5), rng.choice([1, 1, 2, 3]))
    unary = (rng.choice(FUNCTIONS), a)
    return rng.choice([("+", a, b), ("*", a, b), ("^", a, power), ("if", a, b, c), unary, unary])


def real(number):
    return mpmath.mpf(int(number.p)) / int(number.q)


@pytest.mark.parametrize("seed", range(4))
def test_enclosures_hold_every_value(seed):
    rng, tested = random.Random(seed), 0
    for _ in range(700):
        f, low = random_formula(rng, 4), fmpq(rng.randint(-12, 12), rng.choice([3, 4]))
        width, order = fmpq(1, rng.choice([1, 4, 50, 1000])), rng.choice([0, 1, 2, 7])
        with ball_arithmetic(120, order), mpmath.workprec(120):
            try:
                cell = Cell(low, low + width, order)
                ball, least = cell.enclose(f), cell.lower_bound(f)
            except Singular:
                continue
            for k in (0, 1, 3, 4, 6, 7):
                try:
                    x = real(low + width * k / 7) + (3 - k) * mpmath.mpf(2) ** -100
                    y = formula_value(write_formula(f), x)
                except ArithmeticError:
                    continue
                tested += 1
                assert max(least, ball.lower()) - 1e-14 <= y <= ball.upper() + 1e-14, (
                    f,
                    low,
                    width,
                    order,
                )
    assert tested > 1500


def certificate(formula, low, high, claim, *, strict=False, task="minimize", **proof):
    ends = {"lows": [{"at": low, "strict": strict}], "highs": [{"at": high, "strict": False}]}
    problem = {"task": task, "variables": ["x"], "elementary": {"formula": formula, **ends}}
    claim = {"kind": claim} if isinstance(claim, str) else {"kind": "bounds", **claim}
    return {
        "format": "symopt-certificate",
        "version": 1,
        "problem": problem,
        "claim": claim,
        "proof": proof,
    }


def above(formula, low, high, bound, cuts):
    cover = {"rule": "cover", "bits": 64, "order": 3, "cuts": cuts.split()}
    return certificate(formula, low, high, {"lower": bound}, refutation=cover)


def reaches(formula, low, high, bound, at, **more):
    witness = {"rule": "value", "bits": 64, "at": at}
    return certificate(formula, low, high, {"upper": bound}, witness=witness, **more)


def empty(low, high, **more):
    return certificate(X, low, high, "infeasible", refutation={"rule": "ends", "bits": 64}, **more)


def confined(condition, relation, *bounds):
    functions = [*((b, ">=") for b in bounds), (condition, relation)]
    constraints = [{"function": {"polynomial": p}, "relation": r} for p, r in functions]
    problem = {
        "task": "minimize",
        "variables": ["x"],
        "objective": {"polynomial": {}},
        "constraints": constraints,
    }
    proof = {"refutation": {"rule": "interval", "condition": len(bounds)}}
    return {**empty("0", "0"), "problem": problem, "proof": proof}


UNIT = {"x0": "1", "1": "1"}, {"x0": "-1", "1": "1"}
STEP = ["if", ["+", X, "-1"], "-5", "0"]
VALID = {
    "cover": above(["sin", X], "0", PI, "-1/10", "0 1 2 3 22/7"),
    "root at its end": above(["^", X, "1/2"], "0", "1", "-1/1000", "0 1"),
    "zero to the zero": reaches(["*", "-1", ["^", X, "0"]], "0", "0", "-1", "0"),
    "branch not taken": reaches(["if", X, "0", ["undefined"]], "0", "1", "0", "1"),
    "step outside": above(STEP, "0", "9/10", "0", "0 9/10"),
    "end as witness": reaches(["cos", X], "0", PI, "-99/100", PI),
    "empty": empty(PI, "3"),
    "open point": empty(PI, PI, strict=True),
    "box": confined({"x0^2": "1", "1": "-2"}, ">=", *UNIT),
    "box, strictly": confined({"x0^2": "1", "1": "-1"}, ">", *UNIT),
}
FORGED = {
    "bound too high": ("pass the bound", above(["sin", X], "0", PI, "1/10", "0 1 2 3 22/7")),
    "short cover": ("do not cover", above(["sin", X], "0", PI, "1/10", "1 2")),
    "cover under pi": ("do not cover", above(["sin", X], "1", PI, "0", "1 2 3 314/100")),
    "cuts fall": ("rise", above(X, "0", "1", "0", "0 2 1")),
    "one cut": ("two or more", above(X, "0", "0", "5", "0")),
    "pole": ("division", above(["^", X, "-1"], "-1", "1", "-100", "-1 1")),
    "pole of tan": ("tan", above(["tan", X], "1", "2", "-100", "1 2")),
    "log at 0": ("log", above(["log", X], "0", "1", "-100", "0 1")),
    "step at the end": ("pass the bound", above(STEP, "0", "1", "0", "0 1")),
    "kink": ("pass the bound", above(["abs", X], "-1", "2", "1/10", "-1 2")),
    "witness outside": ("outside", reaches(X, "0", "1", "-1", "-1")),
    "witness left out": ("outside", reaches(X, "0", "1", "1/2", "0", strict=True)),
    "witness undefined": ("undefined", reaches(["^", X, "1/2"], "-1", "1", "1", "-1/2")),
    "witness varies": ("constant", reaches(X, "0", "1", "1", X)),
    "value too low": ("does not reach", reaches(["cos", X], "0", PI, "-101/100", PI)),
    "not empty": ("not be empty", empty("3", PI)),
    "one point": ("not be empty", empty(PI, PI)),
    "no such claim": ("cannot be made", certificate(X, "0", "1", "unbounded")),
    "box touches": ("may hold", confined({"x0^2": "1", "1": "-1"}, ">=", *UNIT)),
    "box holds a zero": ("may hold", confined({"x0^2": "4", "1": "-1"}, "=", *UNIT)),
    "crossed ends": (
        "may hold",
        confined({"x0": "1"}, "=", {"x0": "1", "1": "-1"}, {"x0": "-1", "1": "-1"}),
    ),
    "half a box": ("unbounded", confined({"x0^2": "1", "1": "-2"}, ">=", UNIT[0])),
}


@pytest.mark.parametrize("name", VALID)
def test_valid(name):
    assert verify_data(VALID[name]), verify_data(VALID[name]).reason


@pytest.mark.parametrize("name", FORGED)
def test_forged(name):
    reason, data = FORGED[name]
    assert not verify_data(data) and reason in verify_data(data).reason


def test_the_sentence_admits_a_smaller_domain():
    """A reader may take this for the real cube root, which reaches -1."""
    claim = verify_data(above(["^", X, "1/3"], "-1", "1", "-1/10", "-1 1")).claim
    assert claim.startswith("the inf of (x^(1/3)), where defined, subject to")
