import os
import pickle
import random
import subprocess
import sys
import time

import numpy as np
import pytest

import symopt as so
from symopt.tensor.volumes import reading
from symopt.theorems import Finding, Theorem, strategies
from symopt.theorems.clock import poll


def conjecture(conclusion):
    st = strategies.hypothesis_strategies()
    return Theorem(
        "mine",
        "A statement on positive numbers.",
        "a test",
        lambda a, b: [Finding("a > 0", a > 0)],
        lambda a, b: Finding("the claim", conclusion(a, b)),
        lambda: st.fixed_dictionaries({"a": st.integers(-9, 999), "b": strategies.integers(50)}),
    )


def for_ever(*_):
    while True:
        poll()
        time.sleep(0.01)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(reading, "_CHUNK_VOXELS", 16)


@pytest.mark.parametrize("kind", ["mapped", "masked"])
def test_peaks_are_identical(small_chunks, tmp_path, kind):
    data = np.random.default_rng(0).normal(size=(10, 9, 15)).astype(np.float32, order="F")
    np.save(tmp_path / "volume.npy", data)
    mapped = np.load(tmp_path / "volume.npy", mmap_mode="r")
    volume = mapped[::-1] if kind == "mapped" else np.ma.masked_greater(data, 2)
    one, two = (so.tensor.peaks(volume, basis="entries", n_jobs=n) for n in (1, 2))
    assert one.counts.sum() > 90
    np.testing.assert_array_equal(one.values, two.values)
    np.testing.assert_array_equal(one.directions, two.directions)


def test_a_worker_gets_only_its_chunk(small_chunks):
    chunk = reading.read_volume(np.ones((10_000, 15)), 4, "entries").cut(32)
    assert len(pickle.dumps(chunk)) < 2 * 16 * 15 * 8


def test_peaks_name_the_first_bad_voxel_and_keep_their_limit(small_chunks):
    volume = np.zeros((100, 3, 3, 3, 3))
    volume[[40, 50], 0, 0, 0, 1] = 1
    with pytest.raises(so.InputError, match=r"\(40,\)"):
        so.tensor.peaks(volume, n_jobs=2)
    with pytest.raises(so.UndecidedError, match="after 0 of 100"):
        so.tensor.peaks(volume, n_jobs=2, time_limit=0)


@pytest.mark.parametrize("claim", [lambda a, b: a < 500 or b < 7, lambda a, b: a % 3 > 0 or None])
def test_a_search_has_the_same_verdict_on_workers(claim):
    one, two = (conjecture(claim).search(seed=3, max_examples=120, n_jobs=n) for n in (1, 2))
    assert one == two and one.examples_met > 10


def test_an_entry_has_the_same_verdict_on_workers():
    entry = so.theorems.get("lucidi.proposition_2_1")
    assert entry.search(max_examples=20) == entry.search(max_examples=20, n_jobs=2)


def test_a_search_checks_on_the_workers():
    here = os.getpid()
    verdict = conjecture(lambda a, b: os.getpid() != here).search(max_examples=20, n_jobs=2)
    assert verdict.holds is None and verdict.examples_met > 0


def test_an_error_in_a_conjecture_is_raised_from_the_workers_too():
    with pytest.raises(ZeroDivisionError):
        conjecture(lambda a, b: a / 0).search(max_examples=20, n_jobs=2)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_search_ends_within_a_check(n_jobs):
    verdict = conjecture(for_ever).search(time_limit=0.3, n_jobs=n_jobs)
    assert verdict.holds is None and verdict.examples_met == 0


def test_a_check_out_of_time_is_undecided():
    report = conjecture(for_ever).check(1, 1, time_limit=0.05)
    assert report.applicable and report.holds is None and "time_limit" in str(report)
    with pytest.raises(so.InputError, match="time_limit"):
        conjecture(for_ever).check(1, 1, time_limit=0)


def test_a_groebner_basis_keeps_the_limit():
    f = "x^4 + y^4 + z^4 + u^4 + v^4 + 3xyz - 2yzu + zuv + 5uvx - 7vxy + x^2 y + x + 2u"
    report = so.theorems.get("qi.proposition_1").check(f, time_limit=0.3)
    assert report.holds is None and "time_limit" in str(report)


def test_a_late_refutation_is_not_believed():
    def hasty(*_):
        time.sleep(0.06)
        return bool(so.prove("x^4 + y^4 + 1 >= 2xy"))

    assert conjecture(hasty).check(1, 1, time_limit=0.05).holds is None


def test_a_check_out_of_time_does_not_spoil_the_next():
    entry, f = so.theorems.get("qi.proposition_2"), "2x^4 + y^4 - 3x^2 y + y^2"
    assert entry.check(f, (0, 0), time_limit=1e-9).holds is None
    assert entry.check(f, (0, 0)).holds is False


def test_a_search_leaves_the_random_state_alone():
    before = random.getstate(), pickle.dumps(np.random.get_state())
    assert conjecture(lambda a, b: a < 7).search(max_examples=50).holds is False
    assert (random.getstate(), pickle.dumps(np.random.get_state())) == before


def test_serial_work_leaves_no_trace_and_ignores_what_is_imported(tmp_path):
    (tmp_path / "numbers_of_mine.py").write_text(f"N = {list(range(50, 1100))}")
    code = """if True:
        from hypothesis import strategies as st
        from symopt.theorems import Finding, Theorem, strategies
        seen = []
        examples = lambda: st.fixed_dictionaries({"a": strategies.rationals(99), "b": st.none()})
        note = lambda a, b: Finding("", not seen.append(a))
        mine = Theorem("", "", "", lambda a, b: [], note, examples)
        mine.search(max_examples=100)
        import numbers_of_mine
        mine.search(max_examples=100)
        assert seen[: len(seen) // 2] == seen[len(seen) // 2 :]
        import sys, symopt
        symopt.minimize_many(["x^2"])
        symopt.tensor.peaks([1] * 15, basis="entries")
        assert "joblib" not in sys.modules
    """
    run = subprocess.run([sys.executable, "-B", "-c", code], cwd=tmp_path, capture_output=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")
    assert os.listdir(tmp_path) == ["numbers_of_mine.py"]
