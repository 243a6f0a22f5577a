"""Units, origins and sizes: an answer depends on none of them."""

import itertools
import random
from itertools import pairwise

import pytest
import sympy as sp
from flint import fmpq

import symopt as so
from symopt.budget import Budget, OutOfTime
from symopt.local.krawczyk import enclose_zero
from symopt.local.sparse import definite_factors

x, y, z = sp.symbols("x y z")
i, j = sp.symbols("i j", integer=True)
R = sp.Rational

SCALES = [1, 10**9, R(1, 10**9), 123456789, R(1, 123456789), -1000, R(7, 3000), 2**20]
SHIFTS = [0, 10**9, -(10**9), 123456789, 2020, R(10**9, 7), R(1, 10**9)]
STATUSES = [
    ("optimal", x**4 + y**4 - 4 * x * y + x, []),
    ("optimal", (x**2 - 1) ** 2 + (x * y - 2) ** 2 + y**2, []),
    ("optimal", x * y + x, [x**2 + y**2 <= 1]),
    ("optimal", x * y * z, [sp.Eq(x**2 + y**2 + z**2, 3)]),
    ("optimal", x**3 - x * y + y**2, [x >= 0, y >= 0, x + y <= 2]),
    ("optimal", x + 2 * y, [x * y >= 1, x >= 0]),
    ("optimal", (x + y) / (1 + x**2 + y**2), []),
    ("optimal", x + y + 1 / (x * y), [x > 0, y > 0]),
    ("optimal", (2 * i - j) ** 2 + (3 * j - 4) ** 2 + i * j, []),
    ("optimal", (x - i) ** 2 + x**4 - 9 * x, [i >= -3, i <= 3]),
    ("optimal", i * j - i, [i**2 + j**2 <= 10]),
    ("unbounded", x**4 + y**4 - 3 * x**2 * y**2 + x, []),
    ("unbounded", (y - x**2) ** 2 - x, []),
    ("unbounded", x - y, [y <= x**2, x >= 1]),
    ("unbounded", x / y + y, [y > 0, x**2 <= 1]),
    ("unbounded", i * j + i, [i >= 1]),
    ("infeasible", x + y, [x**2 + y**2 <= 1, x * y >= 1]),
    ("infeasible", x * y, [y >= x**2 + 1, y <= x]),
    ("infeasible", i + j, [i**2 + j**2 <= 3, i + 2 * j >= 4]),
    ("not_attained", x**2 + (x * y - 1) ** 2, []),
    ("not_attained", x + y, [x > 0, y > x**2]),
    ("not_attained", 1 / (1 + x**2 + y**2), []),
]
CLAIMS = [
    (True, x**4 + y**4 + 2 >= 4 * x * y, []),
    (True, x + y >= 2, [x * y >= 1, x >= 0]),
    (True, x * y < 1, [x**2 + y**2 <= 1]),
    (True, i**2 + j**2 >= i + j, []),
    (False, x**4 + y**4 + R(19, 10) >= 4 * x * y, []),
    (False, x + y > 2, [x * y >= 1, x >= 0]),
]


def moved(seed, goal, conditions):
    """The same problem in other units, and about another origin."""
    rng = random.Random(seed)
    change = {v: (v - rng.choice(SHIFTS)) / rng.choice(SCALES) for v in (x, y, z)}
    change |= {v: v - int(rng.choice(SHIFTS)) for v in (i, j)}
    return goal.xreplace(change), [c.xreplace(change) for c in conditions]


@pytest.mark.parametrize("seed", [0, 3])
@pytest.mark.parametrize("k", range(len(STATUSES)))
def test_a_status_is_the_same_in_any_units(k, seed):
    status, f, conditions = STATUSES[k]
    assert so.minimize(*moved(100 * seed + k, f, conditions)).status == status


@pytest.mark.parametrize("k", range(len(CLAIMS)))
def test_a_verdict_is_the_same_in_any_units(k):
    holds, claim, given = CLAIMS[k]
    assert so.prove(*moved(k, claim, given)).holds is holds


def fit(times, power):
    return sum((x + t * y - d) ** power for t, d in zip(times, (1, 3, 4)))


