"""Apart from the other tests, which would have to start new workers after it."""

import os
import threading

import joblib

import symopt as so
from symopt import workers
from symopt.budget import Budget


def test_a_worker_that_dies_loses_only_its_own_problem():
    entries = ["x", lambda t: os._exit(1), "x + 1"]
    first, lost, last = so.minimize_many(entries, bounds=(0, 1), n_jobs=2)
    assert (first.value, last.value) == (0, 1) and "died" in lost.message


def test_jobs_go_on_after_a_silent_back_end_has_lost_some(monkeypatch):
    monkeypatch.setattr(workers, "_START", 0.0)
    released = threading.Event()
    monkeypatch.setattr(workers, "_pack", lambda value: value)
    monkeypatch.setattr(workers, "_unpack", lambda value: value)
    jobs = [released.wait] * 4 + [lambda: 7] * 8
    try:
        with joblib.parallel_config(backend="threading"):
            answers = dict(workers.spread(jobs, 2, Budget.start(None), each=0.5))
    finally:
        released.set()
    assert sorted(answers) == list(range(12))
    assert isinstance(answers[0], workers.WorkerDied) and answers[11] == 7
