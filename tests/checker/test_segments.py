"""The rules for jumps and open ends: true proofs pass, and forged ones do not."""

import copy
import random

import mpmath
import pytest
from flint import fmpq

from symopt.checker import verify_data
from symopt.checker.enclosures import ball_arithmetic
from symopt.checker.formulas import read_formula
from symopt.checker.notation import Rejected
from symopt.checker.segments import Segment
from tests.compiler.test_elementary import evaluate

X, PI = ["x"], ["pi"]
AFTER_ONE = ["+", "1", ["*", "-1", X]]  # negative for x > 1
JUMP = ["if", AFTER_ONE, "5", X]  # 5 up to 1, and then x


def unattained(f, limit, cuts, at, start, *, strict=False, task="minimize", ends=None):
    cuts = cuts.split() if isinstance(cuts, str) else cuts
    low, high = ends or (cuts[0], cuts[-1])
    sides = {"lows": [{"at": low, "strict": strict}], "highs": [{"at": high, "strict": False}]}
    precision = {"bits": 100, "order": 4}
    return {
        "format": "symopt-certificate",
        "version": 2,
        "problem": {"task": task, "variables": ["x"], "elementary": {"formula": f, **sides}},
        "claim": {"kind": "not_attained", "limit": limit},
        "proof": {
            "refutation": {"rule": "open_cover", **precision, "cuts": cuts},
            "witness": {"rule": "limit", **precision, "at": at, "from": start},
        },
    }


VALID = {
    "jump": unattained(JUMP, "1", "0 1 2", "1", "3/2"),
    "open end": unattained(["exp", X], ["exp", "1"], "1 3/2", "1", "5/4", strict=True),
    "level end": unattained(["cos", X], "1", "0 1/2", "0", "1/4", strict=True, task="maximize"),
    "end at pi": unattained(["cos", X], "-1", [PI, "7/2"], PI, "13/4", strict=True),
}
DIP = ["if", ["*", "-1", ["abs", ["+", X, "-3/2"]]], "1", JUMP]  # takes the limit at 3/2 alone
TINY = ["^", "10", "-60"]  # which balls of 100 bits cannot tell from 0
ROOT_TWO, SQUARE_LESS_TWO = ["^", "2", "1/2"], ["+", ["^", X, "2"], "-2"]


def where_defined(part):
    """x, on the domain of `part`."""
    return ["+", X, ["*", "0", part]]


FORGED = {
    **{
        name: unattained(f, "0", "0 1/2", "0", "1/4", strict=True)
        for name, f in {
            "hidden gap": where_defined(["^", ["+", X, ["*", "-1", TINY]], "1/2"]),
            "gap in a test": ["if", ["^", ["+", X, ["*", "-1", TINY]], "1/2"], X, X],
            "hidden jump": ["if", ["+", X, ["*", "-1", TINY]], X, "1"],
            "hidden dip": ["*", X, ["+", X, ["*", "-1", TINY]]],
            "hidden offset": ["+", X, TINY],
            "no logarithm": ["*", "-1", ["exp", ["log", ["*", "-1", X]]]],
            "no root": ["*", "-1", ["^", ["^", ["*", "-1", X], "1/2"], "2"]],
            "quotient": ["*", X, ["^", X, "-1"]],
        }.items()
    },
    "closed end": unattained(["exp", X], ["exp", "1"], "1 3/2", "1", "5/4"),
    "closed side": unattained(["if", ["+", X, "-1"], X, "5"], "1", "0 1 2", "1", "3/2"),
    "wrong sense": unattained(JUMP, "1", "0 1 2", "1", "3/2", task="maximize"),
    "low limit": unattained(JUMP, "99/100", "0 1 2", "1", "3/2"),
    "high limit": unattained(JUMP, "3/2", "0 1 2", "3/2", "2"),
    "wrong side": unattained(JUMP, "1", "0 1 2", "1", "1/2"),
    "across the jump": unattained(JUMP, "0", "0 1 2", "0", "3/2"),
    "no way to go": unattained(JUMP, "1", "0 1 2", "1", "1"),
    "limit outside": unattained(["exp", X], "1", "1 3/2", "0", "5/4", strict=True),
    "start outside": unattained(JUMP, "1", "0 1", "1", "3/2"),
    "short cover": unattained(DIP, "1", "0 1 5/4", "1", "5/4", ends=("0", "2")),
    "dip in a cell": unattained(DIP, "1", "0 1 5/4 2", "1", "5/4"),
    "dip at a cut": unattained(DIP, "1", "0 1 3/2 2", "1", "5/4"),
    "falling cuts": unattained(JUMP, "1", "0 1 3 2", "1", "3/2"),
    "plateau": unattained(["if", AFTER_ONE, "5", "1"], "1", "0 1 2", "1", "3/2"),
    "turns back": unattained(["sin", X], "0", "0 4", "0", "1", strict=True),
    "undefined": unattained(["^", ["*", "-1", X], "1/2"], "0", "0 1", "0", "1", strict=True),
    "varying limit": unattained(JUMP, X, "0 1 2", "1", "3/2"),
    "undefined limit": unattained(JUMP, ["+", "1", ["*", "0", ["log", "0"]]], "0 1 2", "1", "3/2"),
    "later version": VALID["jump"] | {"version": 3},
}


