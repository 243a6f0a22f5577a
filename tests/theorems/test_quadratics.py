"""The exact machinery beneath the entries about quadratics, and how it reads an example."""

from itertools import product

import numpy as np
import pytest
import sympy as sp
from flint import fmpq
from sympy.abc import x, y

import symopt as so
from symopt.theorems import lucidi, martinez
from symopt.theorems.quadratics.matrices import array, inertia
from symopt.theorems.quadratics.numbers import MU, real_roots
from symopt.theorems.quadratics.sites import GivenPoint

PROBLEM = {"G": [[0, 0], [0, 0]], "g": [1, 1], "radius": 1}
ROOT = -sp.sqrt(2) / 2


@pytest.mark.parametrize("ball", [False, True])
def test_local_minimizers_agree_with_classify(ball):
    """The reasoning by chords is close to the papers' proofs, so it gets a second opinion."""
    for a, b, mu, point in product((-1, 0, 1), (-1, 0, 1, 2), (0, 1), ((1, 0), (1, 1))):
        G, g, level = [[a - mu, 0], [0, b - mu]], [-a * point[0], -b * point[1]], sum(point)
        q = ((a - mu) * x**2 + (b - mu) * y**2) / 2 + g[0] * x + g[1] * y
        constraint = (sp.Le if ball else sp.Eq)(x**2 + y**2, level)
        kind = so.classify(q, point, constraint).kind
        assert kind != "undecided"
        assert GivenPoint.read(G, g, sp.sqrt(level), point, ball=ball).is_local == (
            kind == "local_min"
        )


def test_numbers_of_different_fields_compare_exactly():
    two, fourth = real_roots(MU**2 - 2)[1], real_roots(MU**4 - 2)[1]
    assert fourth**2 == two and len({fourth**2, two, -two}) == 2
    assert fourth**2 < two + fmpq(1, 10**40) and 1 < fourth < two
    assert two * two == 2 and 2 / two == two


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[0, 1], [1, 0]], (1, 0)),
        ([[1, 1], [1, 1]], (0, 1)),
        ([[0, 0, 2], [0, 0, 0], [2, 0, 0]], (1, 1)),
    ],
)
def test_inertia(rows, expected):
    assert inertia(array(rows) * fmpq(1)) == expected


@pytest.mark.parametrize(
    "point",
    [
        (ROOT, ROOT),
        ["-sqrt(2)/2", "-1/sqrt(2)"],
        sp.Matrix([ROOT, sp.CRootOf(2 * x**2 - 1, 0)]),
        np.array([ROOT, ROOT]),
        {x: ROOT, y: ROOT},
        {"x2": ROOT, "x10": ROOT},
    ],
)
def test_ways_to_write_an_irrational_point(point):
    report = martinez.theorem_2_2.check(**PROBLEM, point=point)
    assert report.holds is True
    assert report.hypotheses[0].quantities == {"mu": sp.sqrt(2)}


@pytest.mark.parametrize(
    "entry", [martinez.theorem_2_1, martinez.theorem_2_2, lucidi.proposition_4_1]
)
def test_a_rounded_point_is_not_stationary_and_gets_a_hint(entry):
    for point in ([float(ROOT)] * 2, [-0.707, -0.707], [ROOT.evalf(30)] * 2):
        report = entry.check(**PROBLEM, point=point)
        assert report.applicable is False and "critical_points" in str(report)
    assert "hint" not in str(entry.check(**PROBLEM, point=[0.6, -0.8]))


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ({"G": [[0, 1], [0, 0]]}, "give \\(G"),
        ({"G": [[0, 1], [1]]}, "give 2 number"),
        ({"G": [1, 2]}, "give a list"),
        ({"G": None}, "give a list"),
        ({"G": []}, "give a list"),
        ({"G": [[sp.sqrt(2), 0], [0, 1]]}, "give a fraction"),
        ({"g": [1]}, "give 2 number"),
        ({"g": [float("nan"), 0]}, None),
        ({"g": [None, 0]}, "give a number"),
        ({"radius": -1}, "give a positive"),
        ({"radius": "1 + sqrt(2)"}, "rational square"),
        ({"radius": None}, "give a number"),
        ({"point": [1]}, "give 2 number"),
        ({"point": None}, "give a list"),
        ({"point": "10"}, "give a list"),
        ({"point": [[1, 0], [0, 1]]}, None),
        ({"point": {y: 1, x: 0}}, "give a list"),
        ({"point": [sp.pi, 0]}, "give a rational"),
        ({"point": [x, 0]}, "give a rational"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(change, remedy):
    with pytest.raises(so.InputError, match=remedy):
        martinez.theorem_2_3.check(**PROBLEM | {"point": [1, 0]} | change)


@pytest.mark.parametrize("name", so.theorems.names("martinez") + so.theorems.names("lucidi"))
def test_no_argument_may_be_none(name):
    entry = so.theorems.get(name)
    example = PROBLEM | {"point": [1, 0], "other": [1, 0], "direction": [1, 0], "mu": 1}
    example |= {"lower": 0, "upper": 1, "epsilon": 1, "A": [[1, 0]], "b": [0], "theta": 1}
    example |= {"f": "x + y", "constraints": "x <= 1"}
    for missing in entry.arguments:
        with pytest.raises(so.InputError):
            entry.check(*(None if key == missing else example[key] for key in entry.arguments))
