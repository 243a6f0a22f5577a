"""The checker.

It gets valid certificates, and short ones that ask for too much.
Each file is read and checked in a process of its own. The valid ones are of dense quartics, and
the time that `minimize` takes to make one, with its own check, stands beside the checker's.
"""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import symopt as so
from benchmarks.families import dense_quartic
from benchmarks.measuring import in_fresh_process, print_table, timed

LINEAR = {"x0": "1", "x1": "1", "x2": "1", "1": "1"}
ONE = [["1", {"1": "1"}]]


def _certificate(objective: Any, proof: Any, over: Any = (), **problem: Any) -> dict[str, Any]:
    stated = {"task": "minimize", "variables": list("xyz"), "constraints": []}
    return {
        "format": "symopt-certificate",
        "version": 1,
        "problem": stated | {"objective": {"polynomial": objective, "over": list(over)}} | problem,
        "claim": {"kind": "bounds", "lower" if "refutation" in proof else "upper": "0"},
        "proof": proof,
    }


def _identity(factors: list[int], squares: Any) -> dict[str, Any]:
    return {
        "rule": "identity",
        "terms": [{"factors": factors, "squares": squares}],
        "cofactors": [],
    }


def _elementary(formula: Any, cells: int, bits: int = 20_000, order: int = 64) -> dict[str, Any]:
    ends = {side: [{"at": at, "strict": False}] for side, at in (("lows", "0"), ("highs", "1"))}
    cuts = [f"{k}/{cells}" for k in range(cells + 1)]
    cover = {"rule": "cover", "bits": bits, "order": order, "cuts": cuts}
    claim = {"kind": "bounds", "lower": "-99"}
    problem = {"task": "minimize", "variables": ["x"], "elementary": {"formula": formula, **ends}}
    return _certificate({}, {"refutation": cover}) | {"problem": problem, "claim": claim}


