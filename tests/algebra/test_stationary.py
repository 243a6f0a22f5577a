"""Fritz John points that are known from geometry."""

from itertools import product

import pytest
from flint import fmpq

from symopt.algebra.effort import Effort, TooHard
from symopt.algebra.objectives import Objective, squared_norm
from symopt.algebra.stationary import stationary_points
from symopt.budget import Budget
from symopt.checker.refutations import System

ONE = {(): fmpq(1)}
CUBE = tuple(({(): fmpq(1), (i,): fmpq(s)}, ">=") for i in range(3) for s in (1, -1))


def points(top, conditions=(), bottom=ONE, units=1e7):
    effort = Effort(units, Budget.start())
    found = stationary_points(Objective(top, bottom), System(3, conditions), 3, effort)
    return found and [point.as_exprs() for point in found]


@pytest.mark.parametrize("conditions", [CUBE, CUBE + CUBE[:3]])
def test_each_face_of_a_cube_has_its_centre_once(conditions):
    assert points(squared_norm(3), conditions) == list(product((-1, 0, 1), repeat=3))


def test_complex_zeros_of_a_denominator_do_no_harm():
    assert points({(0,): fmpq(1)}, bottom=squared_norm(3) | ONE) == [(-1, 0, 0), (1, 0, 0)]


def test_a_continuum_and_a_lack_of_effort_are_told_apart():
    assert points({(0,): fmpq(1)}, CUBE) is None
    with pytest.raises(TooHard):
        points(squared_norm(3), CUBE, units=100)
