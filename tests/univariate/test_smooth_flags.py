"""What a result for an elementary function says beyond its certificate."""

import pytest
import sympy as sp
from sympy import Piecewise, Rational, cos, exp, pi, sin

import symopt as so

x = sp.Symbol("x")
UNIT = [x >= -1, x <= 1]


@pytest.mark.parametrize(
    ("f", "constraints"),
    [
        (Piecewise((exp(x), x > 0), (1 + Rational(1, 10**8) - x, True)), UNIT),
        (1 + sin(x) ** 20, [x > 0, x <= 1]),
        (Piecewise((1 + sin(x) ** 20, x > 0), (2, True)), UNIT),
    ],
    ids=["small jump", "flat at an open end", "flat at a jump"],
)
def test_an_approach_is_no_minimizer(f, constraints):
    result = so.minimize(f, constraints)
    assert result.status == "undecided" and not result.attained and not result.complete


@pytest.mark.parametrize(
    ("f", "constraints"),
    [
        (Piecewise((exp(x), x > 0), (1, True)), [x > -1, x < 1]),
        (Piecewise((sin(x), x > pi / 4), (cos(x), True)), [x >= 0, x <= 1]),
        (Piecewise((-cos(x), x > pi / 2), (cos(x), True)), [x >= 0, x <= 2]),
    ],
    ids=["plateau", "kink", "kink at the value 0"],
)
def test_a_minimizer_by_a_change_of_branch(f, constraints):
    assert so.minimize(f, constraints).status == "optimal"


def test_a_point_in_a_tiny_interval_keeps_its_digits():
    result = so.minimize(cos(10**30 * (x - 1)), [x >= 1, x <= 1 + Rational(4, 10**30)])
    assert result.complete and abs(10**30 * (Rational(result.point[x]) - 1) - pi) < 1e-6
