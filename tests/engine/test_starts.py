"""`start=` is a hint: it can lead the search to a point, and changes no proved answer."""

import numpy as np
import pytest
import sympy as sp

import symopt as so

x, y = sp.symbols("x y")
i = sp.Symbol("i", integer=True)
# A well at the origin, and a deeper one whose basin is too narrow to hit by chance.
NEEDLE = (x**2 + y**2) / (1 + x**2 + y**2) - 1 / (1 + 10**14 * ((x - 37) ** 2 + (y + 11) ** 2)) * 5


@pytest.mark.parametrize(
    "start",
    [{x: 37, "y": -11.0}, [37, "-11"], [(0, 0), {x: 37, y: -11}], np.array([[0, 1], [37, -11]])],
)
def test_a_start_leads_to_a_hidden_well(start):
    assert so.minimize(NEEDLE, start=start, certify=False).value < -4
    assert so.maximize_many([-NEEDLE], start=start, certify=False)[0].value > 4


@pytest.mark.parametrize(
    ("f", "conditions", "start", "least"),
    [
        (x * y, [x**2 + y**2 <= 2], [[50, 50], [1e300, -(10**400)]], -1),
        (x + y + 1 / (x * y), [x > 0, y > 0], [0, 0], 3),
        ((x - 1) ** 4 + (3 * i - x) ** 2 * i**2, [i >= -3, i <= 3], [0.5, 0.5], 0),
        (sp.cos(x), [x >= 0, x <= 4], [sp.pi, 99], -1),
    ],
)
def test_a_poor_start_does_no_harm(f, conditions, start, least):
    result = so.minimize(f, conditions, start=start)
    assert result.status == "optimal"
    assert result.lower <= least <= result.upper


@pytest.mark.parametrize(
    "start", [{x: 1}, [1, 2, 3], [x, 1], [np.nan, 1], {1, 2}, np.array(1.0), [[1, [2]], [1, 2]]]
)
def test_a_bad_start_is_named(start):
    with pytest.raises(so.InputError, match="start"):
        so.minimize(x**4 + y**4 - x * y, start=start)
