"""What happens when time runs out, on clocks that the tests control."""

import itertools
import time
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy.sparse import csr_matrix

import symopt as so
from symopt import budget as budgets
from symopt.budget import Budget
from symopt.conic import Cone, maximize_level, solvers
from symopt.results import judgement


def use_clock(monkeypatch, read):
    monkeypatch.setattr(budgets, "time", SimpleNamespace(monotonic=read, sleep=time.sleep))


@pytest.mark.parametrize(
    ("problem", "truth"),
    [
        (("x^4 + y^4 - 4xy + 1",), -1),
        (("x + y", "x^2 + y^2 <= 2"), -2),
        (("x*y", "x^4 + y^4 = 2"), -1),
        (("x^4 - 4x",), -3),
        (("exp(x) - x", "-1 <= x <= 1"), 1),
    ],
)
def test_bounds_are_true_wherever_the_time_runs_out(monkeypatch, problem, truth):
    """The clock stands still, and then jumps to the limit after so many readings."""
    statuses = []
    for readings in (int(2.5**k) for k in range(1, 16)):
        ticks = itertools.count()
        use_clock(monkeypatch, lambda t=ticks, last=readings: 60.0 * (next(t) >= last))
        result = so.minimize(*problem)
        assert result.lower <= truth <= result.upper
        assert "fault" not in result.message
        statuses.append(result.status)
        if result.status == "optimal":
            break
    assert (statuses[0], statuses[-1]) == ("undecided", "optimal")


def delay_the_check(monkeypatch, seconds):
    now, certify = [0.0], judgement.certify

    def late(*arguments):
        now[0] = seconds
        return certify(*arguments)

    use_clock(monkeypatch, lambda: now[0])
    monkeypatch.setattr(judgement, "certify", late)


@pytest.mark.parametrize(("late", "upper"), [(61.5, -3), (100, sp.oo)])
def test_a_late_check_keeps_only_what_is_proved(monkeypatch, late, upper):
    delay_the_check(monkeypatch, late)
    result = so.minimize("x^4 - 4x")
    assert (result.status, result.lower, result.upper) == ("undecided", -sp.oo, upper)
    assert result.message.startswith("time ran out")
    assert result.point == {sp.Symbol("x"): 1}


def test_a_late_check_leaves_a_claim_undecided(monkeypatch):
    delay_the_check(monkeypatch, 100)
    verdict = so.prove("x^2 + y^2 >= 2xy")
    assert verdict.holds is None
    assert verdict.message.startswith("time ran out")


@pytest.mark.parametrize("solver", ["SCS", "CLARABEL"])
def test_a_relaxation_solved_in_a_subprocess_is_the_same(monkeypatch, solver):
    # The largest t for which x^2 - 2x + 3 - t is a square.
    matrix = np.array([[1.0, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1]])
    job = (csr_matrix(matrix), np.array([3.0, -2, 1]), np.eye(3)[0], Cone((2,)), solver)
    here = maximize_level(*job, Budget.start(None))
    monkeypatch.setattr(solvers, "is_long_call", lambda flops: True)
    assert maximize_level(*job, Budget.start(None)).value == here.value == pytest.approx(2)


def test_dense_data_too_large_for_the_limit(monkeypatch):
    monkeypatch.setattr(budgets, "_FLOPS", 1e3)  # a machine on which 30 by 30 is large
    use_clock(monkeypatch, lambda: 0.0)
    matrix, vector, region = np.diag(np.arange(30.0) - 5), np.ones(30), so.trust_region
    found = region.solve(matrix, vector, 1, certify=True, time_limit=1)
    assert (found.method, found.status, found.lower) == ("lanczos", "undecided", -sp.oo)
    for call in (
        lambda: region.two_ball(matrix, vector, 1, np.eye(30), vector, 5, time_limit=1),
        lambda: region.secular_function(matrix, vector, time_limit=1),
        lambda: region.local_nonglobal(matrix, vector, 9, exact=False, time_limit=1),
    ):
        with pytest.raises(so.UndecidedError, match="raise time_limit"):
            call()


def test_a_tensor_too_large_to_state_keeps_its_numerical_answer(monkeypatch):
    monkeypatch.setattr("symopt.tensor.approximation._BYTES_PER_TERM", 1e9)
    found = so.tensor.rank_one(np.ones((2, 3, 2)), certify=True)
    assert (found.status, found.certificate) == ("undecided", None)
    assert found.weight == pytest.approx(12**0.5)
