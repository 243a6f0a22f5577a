"""Saved certificates of format version 1, which every release must accept, and mutants of them.

The files in version_1/ are never changed. Set SYMOPT_FUZZ to 100, say, for a longer campaign.
"""

import json
import os
import random
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import symopt as so
from symopt.checker import verify_data
from tests.checker.mutation import MISSING, changed, part, places
from tests.checker.oracle import is_false

FOLDER = Path(__file__).with_name("version_1")
CLAIMS = dict(
    line.split(": ", 1) for line in (FOLDER / "claims.txt").read_text("utf-8").splitlines()
)
SAMPLES = {name: json.loads((FOLDER / f"{name}.json").read_bytes()) for name in CLAIMS}
ROUNDS = int(os.environ.get("SYMOPT_FUZZ", "1"))
NUMBER = re.compile(r"-?[0-9]+(/[0-9]+)?")
JUNK = [MISSING, None, True, -1, 0, 1, 7, 10**9, 0.5, "", "0", "9" * 999, [], {}, {"x0^9999": "1"}]
DONORS = {}
for sample in SAMPLES.values():
    for place in places(sample):
        DONORS.setdefault(place[-1], []).append(part(sample, place))
each_sample = pytest.mark.parametrize("name", CLAIMS)


@each_sample
def test_opens_whole(name, tmp_path):
    certificate = so.Certificate.load(FOLDER / f"{name}.json")
    assert certificate.claim.startswith(f"{CLAIMS[name]} (variables: ")
    assert certificate.explain()
    certificate.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == SAMPLES[name]


def test_the_samples_hold_every_kind_of_claim_and_rule():
    assert {path.stem for path in FOLDER.glob("*.json")} == set(CLAIMS)
    assert set(DONORS["kind"]) == {
        "bounds",
        "infeasible",
        "unbounded",
        "not_attained",
        "holds",
        "fails",
    }
    rules = "identity split integer substitute interval point box curve cover value ends"
    assert set(DONORS["rule"]) == set(rules.split())


def test_the_standard_library_accepts_the_polynomial_ones():
    names = [name for name in CLAIMS if "elementary" not in SAMPLES[name]["problem"]]
    script = (
        "import sys; from symopt.checker import read_file, verify_data;"
        "print(sum(verify_data(read_file(path)).valid for path in sys.argv[1:]))"
    )
    command = [sys.executable, "-S", "-c", script, *(FOLDER / f"{name}.json" for name in names)]
    run = subprocess.run(command, capture_output=True, check=True, cwd=FOLDER.parents[2])
    assert int(run.stdout) == len(names)


def mutant(rng, data):
    """Mostly well formed: a number is nudged, or a part comes from another certificate."""
    for _ in range(rng.choice([1, 1, 2, 3])):
        within = rng.choice([key for key in ("problem", "claim", "proof") if key in data] or [None])
        paths = list(places(data[within], (within,))) if within else []
        path = rng.choice(paths or list(places(data)))
        old, new = part(data, path), rng.choice(DONORS.get(path[-1], JUNK))
        if rng.random() < 0.15:
            new = rng.choice(JUNK)
        elif isinstance(old, str) and NUMBER.fullmatch(old):
            x, nudge = Fraction(old), Fraction(rng.choice([-1, 1]), 10 ** rng.choice([0, 1, 9, 40]))
            new = str(rng.choice([x + nudge, x + nudge, -x, 2 * x]))
        elif isinstance(old, list) and old and rng.random() < 0.5:
            new = rng.choice([old[::-1], [*old, rng.choice(old)], old[1:]])
        elif type(old) is int:
            new = old + rng.choice([-1, 1])
        data = changed(data, path, new)
    return data


def question(data):
    return json.dumps([data["problem"], data["claim"]])


@each_sample
def test_no_mutant_crashes_or_proves_a_false_claim(name):
    rng, judged = random.Random(name), {question(SAMPLES[name])}
    for _ in range(150 * ROUNDS):
        data = mutant(rng, SAMPLES[name])
        answer = verify_data(data, effort=0.05)
        assert bool(answer.claim) != bool(answer.reason)
        if answer and question(data) not in judged:
            judged.add(question(data))
            assert not is_false(data), data


FALSIFIED = {
    "exact_minimum": (("claim", "lower"), "-999/1000"),
    "maximum_on_a_simplex": (("claim", "lower"), "1/26"),
    "integers": (("problem", "integers"), []),
    "denominator": (("problem", "task"), "prove >"),
    "counterexample": (("problem", "objective", "polynomial", "x0*x1"), "-2"),
    "infeasible": (("problem", "constraints", 1), MISSING),
    "unbounded": (("problem", "objective", "polynomial"), {"x0^2": "1"}),
    "not_attained": (("claim", "limit"), "-1/1000"),
    "elementary": (("claim", "upper"), "18/10"),
    "elementary_infeasible": (("problem", "elementary", "highs", 0, "at"), "4"),
}


@pytest.mark.parametrize("name", FALSIFIED)
def test_a_false_claim_is_seen_by_both_the_oracle_and_the_checker(name):
    data = changed(SAMPLES[name], *FALSIFIED[name])
    assert is_false(data) and not verify_data(data)
    assert not is_false(SAMPLES[name])


def test_no_damaged_file_crashes_the_reader(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "proof.json", set()
    texts = [(FOLDER / f"{name}.json").read_bytes() for name in CLAIMS]
    pieces = [
        b"",
        b"\0",
        b"\xff",
        b'"',
        b"[" * 5000,
        b"NaN",
        b"1e999",
        b"9" * 5000,
        b"\\ud800",
        b" ",
    ]
    for _ in range(400 * ROUNDS):
        text = rng.choice(texts)
        start = rng.randrange(len(text))
        stop = start + rng.choice([0, 0, 1, 5, len(text)])
        path.write_bytes(text[:start] + rng.choice([*pieces, rng.randbytes(2)]) + text[stop:])
        try:
            outcomes.add(so.verify(path, effort=0.05).valid)
        except so.CertificateError as error:
            outcomes.add(None)
            assert "damaged" in str(error)
    assert outcomes == {True, False, None}
