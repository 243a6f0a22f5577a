"""Under certify=True the floats are the proof's: near ties, whose winner is known by symmetry."""

from dataclasses import replace

import numpy as np
import pytest
from sympy import Integer

from symopt import Status, minimize
from symopt.results.witnessed import proved_points
from symopt.trust_region import solve, two_ball

TILTS = [1e-11, -1e-13, 1e-13, 1e-15, -1e-17, 1e-19]
SIDE = 8**0.5 / 3


def assert_within_bounds(found):
    assert found.status == "optimal"
    assert float(found.lower) <= found.value <= float(found.upper)


@pytest.mark.parametrize("tilt", TILTS)
def test_two_balls_give_the_lower_of_two_near_ties(tilt):
    found = two_ball(np.diag([-2, 1]), [tilt, 1], 1, np.eye(2), [0, 0], 2, certify=True)
    assert_within_bounds(found)
    assert found.x == pytest.approx([-np.sign(tilt) * SIDE, -1 / 3])
    assert found.points.tolist() == [found.x.tolist()]
    assert found.multipliers == pytest.approx((2, 0))


@pytest.mark.parametrize("tilt", TILTS)
def test_a_near_tie_on_the_second_ball(tilt):
    found = two_ball(np.diag([-2, 2]), [tilt, 0], 1, [[1, 0]], [0], 0.5, certify=True)
    assert_within_bounds(found)
    assert found.points == pytest.approx(np.array([[-np.sign(tilt) / 2, 0]]))
    assert found.multipliers == pytest.approx((0, 2))


@pytest.mark.parametrize("size", [2, 12])
@pytest.mark.parametrize("tilt", [*TILTS, -1e-30, 1e-30])
def test_a_nearly_hard_case_has_one_minimizer(tilt, size):
    gradient = [tilt, 1] + [0] * (size - 2)
    found = solve(np.diag([-2] + [1] * (size - 1)), gradient, 1, certify=True)
    assert_within_bounds(found)
    assert found.x[:2] == pytest.approx([-np.sign(tilt) * SIDE, -1 / 3])
    assert len(found.points) == 1 and not found.hard_case
    assert found.multiplier == pytest.approx(2) and found.residual < 1e-14


@pytest.mark.parametrize(
    ("diagonal", "gradient", "directions", "multiplier"),
    [
        ([-2, 1], [0, 1], 1, 2),
        ([-2, -2, 1], [0, 0, 1], 2, 2),
        ([-2, -1.999999999999999, 1], [0, 0, 1], 1, 2),
        ([-2] * 3 + [1] * 7, [0] * 9 + [1], 3, 2),
        ([0, 2], [0, 1], 1, 0),
        ([0, 0], [0, 0], 2, 0),
        ([1, 2], [0, 1], 0, 0),
    ],
)
def test_the_set_of_minimizers_has_its_true_size(diagonal, gradient, directions, multiplier):
    hessian = np.diag(diagonal)
    found = solve(hessian, gradient, 1, certify=True)
    assert_within_bounds(found)
    assert found.directions.shape[1] == directions and found.hard_case == bool(directions)
    assert found.multiplier == pytest.approx(multiplier, abs=0)
    for x in found.points:
        assert x @ x <= 1 + 1e-15
        assert x @ (gradient + hessian @ x / 2) == pytest.approx(found.value, abs=1e-15)


@pytest.mark.parametrize("seed", range(6))
def test_few_digits_of_proof_leave_the_point_as_accurate_as_floats(seed):
    rng = np.random.default_rng(seed)
    half, gradient, lens = rng.integers(-4, 5, (3, 3)), rng.integers(1, 5, 3), np.diag([1, 2, 3])
    for verb, rest in ((solve, ()), (two_ball, (lens, [0, 0, 1], 2))):
        found = verb(half + half.T, gradient, 1, *rest, certify=True, digits=1)
        assert_within_bounds(found)
        plain = verb(half + half.T, gradient, 1, *rest)
        assert found.x == pytest.approx(plain.x, abs=1e-12)
        assert found.value == pytest.approx(plain.value, abs=1e-12)


def test_short_of_a_proof_a_value_out_of_bounds_gives_way_to_the_witness():
    undecided = replace(minimize("(x - 1)^2 + y^2 + 3"), status=Status.UNDECIDED, lower=Integer(2))
    assert proved_points(undecided, 2.5) == []
    assert proved_points(undecided, 3.5) == proved_points(undecided, 1.5) == [[1, 0]]
