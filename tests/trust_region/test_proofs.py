import random

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize, rosen, rosen_der, rosen_hess, rosen_hess_prod
from sympy import Eq, Rational

import symopt as so

x, y, z = sp.symbols("x y z")


def planted(n, case, seed):
    """A rotated problem on the unit ball with a known minimum, in rationals."""
    rng = random.Random(seed)
    u = sp.Matrix([rng.randint(1, 4) for _ in range(n)])
    rotation = sp.eye(n) - 2 * u * u.T / u.dot(u)
    spectrum = sp.diag(-3, *(rng.randint(-2, 5) for _ in range(n - 1)))
    w = sp.Matrix([rng.randint(1, 4) for _ in range(n)])
    s = sp.eye(n)[:, 0] - 2 * w * w[0] / w.dot(w)
    mu = 3 + {"easy": 1, "near": Rational(1, 10**14), "hard": 0}[case]
    g = -(spectrum + mu * sp.eye(n)) * s
    return rotation * spectrum * rotation, rotation * g, g.dot(s) + s.dot(spectrum * s) / 2


@pytest.mark.parametrize("case", ["easy", "near", "hard"])
@pytest.mark.parametrize("n", [2, 5, 12])
@pytest.mark.parametrize("on_sphere", [False, True])
def test_planted_minima_are_proved(case, n, on_sphere):
    hessian, gradient, value = planted(n, case, n)
    found = so.trust_region.solve(
        hessian, gradient, 1, on_sphere=on_sphere, certify=True, digits=30
    )
    assert found.status == "optimal" and so.verify(found.certificate)
    assert found.lower <= value <= found.upper <= found.lower + abs(value) / 10**30
    assert found.value == pytest.approx(float(value), rel=1e-10)
    assert found.lower == found.upper or case != "easy"


@pytest.mark.parametrize("relation", [sp.Le, Eq])
@pytest.mark.parametrize("size", [1, Rational(1, 10**12), 10**12])
def test_minimize_recognises_an_ellipsoid_anywhere(relation, size, squares_expand):
    f = size * (x * y - z**2 + 3 * x - y / 7)
    ellipsoid = relation(2 * (x - 1000) ** 2 + (x - 1000) * y + y**2 + (z + Rational(1, 3)) ** 2, 5)
    result = so.minimize(f, [ellipsoid], digits=100)
    assert result.status == "optimal" and result.complete and result.trace[0].rule == "trust region"
    assert result.upper - result.lower <= abs(result.upper) / 10**100
    other = so.minimize(f, [ellipsoid], method="sos")
    assert other.lower <= result.upper and result.lower <= other.upper
    assert np.allclose(result.x, other.x, rtol=1e-12)
    squares_expand(result.certificate, f - result.lower)
    flipped = so.maximize(-f, [ellipsoid], digits=100)
    assert (flipped.lower, flipped.upper) == (-result.upper, -result.lower)


def test_interior_and_empty_and_tied_cases():
    inside = so.minimize((x - 1) ** 2 + 3 * y**2 + x * y, [x**2 + y**2 <= 4])
    assert inside.value == Rational(-1, 11) and inside.complete
    assert so.minimize(x * y, [x**2 + y**2 <= -1]).status == "infeasible"
    tied = so.maximize(x * y, [x**2 + y**2 <= 1])
    assert tied.value == Rational(1, 2) and len(tied.points) == 2 and tied.complete


def test_a_larger_hard_case_has_two_points():
    v = sp.symbols("x0:12")
    f = sum((k - 3) * a**2 + k * a / 50 for k, a in enumerate(v))
    result = so.minimize(f, [sum(a**2 for a in v) <= 2], digits=40)
    expected = -6 - sum(Rational(k, 50) ** 2 / (4 * k) for k in range(1, 12))
    assert result.status == "optimal" and result.lower <= expected <= result.upper
    assert len(result.points) == 2 and result.attained


@pytest.mark.parametrize(("n", "seed"), [(2, 0), (3, 1), (4, 2), (5, 3), (6, 4)])
def test_two_balls_are_proved(n, seed):
    rng = np.random.default_rng(seed)
    hessian, a = rng.integers(-5, 6, (2, n, n))
    gradient, b = rng.integers(-3, 4, (2, n))
    found = so.trust_region.two_ball(hessian + hessian.T, gradient, 2, a, b, 6, certify=True)
    assert found.status == "optimal" and so.verify(found.certificate)
    assert found.value == pytest.approx(float(found.upper), rel=1e-8)


