import pytest


@pytest.fixture
def searched():
    """Asserts that a search refutes an entry if it is faulty, and otherwise only confirms it."""

    def check(entry, faulty):
        verdict = entry.search(seed=0, max_examples=200 if faulty else 15)
        if faulty:
            assert entry.check(**verdict.counterexample).holds is False
        else:
            assert verdict.holds is None
            assert verdict.examples_met > verdict.examples_undecided

    return check
