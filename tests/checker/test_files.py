"""Certificates as files: saved whole, read however an editor left them, and limited in cost."""

import json
import os
from pathlib import Path

import pytest

import symopt as so
from benchmarks.checker import costly_certificates
from symopt.budget import Budget
from symopt.checker import verification, verify_data
from symopt.checker.verification import size_of
from symopt.checking import check_within
from symopt.cli import main
from tests.checker.mutation import MISSING, changed

SAMPLE = Path(__file__).with_name("version_1") / "odd_names.json"
DATA = json.loads(SAMPLE.read_bytes())
COSTLY = costly_certificates()


@pytest.fixture(scope="module")
def certificate():
    return so.Certificate.load(SAMPLE)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_saved_again_by_an_editor(certificate, tmp_path, encoding, newline):
    text = json.dumps(DATA, indent="\t", sort_keys=True, ensure_ascii=False).replace("/", "\\/")
    (path := tmp_path / "proof.json").write_text(f"\n{text} \n\n", encoding, newline=newline)
    assert so.verify(path).claim == certificate.claim


def test_pasted_from_a_page_with_non_breaking_indents(certificate, tmp_path):
    (path := tmp_path / "proof.json").write_text(json.dumps(DATA, indent="\xa0 "), "utf-8")
    assert so.verify(path).claim == certificate.claim