@pytest.mark.parametrize("name", VALID)
def test_a_true_proof(name):
    verdict = verify_data(VALID[name])
    assert verdict and "is not attained" in verdict.claim, verdict.reason


@pytest.mark.parametrize("name", FORGED)
def test_a_forged_proof(name):
    verdict = verify_data(FORGED[name])
    assert not verdict and verdict.checked


@pytest.mark.parametrize(("bound", "valid"), [("1", True), ("1001/1000", False)])
def test_an_open_cover_proves_a_bound(bound, valid):
    data = copy.deepcopy(VALID["jump"]) | {"claim": {"kind": "bounds", "lower": bound}}
    del data["proof"]["witness"]
    assert bool(verify_data(data)) == valid


@pytest.mark.parametrize(
    ("f", "at", "valid"),
    [
        (["if", SQUARE_LESS_TWO, "0", "5"], ROOT_TWO, True),
        (["if", SQUARE_LESS_TWO, "5", "0"], ROOT_TWO, False),
        (["if", ["+", SQUARE_LESS_TWO, ["*", "-1", TINY]], "0", "5"], ROOT_TWO, False),
        (["^", ["sin", X], "1/2"], PI, True),
        (["^", ["+", ["sin", X], ["*", "-1", TINY]], "1/2"], PI, False),
        (["*", "0", ["^", ["sin", X], "-1/2"]], PI, False),
        (["*", "0", ["asin", ["+", "1", ["sin", X], TINY]]], PI, False),
        (["if", ["^", ["+", ["sin", X], ["*", "-1", TINY]], "1/2"], "0", "0"], PI, False),
        (["if", ["sin", X], ["undefined"], "0"], PI, False),
    ],
)
def test_a_value_where_balls_leave_a_sign_open(f, at, valid):
    data = unattained(f, "0", "0 4", "0", "1") | {"claim": {"kind": "bounds", "upper": "1"}}
    verdict = verify_data(data | {"proof": {"witness": {"rule": "value", "bits": 100, "at": at}}})
    assert bool(verdict) == valid and verdict.checked


def random_formula(rng, depth):
    if not depth:
        return rng.choice([X, X, ["+", X, "-1"], ["*", PI, X], "1", "-1", "0"])
    name = rng.choice(["+", "*", "^", "if", "abs", "sin", "cos", "exp", "log", "atan", "asin"])
    parts = [random_formula(rng, rng.randrange(depth)) for _ in range(3)]
    if name == "^":
        return [name, parts[0], rng.choice(["0", "2", "3", "-1", "1/2"])]
    return [name, *parts[: {"+": 2, "*": 2, "if": 3}.get(name, 1)]]


def test_signs_and_branches_against_mpmath():
    rng, tested = random.Random(0), 0
    for _ in range(1500):
        f = read_formula(random_formula(rng, 3))
        low, high = (fmpq(k, 2) for k in rng.choice([(0, 1), (1, 2), (2, 3), (-1, 0), (2, 2)]))
        try:
            with ball_arithmetic(100, 4):
                segment = Segment(low, high, 100, 4)
                sign = segment.sign(branch := segment.branch(f))
        except Rejected:
            continue
        for share in (1e-3, 0.4, 0.999) if low < high else (0,):
            with mpmath.workdps(60):
                at = mpmath.mpf(float(low) + share * float(high - low))
                try:
                    value = evaluate(f, at)
                except ArithmeticError:
                    assert low == high or not segment.is_regular, f
                    continue
                if low < high or "pi" not in str(f):  # mpmath's sin(π) is not 0
                    assert abs(evaluate(branch, at) - value) < 1e-40, f
                    assert sign is None or sign == (abs(value) > 1e-50) * mpmath.sign(value), f
                    tested += sign is not None
    assert tested > 1500
