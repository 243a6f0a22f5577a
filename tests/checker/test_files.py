"""Certificates as files: saved whole, read however an editor left them, and limited in cost."""

import json
import os
from pathlib import Path

import pytest

import symopt as so
from benchmarks.checker import costly_certificates
from symopt.budget import Budget
from symopt.checker import verification, verify_data
from symopt.cli import main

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
    assert main(["verify", str(SAMPLE), "--effort", "1e-6"]) == 1
    for effort in (0, "much", float("nan"), None):
        with pytest.raises(so.InputError, match="positive number"):
            so.verify(SAMPLE, effort=effort)


def test_the_clock_ends_a_check_of_any_effort():
    budget = Budget.start(1).extended(-2)
    answer = verify_data(COSTLY["a power of a sum"], effort=float("inf"), budget=budget)
    assert "time limit of 1 s" in answer.reason
