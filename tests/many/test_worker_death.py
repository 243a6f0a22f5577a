"""Apart from the other tests, which would have to start new workers after it."""

import os

import symopt as so


def test_a_worker_that_dies_loses_only_its_own_problem():
    entries = ["x", lambda t: os._exit(1), "x + 1"]
    first, lost, last = so.minimize_many(entries, bounds=(0, 1), n_jobs=2)
    assert (first.value, last.value) == (0, 1) and "died" in lost.message