@pytest.mark.parametrize("n", [2, 4, 6])
def test_two_balls_with_a_gap_in_the_plain_relaxation(n):
    """The minimum is -4, but no multiples of the two constraints make a bound over -4.25."""
    v = sp.symbols(f"s1:{n + 1}")
    hessian = sp.diag(sp.Matrix([[-8, 2], [2, -4]]), *range(1, n - 1))
    gradient, scales = [1, 1] + [0] * (n - 2), [Rational(3, 2), Rational(1, 2)] + [1] * (n - 2)
    # 6 = 4 + 1 + 1 and 2 = 1 + 1 write the ellipsoid's weights as sums of rational squares.
    rows = [[2, 0], [1, 0], [1, 0], [0, 1], [0, 1]]
    a = sp.diag(sp.Matrix(rows) / 2, *[1] * (n - 2))
    assert sp.expand((a * sp.Matrix(v)).dot(a * sp.Matrix(v))) == sum(
        w * s**2 for w, s in zip(scales, v)
    )
    found = so.trust_region.two_ball(hessian, gradient, 1, a, [0] * a.rows, 1, certify=True)
    assert found.status == "optimal" and found.lower <= -4 <= found.upper
    assert found.value == pytest.approx(-4)
    for mu, rho in np.random.default_rng(0).uniform(0, 6, (500, 2)):
        shifted = np.array(hessian, dtype=float) / 2 + np.diag(
            mu + rho * np.array(scales, dtype=float)
        )
        if np.linalg.eigvalsh(shifted)[0] > 0:
            assert -mu - rho - gradient @ np.linalg.solve(shifted, gradient) / 4 < -4.249


@pytest.mark.parametrize(
    "given",
    [
        {"jac": rosen_der, "hess": rosen_hess},
        {"jac": rosen_der, "hessp": rosen_hess_prod},
        {"jac": rosen_der},
        {},
    ],
)
def test_as_a_method_for_scipy(given):
    seen = []
    found = minimize(
        rosen, [-1.2, 1], method=so.trust_region.scipy_method, callback=seen.append, **given
    )
    assert found.success and np.allclose(found.x, 1, atol=1e-4) and len(seen) == found.nit


def test_the_scipy_method_leaves_a_saddle_and_refuses_bounds():
    def f(s, depth):
        return (s[0] ** 2 - depth) ** 2 + s[1] ** 2

    found = minimize(f, [0, 0], args=(4,), method=so.trust_region.scipy_method)
    assert found.success and np.allclose(abs(found.x), [2, 0], atol=1e-5)
    with pytest.raises(so.InputError, match="bounds"):
        minimize(f, [0, 0], args=(4,), method=so.trust_region.scipy_method, bounds=[(0, 1)] * 2)


def test_a_minimizer_that_floats_miss_comes_from_the_proof():
    hessian = sp.Matrix([[1, 1], [1, 1 - Rational(1, 10**20)]])  # singular in floats
    found = so.trust_region.solve(hessian, [0, 0], 10**10, certify=True)
    assert (found.status, found.method) == ("optimal", "proof")
    assert found.value == pytest.approx(-0.25) and found.multiplier * 1e20 == pytest.approx(0.5)
    assert np.allclose(sorted(found.points[:, 0]), [-(10**10) / 2**0.5, 10**10 / 2**0.5])


@pytest.mark.parametrize(("theta", "status"), [(0.5, "undecided"), (2, "optimal")])
def test_the_point_of_algorithm_4_1_is_optimal_only_if_it_reaches_the_bounds(theta, status):
    data = np.zeros((2, 2)), [1, 0], 1, np.eye(2), [0, 0], theta
    found = so.trust_region.two_ball(*data, method="martinez", certify=True)
    assert found.status == status and float(found.lower) == pytest.approx(-min(theta, 1))


@pytest.mark.parametrize("options", [{"time_limit": "soon"}, {"seed": -1}])
def test_the_escape_step_checks_its_options(options):
    with pytest.raises(so.InputError, match=next(iter(options))):
        so.trust_region.escape_step([[-2, 0], [0, 1]], [0, 1], 1, [0, -1], **options)
