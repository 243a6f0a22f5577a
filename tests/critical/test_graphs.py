"""Critical points of functions with roots and kinks."""

import pytest
import sympy as sp

import symopt as so

x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("f", "point", "constraints", "kind"),
    [
        ("|x| + y^2", (0, 0), (), "local_min"),
        ("|x| + y^2", (1, 0), (), "not_critical"),
        ("|x| - |y|", (0, 0), (), "saddle"),
        ("max(x, y)", (0, 0), "x + y >= 0", "local_min"),
        ("min(1/x, x/(2 - y^2))", (sp.sqrt(2), 0), "y = 0", "local_max"),
        ("sqrt(1 + x^2 - y^2)", (0, 0), (), "saddle"),
        ("sqrt(x)(x - 1) + y^2", (0.333333, 0.0), (), "local_min"),
    ],
)
def test_kinds(f, point, constraints, kind):
    assert so.classify(f, point, constraints).kind == kind


def test_a_smooth_point_has_the_derivatives_of_the_formula():
    f = sp.sqrt(x) + sp.sqrt(y)
    c = so.classify(f, (1, 1), sp.Eq(x + y, 2))
    assert (c.point, c.value, c.inertia) == ({x: 1, y: 1}, 2, (0, 1, 0))
    assert c.multipliers == (f.diff(x).subs(c.point),) and c.active == (sp.Eq(x + y, 2),)
    assert c.hessian == sp.hessian(f, (x, y)).subs(c.point)


def test_a_kink_has_no_derivatives():
    c = so.classify("|x| + y^2", (0, 0))
    assert c.inertia is None and "kink" in c.notes[-1]
    with pytest.raises(so.UndecidedError):
        _ = c.hessian
    with pytest.raises(so.InputError, match="undefined at the point"):
        so.classify("sqrt(x) + y", (-1, 0))


def test_a_list_has_the_kinks_and_the_ends_of_the_domain():
    points = so.critical_points("|x^2 - 1|")
    assert [(c.point[x], c.value) for c in points] == [(-1, 0), (0, 1), (1, 0)] and points.complete
    points = so.critical_points("sqrt(x) + sqrt(y)", "x + y = 2")
    assert [str(c.kind) for c in points] == ["local_min", "local_max", "local_min"]


def test_a_negated_disjunction_is_two_constraints():
    c = so.classify("x + 2y", (0, 0), "not (x < 0 or y < 0); x <= 1")
    assert dict(zip(c.problem.constraints, c.multipliers)) == {x <= 1: 0, x >= 0: 1, y >= 0: 2}