v = sp.symbols("v:50")
GROWTH = sum((b - 3 * a / 2) ** 2 for a, b in pairwise(v))
# The residuals of a line through three evenly spaced points have r1 - 2 r2 + r3 = 1. By Hölder's
# inequality their fourth powers sum to at least this.
QUARTIC_FIT = (2 + 2 ** R(4, 3)) ** -3
FAR_AND_NARROW = {
    "years": (fit(range(2000, 2003), 2), [], R(1, 6)),
    "years, quartic": (fit(range(2000, 2003), 4), [], QUARTIC_FIT),
    "timestamps": (fit(range(1700000000, 1700000180, 60), 4), [], QUARTIC_FIT),
    "nanometres": (fit([R(t, 10**9) for t in (500, 501, 502)], 4), [], QUARTIC_FIT),
    "shallow wells": ((y**2 - 1) ** 2 / 10**9 + (x + 1) ** 2, [y >= -2, y <= 2], 0),
    "Brown": ((x - 10**6) ** 2 + (y - R(2, 10**6)) ** 2 + (x * y - 2) ** 2, [], 0),
    "curved valley": (10**6 * (y - x**2) ** 2 + (x - 1000) ** 2 + x, [], R(3999, 4)),
    "valley in a plane": (
        10**6 * (y - x**2) ** 2 + (z - 1000) ** 2 + x,
        [sp.Eq(z, x + 1), y >= 0],
        R(3995, 4),
    ),
    "tower": (z, [x >= 200, y >= x**2, z >= y**2 + x], 200**4 + 200),
    "growth": (GROWTH + (v[0] - 2) ** 4 + 4 * v[0], [], 5),
}


@pytest.mark.parametrize("name", FAR_AND_NARROW)
def test_far_minimizers_and_narrow_valleys(name):
    f, conditions, least = FAR_AND_NARROW[name]
    result = so.minimize(f, conditions)
    assert result.status == "optimal"
    assert result.lower <= least <= result.upper


def test_brown_with_a_residual():
    result = so.minimize((x - 10**6) ** 2 + (y - R(2, 10**6)) ** 2 + (x * y - 3) ** 2)
    assert list(result.x) == pytest.approx([1e6, 3e-6], rel=1e-9)
    assert result.upper <= R(1, 10**12)


def rosenbrock(count):
    """Shifted, so that no plain guess is the minimizer."""
    u = [s - k % 7 - 2 for k, s in enumerate(sp.symbols(f"u:{count}"))]
    return sp.Add(*(100 * (b - a**2) ** 2 + (1 - a) ** 2 for a, b in pairwise(u)))


def test_rosenbrock_in_a_thousand_variables():
    result = so.minimize(rosenbrock(1000))
    assert (result.status, result.value) == ("optimal", 0)
    assert list(result.x) == [k % 7 + 3 for k in range(1000)]


def chain(count):
    """The equations x[k]^2 + x[k] - x[k + 1] = 2 around a ring, which sqrt(2) solves."""
    terms = ({(k, k): 1, (k,): 1, ((k + 1) % count,): -1, (): -2} for k in range(count))
    return [{m: fmpq(c) for m, c in p.items()} for p in terms]


def test_a_zero_of_a_sparse_system_is_enclosed():
    zero = enclose_zero(chain(2000), [fmpq(14142136, 10**7)] * 2000, 100, Budget.start())
    assert zero.radius < fmpq(1, 2**95)
    assert all((c - zero.radius) ** 2 < 2 < (c + zero.radius) ** 2 for c in zero.centre)


def test_no_zero_is_enclosed_where_a_sparse_system_has_none():
    equations = [{(0, 0): fmpq(1), (): fmpq(1, 10**20)}, *chain(150)[1:]]
    start = [fmpq(1, 10**4)] + [fmpq(14142136, 10**7)] * 149
    assert enclose_zero(equations, start, 100, Budget.start()) is None


def test_a_search_that_is_cut_short_keeps_its_progress(monkeypatch):
    steps = itertools.count()

    def factors(*arguments):
        if next(steps) > 30:
            raise OutOfTime
        return definite_factors(*arguments)

    monkeypatch.setattr("symopt.local.multistart.definite_factors", factors)
    u = sp.symbols("u:120")
    f = sum(a**4 + a * b - 9 * a for a, b in pairwise(u)) + u[-1] ** 4
    result = so.minimize(f)
    assert result.status == "undecided"
    assert result.upper < f.xreplace(dict.fromkeys(u, R(6, 5)))
