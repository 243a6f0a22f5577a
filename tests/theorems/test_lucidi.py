import pytest
import sympy as sp

from symopt.theorems import lucidi

G = [[-2, 0], [0, 1]]


@pytest.mark.parametrize(
    ("g", "point", "direction", "new"),
    [
        ([1, 0], [1, 0], [0, 0], (-1, 0)),
        ([0, 0], [0, 0], [1, 1], (sp.sqrt(2) / 2, sp.sqrt(2) / 2)),
        ([0, -1], [0, 1], [1, 1], (-1, 0)),
        ([0, -1], [0, 1], [1, 0], (-1, 0)),
    ],
    ids=["opposite", "inside", "oblique", "tangent"],
)
def test_each_way_of_escape(g, point, direction, new):
    report = lucidi.proposition_3_4.check(G, g, 1, point, direction)
    assert report.holds is True
    assert report.conclusion.quantities["new point"] == new


def test_the_bound_on_epsilon_is_strict():
    bound = sp.Rational(16, 8 * 2 + 3 + 5)
    assert lucidi.proposition_4_2_v.check(G, [1, 0], 1, bound).applicable is False
    assert lucidi.proposition_4_2_v.check(G, [1, 0], 1, bound - sp.Rational(1, 10**30)).holds
    assert lucidi.proposition_4_2_v.check(G, [1, 0], 1, 0).applicable is False


@pytest.mark.parametrize(
    ("matrix", "g", "point", "minimizes"),
    [
        ([[-2, 0], [0, -1]], [1, 0], [1, 0], False),
        ([[-1, 0], [0, -1]], [0, 0], [1, 0], True),
        ([[-1, 0], [0, 1]], [1, 0], [1, 0], False),
    ],
    ids=["quartic descent", "circle of minimizers", "seam"],
)
def test_degenerate_stationary_points_of_the_merit_function(matrix, g, point, minimizes):
    assert lucidi.proposition_4_5.check(matrix, g, 1, point, 0.1).applicable is minimizes


def test_the_second_order_matrix_is_the_merit_functions_hessian():
    example = ([[-2, 1], [1, 1]], [1, -1], 1, [1, 0], 0.1)
    hessian = lucidi.proposition_4_2_iii.check(*example).conclusion.quantities["Hessian"]
    assert lucidi.proposition_5_1.check(*example).conclusion.quantities["matrix"] == hessian