@pytest.mark.parametrize("failing", ["fsync", "replace"])
@pytest.mark.parametrize("error", [OSError(28, "No space left"), KeyboardInterrupt()], ids=repr)
def test_a_failed_save_keeps_the_old_file(certificate, tmp_path, monkeypatch, failing, error):
    def fail(*_):
        raise error

    (path := tmp_path / "proof.json").write_text("old")
    monkeypatch.setattr(os, failing, fail)
    with pytest.raises(so.CertificateError if isinstance(error, OSError) else KeyboardInterrupt):
        certificate.save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_saving_keeps_links_and_permissions(certificate, tmp_path):
    (path := tmp_path / "proof.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(path)
    certificate.save(link)
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o600 and so.verify(path)


@pytest.mark.parametrize("path", [None, "a\0b", ".", "no/such/folder.json"])
def test_a_bad_path_is_named(certificate, path):
    with pytest.raises(so.CertificateError, match="cannot write"):
        certificate.save(path)
    with pytest.raises(so.CertificateError, match="cannot read"):
        so.Certificate.load(path)


def test_a_file_over_the_limit_is_not_parsed(monkeypatch):
    monkeypatch.setattr(verification, "MAX_BYTES", SAMPLE.stat().st_size - 1)
    with pytest.raises(so.CertificateError, match="too large"):
        so.verify(SAMPLE)


@pytest.mark.parametrize("name", COSTLY)
def test_a_huge_expansion_is_refused(name):
    assert "limit on work" in so.verify(COSTLY[name]).reason


def test_the_effort_moves_the_limit(capsys):
    assert "raise the effort" in so.verify(SAMPLE, effort=1e-6).reason
    assert so.verify(SAMPLE, effort=1e-2)
    assert main(["verify", str(SAMPLE), "--effort", "1e-6"]) == 3
    for effort in (0, "much", float("nan"), None):
        with pytest.raises(so.InputError, match="positive number"):
            so.verify(SAMPLE, effort=effort)


def test_the_clock_ends_a_check_of_any_effort():
    budget = Budget.start(1).extended(-2)
    answer = check_within(budget, COSTLY["a power of a sum"], float("inf"))
    assert "time limit of 1 s" in answer.reason and not answer.checked


def test_no_spelling_earns_more_steps_than_its_bytes():
    for text in ('"' + "\x7f" * 100 + '"', "[" + "1e15," * 100 + "0]"):
        assert size_of(json.loads(text)) <= len(text)


def test_a_file_that_fills_the_memory_is_named(monkeypatch):
    def fail(_):
        raise MemoryError

    monkeypatch.setattr(verification, "parse_json", fail)
    with pytest.raises(so.CertificateError, match="memory"):
        so.verify(SAMPLE)


def test_signs_may_be_left_out_only_without_divisors():
    data = json.loads(SAMPLE.with_name("divisors.json").read_bytes())
    assert "divisors' signs" in verify_data(changed(data, ("proof", "signs"), MISSING)).reason


def stating(objective, over=(), **more):
    """A valid certificate that claims nothing of its problem."""
    function = {"polynomial": objective, "over": list(over)}
    problem = {"task": "minimize", "variables": ["x", "y"], "constraints": []}
    problem |= {"objective": function, **more}
    return DATA | {"problem": problem, "claim": {"kind": "bounds"}, "proof": {}}


def of_a_root(monomial, polynomial, high="2"):
    return stating(
        {monomial: "1"}, constants=[{"polynomial": polynomial, "low": "1", "high": high}]
    )


def of_a_formula(formula, wrap=None, times=0):
    for _ in range(times):
        formula = wrap(formula)
    ends = [{"at": "0", "strict": False}]
    elementary = {"formula": ["+", ["x"], formula], "lows": ends, "highs": ends}
    problem = {"task": "minimize", "variables": ["x"], "elementary": elementary}
    return stating({}) | {"problem": problem}


def sheared(exponent):
    """The proof holds a power of a new variable, which is a sum of the user's."""
    terms = [{"factors": factors, "squares": [["1", {"1": "1"}]]} for factors in ([1], [])]
    then = {"rule": "identity", "terms": terms, "cofactors": [[0, {f"x0^{exponent}": "1"}]]}
    old, new = ([{"x0": "1", "x1": c, "1": c}, {"x1": "1"}] for c in ("1", "-1"))
    return stating({}, constraints=[{"function": {"polynomial": {}}, "relation": "="}]) | {
        "claim": {"kind": "bounds", "lower": "-1"},
        "proof": {"refutation": {"rule": "substitute", "old": old, "new": new, "then": then}},
    }


UNWIELDY = {
    "a root of high degree": of_a_root("x2", {"x0^1000": "1", "1": "-2"}),
    "a root of a long number": of_a_root("x2", {"x0^2": "1", "1": "-" + "7" * 4000}, "9" * 2001),
    "a power of a constant": of_a_root("x2^9999", {"x0": "1", "1": "-" + "7" * 300}, "9" * 301),
    "a power of a divisor": stating({"1": "1"}, [0] * 20_000, divisors=[{"1": "7" * 30}]),
    "a power in a formula": of_a_formula(["*", "9" * 20, ["^", ["*", "3", ["x"]], "9" * 12]]),
    "a tower": of_a_formula("9", lambda f: ["exp", f], 6),
    "a nested constant": of_a_formula("1", lambda f: ["+", "1", ["*", "2", ["sin", f]]], 25),
    "a test that is not real": of_a_formula(["if", ["^", "-" + "1" * 20, "1/2"], "0", "1"]),
    "a power of a new variable": sheared(5000),
}


@pytest.mark.parametrize("name", UNWIELDY)
def test_a_valid_file_cannot_ask_sympy_for_a_huge_expansion(name, tmp_path):
    (path := tmp_path / "proof.json").write_text(json.dumps(UNWIELDY[name]))
    certificate = so.Certificate.load(path)
    assert certificate.claim in str(certificate)
    assert "too large to write out" in " ".join(certificate.explain().split())
    with pytest.raises(so.CertificateError, match="too large to write out"):
        certificate.squares()


def test_the_effort_of_loading_moves_that_limit(tmp_path):
    (path := tmp_path / "proof.json").write_text(json.dumps(sheared(20)))
    assert so.Certificate.load(path).squares()
    with pytest.raises(so.CertificateError, match="higher effort"):
        so.Certificate.load(path, effort=0.01).squares()
