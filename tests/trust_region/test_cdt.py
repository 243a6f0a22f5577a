"""The two-ball problem against sampling, a local solver from many starts, and known answers."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import minimize

from symopt import SymoptError
from symopt.budget import Budget
from symopt.trust_region.cdt import TwoBall, algorithm_4_1, search_two_ball


def search(*data, seconds=None):
    return search_two_ball(TwoBall.read(*data), np.random.default_rng(0), Budget.start(seconds))


def random_problem(rng, n, m):
    """Concave objectives and nearly centred ellipsoids, which often give the dual a gap."""
    root, A = rng.normal(size=(n, n)), rng.normal(size=(m, n))
    hessian = -root @ root.T if rng.random() < 0.5 else root + root.T
    b = rng.normal(size=m) * rng.choice([0.1, 0.5])
    inside = rng.normal(size=n)
    theta = np.linalg.norm(A @ inside * (0.5 / np.linalg.norm(inside)) + b) + 0.05
    return hessian, rng.normal(size=n) * rng.choice([0.1, 1]), 1.0, A, b, theta


def violation(x, radius, A, b, theta):
    return max(np.linalg.norm(x) - radius, np.linalg.norm(A @ x + b) - theta)


def multistart(rng, starts, hessian, gradient, radius, A, b, theta):
    constraints = {
        "type": "ineq",
        "fun": lambda s: [radius**2 - s @ s, theta**2 - (A @ s + b) @ (A @ s + b)],
        "jac": lambda s: [-2 * s, -2 * A.T @ (A @ s + b)],
    }
    runs = [
        minimize(
            lambda s: (s @ gradient + s @ hessian @ s / 2, gradient + hessian @ s),
            start,
            jac=True,
            method="SLSQP",
            constraints=constraints,
            tol=1e-12,
        )
        for start in rng.normal(size=(starts, len(gradient)))
    ]
    return min((r.fun for r in runs if violation(r.x, radius, A, b, theta) < 1e-9), default=np.inf)


def assert_feasible_and_stationary(found, hessian, gradient, radius, A, b, theta):
    x, (mu, rho) = found.x, found.multipliers
    assert violation(x, radius, A, b, theta) < 1e-11 and min(mu, rho) >= 0
    assert hessian @ x + gradient + mu * x + rho * A.T @ (A @ x + b) == pytest.approx(0, abs=1e-7)


def test_no_local_search_does_better():
    rng = np.random.default_rng(0)
    for _ in range(30):
        data = random_problem(rng, rng.integers(1, 7), rng.integers(1, 8))
        found = search(*data)
        assert_feasible_and_stationary(found, *data)
        assert found.value <= multistart(rng, 6, *data) + 1e-7


@pytest.mark.parametrize("n", [2, 3, 4, 6, 10])
def test_planted_gaps(n):
    # The Lagrangian's two minimizers, centre ± reach, lie on opposite sides of the cylinder.
    rng = np.random.default_rng(n)
    A, b = rng.normal(size=(n - 1, n)), 0.3 * rng.normal(size=n - 1)
    lagrangian = np.diag(np.r_[0, rng.uniform(0.1, 2, n - 1)])
    centre = np.r_[0, rng.uniform(-0.3, 0.3, n - 1)]
    reach = np.eye(n)[0] * (1 - centre @ centre) ** 0.5
    theta = np.mean([np.linalg.norm(A @ (centre + sign * reach) + b) for sign in (1, -1)])
    data = lagrangian - np.eye(n) - A.T @ A, -lagrangian @ centre - A.T @ b, 1, A, b, theta
    found = search(*data)
    assert_feasible_and_stationary(found, *data)
    assert "gap" in str(found.trace) and found.value <= multistart(rng, 8, *data) + 1e-7


@pytest.mark.parametrize(("scale", "unit"), [(1, 1), (1e150, 1), (1e-150, 1e100), (1, 1e-100)])
def test_a_gap_with_two_minimizers(scale, unit):
    # The boundaries meet at (±1, ±1)/√2, where the values are -4, -4 and -2 ± √2.
    hessian, A = np.array([[-8, 2], [2, -4]]) * scale, np.diag([1.5, 0.5]) ** 0.5
    found = search(hessian, np.ones(2) * scale * unit, unit, A, [0, 0], unit)
    assert found.value / scale / unit**2 == pytest.approx(-4, rel=1e-12)
    assert sorted(found.points[:, 0] / unit) == pytest.approx([-(0.5**0.5), 0.5**0.5])
    assert "gap" in str(found.trace)


@pytest.mark.parametrize("method", [search, lambda *data: algorithm_4_1(TwoBall.read(*data))])
def test_the_local_nonglobal_minimizer_can_win(method):
    found = method(np.diag([-4, 1]), [1, 0], 1, np.eye(2), [-1, 0], 1)
    assert found.x == pytest.approx([1, 0]) and found.multipliers == pytest.approx((3, 0))
    assert "local-nonglobal" in str(pickle.loads(pickle.dumps(found)).trace)


def test_a_continuum_of_minimizers_is_searched_for_a_feasible_one():
    found = search(-np.eye(3), np.zeros(3), 1, np.eye(3), -np.ones(3) / 3**0.5, 0.01)
    assert found.value == pytest.approx(-0.5, rel=1e-13)


def test_algorithm_4_1_satisfies_4_2_and_leaves_its_input():
    rng = np.random.default_rng(1)
    for _ in range(40):
        data = random_problem(rng, rng.integers(1, 7), rng.integers(1, 8))
        before = pickle.dumps(data)
        found = algorithm_4_1(TwoBall.read(*data))
        assert_feasible_and_stationary(found, *data)
        assert found.value >= search(*data).value - 1e-11
        rounds = len(found.trace) - 1
        assert found.multipliers[1] == pytest.approx(2 * 10**rounds if rounds else 0)
        assert pickle.dumps(data) == before


@pytest.mark.parametrize("theta", [0, 1e-14, 1e-11, 1e-8])
def test_a_thin_set_is_nearly_its_axis(theta):
    rng = np.random.default_rng(2)
    for _ in range(5):
        hessian, gradient, _, A, _, _ = random_problem(rng, 4, 2)
        centre = A.T @ rng.normal(size=2)
        centre *= 0.6 / np.linalg.norm(centre)
        angles = np.linspace(0, 2 * np.pi, 20_000)
        circle = centre + 0.8 * np.c_[np.cos(angles), np.sin(angles)] @ null_space(A).T
        sampled = (circle * (gradient + circle @ hessian / 2)).sum(axis=1).min()
        found = search(hessian, gradient, 1, A, -A @ centre, theta)
        assert found.value <= sampled + 1e-12
        assert violation(found.x, 1, A, -A @ centre, theta) < 1e-13


@pytest.mark.parametrize(
    ("A", "b", "theta", "point"),
    [
        (np.eye(2), [-3, -4], 4, [0.6, 0.8]),
        ([[3, 4]], [-7], 2, [0.6, 0.8]),
        ([[1, 0], [0, 0]], [0, 2], 2, [0, -1]),
        ([[0, 0]], [1], 1, [0, -1]),
    ],
)
def test_touching_is_told_from_missing(A, b, theta, point):
    assert search(np.zeros((2, 2)), [0, 1], 1, A, b, theta).x == pytest.approx(point, abs=1e-7)
    with pytest.raises(SymoptError, match="empty"):
        TwoBall.read(np.zeros((2, 2)), [0, 1], 1, A, b, theta - Fraction(1, 10**40))


def test_dependent_equations_are_decided_exactly():
    A = [[0.1, 0.2], [0.3, 0.6]]
    assert search(np.eye(2), [0, 0], 1, A, [0.1, 0.3], 0).x == pytest.approx([-0.2, -0.4])
    with pytest.raises(SymoptError, match="empty"):
        TwoBall.read(np.eye(2), [0, 0], 1, A, [0.1, 0.1 + 0.2], 0)


def test_without_time_the_point_is_still_feasible():
    data = random_problem(np.random.default_rng(3), 5, 3)
    found = search(*data, seconds=0)
    assert violation(found.x, *data[2:]) < 1e-12 and found.trace[-1].rule == "out of time"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"A": np.eye(3)}, "shape"),
        ({"b": [0, np.nan]}, "NaN"),
        ({"theta": -1}, "theta"),
        ({"radius": 0}, "radius"),
        ({"b": [5, 0]}, "empty"),
        ({"theta": 0}, "interior"),
    ],
)
def test_bad_input_is_named(change, cause):
    data = {"hessian": np.eye(2), "gradient": [1, 1], "radius": 1}
    data |= {"A": np.eye(2), "b": [0, 0], "theta": 1}
    with pytest.raises(SymoptError, match=cause):
        algorithm_4_1(TwoBall.read(**data | change))
