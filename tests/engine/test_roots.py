"""Sums and products of roots in many variables, and what is proved before the main problem."""

from itertools import pairwise

import numpy as np
import pytest
import sympy
from scipy.optimize import minimize
from sympy import Abs, And, Or, Rational, cos, pi, sin, sqrt, tan

import symopt as so

v = sympy.symbols("v1:8", real=True)
x, y, z = sympy.symbols("x y z", real=True)


def distances(count):
    places = np.random.default_rng(count).integers(-9, 10, (count, 2)).tolist()
    return sum(sqrt((x - a) ** 2 + (y - b) ** 2) for a, b in places)


def assert_optimum(result, value):
    assert result.status == "optimal"
    assert result.attained
    assert result.lower <= value <= result.upper


@pytest.mark.parametrize(
    "f",
    [
        distances(25),
        distances(24) + Abs(x - 3) + y**2,
        sqrt(1 + sum((a + b - k) ** 2 for k, (a, b) in enumerate(pairwise(v[:5]))))
        + sum(a**2 for a in v[:5]),
    ],
)
def test_convex_sums_agree_with_a_numerical_search(f):
    result = so.minimize(f)
    value = sympy.lambdify([result.problem.variables], f, "math")
    start, options = np.full(len(result.point), 0.3), {"xtol": 1e-10, "ftol": 1e-14}
    assert (result.status, result.attained) == ("optimal", True)
    assert float(result.value) == pytest.approx(
        minimize(value, start, method="Powell", options=options).fun, rel=1e-6
    )


def test_the_shortest_path_is_straight():
    heights = (0, *v[:5], 8)
    assert_optimum(so.minimize(sum(sqrt(1 + (b - a) ** 2) for a, b in pairwise(heights))), 10)


def test_a_heavy_place_is_its_own_fermat_point():
    rest = distances(24)
    result = so.minimize(rest + 30 * sqrt((x - 1) ** 2 + y**2))
    assert_optimum(result, rest.subs({x: 1, y: 0}))


def test_a_norm_on_a_ball_beside_a_concave_part():
    f = sqrt(1 + sum(a**2 for a in v[:4])) - Abs(3 * v[0] + 4 * v[1] - 1)
    assert_optimum(so.minimize(f, [sum(a**2 for a in v[:4]) <= 4]), sqrt(5) - 11)


def test_claims_on_a_sum_of_distances():
    f = distances(25)
    value = int(so.minimize(f).value)
    assert so.prove(f >= value).holds
    assert f.xreplace(so.prove(f >= value + 1).counterexample) < value + 1


@pytest.mark.parametrize("shares", [(20, 20, 20, 20, 20), (15, 20, 25, 10, 30), (50, 25, 50, 25)])
def test_cobb_douglas_spends_by_the_exponents(shares):
    f = sympy.prod(a ** Rational(p, 100) for a, p in zip(v, shares))
    goods = list(enumerate(zip(v, shares), 1))
    result = so.maximize(f, [sum(price * a for price, (a, _) in goods) <= 100])
    best = {a: Rational(100 * p, sum(shares) * price) for price, (a, p) in goods}
    assert_optimum(result, f.subs(best))


def test_a_counterexample_with_roots_has_small_numbers():
    claim = sum(map(sqrt, v[:5])) <= sqrt(sum(v[:5])) + 3
    point = so.prove(claim).counterexample
    assert not claim.xreplace(point)
    assert all(c.is_Rational and max(abs(c.p), c.q) <= 10 for c in point.values())


@pytest.mark.parametrize(
    ("claim", "given", "is_vacuous"),
    [
        (sqrt(x) + sqrt(y) >= 0, [sqrt(x) + sqrt(y) <= 1, x * y >= 2], True),
        (And(x >= -5, y >= -5), [Or(x > 1, y > 1), x**2 + y**2 <= 1], True),
        (And(x >= -5, y >= -5), [Or(x > 0, y > 1), x**2 + y**2 <= 1], False),
    ],
)
def test_a_claim_says_whether_it_is_vacuous(claim, given, is_vacuous):
    verdict = so.prove(claim, given)
    assert verdict.holds
    assert ("no point meets" in verdict.message) == is_vacuous


@pytest.mark.parametrize(
    ("f", "value"), [(1 / sin(x) + 8 / cos(x), 5 * sqrt(5)), (tan(x) + 4 / tan(x), 4)]
)
def test_a_pole_at_an_open_end(f, value):
    result = so.minimize(f, [x > 0, x < pi / 2])
    assert result.status == "optimal"
    assert result.lower <= value <= result.upper


def test_the_amplitude_of_a_wave():
    assert so.prove(y * cos(x) + z * sin(x) <= sqrt(y**2 + z**2)).holds