def costly_certificates() -> dict[str, dict[str, Any]]:
    """Files of at most 50 kB, which would take from many seconds to years to check in full."""
    others = [{"x1": "1"}, {"x2": "1"}]
    shear = {
        "rule": "substitute",
        "old": [LINEAR, *others],
        "new": [{"x0": "1", "x1": "-1", "x2": "-1", "1": "-1"}, *others],
        "then": _identity([], ONE),
    }
    tower = _identity([], ONE)
    old = [{"x1": "1"}, {"x0": "1", "x1^9": "1"}, {"x2": "1"}]
    new = [{"x1": "1", "x0^9": "-1"}, {"x0": "1"}, {"x2": "1"}]
    for _ in range(40):
        tower = {"rule": "substitute", "old": old, "new": new, "then": tower}
    powers = combinations_with_replacement(range(0, 3000, 50), 2)
    sparse = {f"x0^{i + 1}*x1^{j + 1}": "1" for i, j in powers}
    long = "7" * 20_000 + "/" + "3" * 19_999 + "1"
    curve = {"rule": "curve", "coordinates": [{"x0": "1", "x1": "1", "1": "1"}] * 3}
    wiggly = {f"x0^{k}": str((-1) ** k * (k**5 + 1)) for k in range(1, 1500)} | {"1": "1"}
    box = {"function": {"polynomial": {"x0": "1", "1": "1/3"}}, "relation": "="}
    odd = [f"1/{10**30 + 2 * k + 1}" for k in range(700)]
    grid = [f"x0^{k % 9}*x1^{k // 9 % 9}*x2^{k // 81}" for k in range(700)]
    equality = {"function": {"polynomial": dict.fromkeys(grid, "1")}, "relation": "="}
    multiples = _identity([], ONE) | {"cofactors": [[0, {"1": c}] for c in odd]}
    ones = {"rule": "point", "coordinates": ["1"] * 3}
    narrow = {"rule": "box", "centre": ["1/" + "7" * 6000, "0", "0"], "radius": "1/" + "3" * 5001}
    narrow |= {"unknowns": [0], "equations": [{"x0": "1"}], "inverse": [["1"]]}
    steep = {f"x1^{9999 - k}": "1" for k in range(400)}
    still = {"rule": "curve", "coordinates": [{}] * 3, "denominator": steep}

    def many_signs(witness: Any, divisor: Any) -> dict[str, Any]:
        data = _certificate({"1": "1"}, {"witness": witness}, [0] * 5000, divisors=[divisor])
        data["problem"]["task"] = "prove ="
        return data | {"claim": {"kind": "fails"}}

    nested: Any = "1/3"
    for _ in range(150):
        nested = ["^", nested, "9" * 150]
    angles = ["+", *[["sin", ["^", "2", "65000"]]] * 30]
    return {
        "sums of unlike fractions": _certificate(
            {}, {"refutation": multiples}, constraints=[equality]
        ),
        "values with unlike fractions": many_signs(ones, dict(zip(grid, odd, strict=True))),
        "signs on a box of long numbers": many_signs(narrow, {"1": "1"}),
        "signs along a steep curve": many_signs(still, {"1": "1"}),
        "sines of huge angles": _elementary(angles, 300, 30, 0),
        "a tower of long exponents": _elementary(nested, 100, 30, 0),
        "many cells of a long sum": _elementary(["+", *[["x"]] * 2000], 3000, 30, 0),
        "a power of a sum": _certificate(LINEAR, {"refutation": _identity([0] * 10_000, ONE)}),
        "a substitution in a power": _certificate({"x0^10000": "1"}, {"refutation": shear}),
        "a tower of substitutions": _certificate({"x0": "1"}, {"refutation": tower}),
        "a square of many terms": _certificate({}, {"refutation": _identity([], [["1", sparse]])}),
        "a power of a divisor": _certificate(
            {}, {"refutation": _identity([], ONE), "signs": [None]}, [0] * 10_000, divisors=[LINEAR]
        ),
        "a power of a long number": _certificate(
            {"x0^10000": "1"}, {"witness": {"rule": "point", "coordinates": [long, "0", "0"]}}
        ),
        "a power along a curve": _certificate(
            {"x0^10000": "1"}, {"witness": curve | {"denominator": {"1": "1"}}}
        ),
        "a long Sturm sequence": _certificate(
            {}, {}, constants=[{"polynomial": wiggly, "low": "0", "high": "1"}]
        ),
        "a power on a box": _certificate(
            {"x0^10000": "1"},
            {"refutation": {"rule": "interval", "condition": 1}},
            constraints=[box],
        ),
        "many cells at high precision": _elementary(["+", *[["exp", ["x"]]] * 500], 2000),
    }


def check(path: Path) -> tuple[float, bool]:
    from symopt.checker import read_file, verify_data

    seconds, verification = timed(lambda: verify_data(read_file(path)))
    return seconds, verification.valid


def _measured(path: Path) -> list[object]:
    (seconds, valid), peak = in_fresh_process(check, path)
    return [round(path.stat().st_size / 1e3, 1), seconds, round(peak), "yes" if valid else "no"]


def valid(path: Path) -> Iterator[list[object]]:
    so.minimize(dense_quartic(3, 0)[0])
    for n in (10, 20, 30):
        making, result = timed(partial(so.minimize, dense_quartic(n, 0)[0]))
        result.certificate.save(path)
        yield [n, making, *_measured(path)]


def costly(path: Path) -> Iterator[list[object]]:
    for name, data in costly_certificates().items():
        path.write_text(json.dumps(data))
        yield [name, *_measured(path)]


def main() -> None:
    columns = ["File, kB", "Check, s", "Peak MB", "Valid"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        print_table("Valid certificates", ["n", "minimize, s", *columns], valid(path))
        print_table("Certificates that ask for too much", ["Asks for", *columns], costly(path))
