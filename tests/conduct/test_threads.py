"""Calls in several threads give the answers that they give alone, and leave no trace."""

import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from flint import ctx

import symopt as so
from symopt.budget import Budget, OutOfTime, working_precision
from symopt.checker.enclosures import ball_arithmetic

WATCHDOG = 60


def optimum(*problem, **options):
    result = so.minimize(*problem, time_limit=None, **options)
    return str(result), result.lower, result.upper, result.certificate.to_json()


JOBS = [
    lambda: optimum("cos(3x) + x/3", "0 <= x <= 2", digits=8),
    lambda: optimum("cosh(x) - 2x", "0 <= x <= cosh(3/2)", digits=40),
    lambda: optimum("x^18 - 3x^5 + x", digits=60),
    lambda: optimum("x^3 + x*y", "x^2 + y^2 <= 1", digits=15),
    lambda: optimum("x^4 + sqrt(2)*x", digits=20),
    lambda: str(so.minimize("x^6 - x^2 + x").exact()),
    lambda: str(so.critical_points("x^3 - 3x + y^4 - x*y")),
    lambda: str(so.critical_points("sin(x) + x/3", "0 <= x <= 5")),
    lambda: so.univariate.minimize_interpolant("cosh(1)*x^2 - x", (0, "cosh(2)")).value,
    lambda: str(so.univariate.lukacs("x^4 - x + 1", (0, 1)).classical(digits=30)),
    lambda: so.trust_region.solve([[-2, 1], [1, 1]], [1, 1], 1, certify=True, digits=50).lower,
    lambda: so.trust_region.local_nonglobal([[-2, 0], [0, 1]], [1, 1], 3).x.tolist(),
]


def settings():
    return mpmath.mp.prec, ctx.prec, ctx.cap, list(warnings.filters)


@pytest.fixture(scope="module")
def alone():
    return [job() for job in JOBS]


def test_concurrent_calls_agree_with_serial_ones(alone):
    before, interval = settings(), sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(lambda job: job(), JOBS, timeout=WATCHDOG))
    finally:
        sys.setswitchinterval(interval)
    assert together == alone
    assert settings() == before


def test_no_answer_depends_on_the_precision_that_it_finds(alone):
    """Outside its own turn, a thread finds another's."""
    with mpmath.workprec(7), ball_arithmetic(3, 1):
        assert [job() for job in JOBS] == alone


def test_a_long_turn_gives_way_and_keeps_its_settings():
    inside, served, seen, before = threading.Event(), threading.Event(), set(), settings()

    def hold():
        budget = Budget.start(WATCHDOG)
        with ball_arithmetic(300, 6), working_precision(500):
            inside.set()
            while not served.is_set():
                budget.check()
                seen.add((ctx.prec, ctx.cap))

    with ThreadPoolExecutor(1) as pool:
        holder = pool.submit(hold)
        assert inside.wait(WATCHDOG)
        with working_precision(100):
            mine = ctx.prec, ctx.cap, mpmath.mp.prec
        served.set()
        holder.result()  # OutOfTime, had it never given way
    assert mine == (100, before[2], before[0])
    assert seen == {(500, 7)}
    assert settings() == before


@pytest.mark.parametrize("error", [OutOfTime, KeyboardInterrupt])
def test_an_exception_ends_a_turn(error):
    def take_a_turn():
        with working_precision(80):
            return ctx.prec

    before = settings()
    with pytest.raises(error), ball_arithmetic(300, 6):
        raise error
    assert settings() == before
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(take_a_turn).result(WATCHDOG) == 80
