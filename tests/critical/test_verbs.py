import pickle

import numpy as np
import pytest
import sympy as sp
from sympy import Eq, Rational, cos, exp, pi, sin, sqrt

import symopt as so
from symopt import examples

x, y, z = sp.symbols("x y z")
QUARTICS = [examples.get(name) for name in examples.names("quartics")]
SMALL = [e for e in QUARTICS if len(e.variables) <= 3]
FALSE_MINIMUM = 2 * x**4 + y**4 - 3 * x**2 * y + y**2


@pytest.mark.parametrize("e", QUARTICS, ids=lambda e: e.name)
def test_counts_of_the_papers_problems(e):
    points = so.critical_points(e.expression, variables=e.variables)
    minima = [c for c in points if c.kind == "local_min"]
    assert (len(points), len(minima)) == (e.real_critical_points, e.local_minima)
    assert points.complete or len(e.variables) > 3
    assert all(c.proposition_2 == c.kind for c in points)
    assert abs(min(c.value for c in minima) - e.optimum) < 1e-24
    box = minima[0].box(60)
    middle = {v: (low + high) / 2 for v, (low, high) in box.items()}
    assert all(high - low <= Rational(1, 10**60) for low, high in box.values())
    assert all(abs(e.expression.diff(v).xreplace(middle)) < 1e-52 for v in e.variables)


@pytest.mark.parametrize("e", SMALL, ids=lambda e: e.name)
def test_exact_optima_of_the_papers_problems(e):
    exact = so.minimize(e.expression, variables=e.variables).exact()
    slack, minimal = abs(e.optimum) / 10**28, exact.minimal_polynomial
    assert minimal.eval(e.optimum - slack) * minimal.eval(e.optimum + slack) < 0
    assert minimal.is_irreducible and len(exact.points) == len(e.optimizers)


@pytest.mark.parametrize(
    ("f", "constraints", "value", "points"),
    [
        (x + y, [x**2 + y**2 <= 1], -sqrt(2), [(-sqrt(2) / 2, -sqrt(2) / 2)]),
        (x**2 * y**2 * (x**2 + y**2 - 1), [x >= 0, y >= 0], Rational(-1, 27), [(1 / sqrt(3),) * 2]),
        ((x - 1) ** 2 + (x * y - 2) ** 2, [], 0, [(1, 2)]),
        (x**2 + y**2 - sqrt(2) * x, [], Rational(-1, 2), [(sqrt(2) / 2, 0)]),
    ],
    ids=str,
)
def test_exact_optima_in_radicals(f, constraints, value, points):
    assert tuple(so.minimize(f, constraints).exact()) == (value, [{x: a, y: b} for a, b in points])


def test_exact_optima_with_integers_and_past_the_time_limit():
    n = sp.Symbol("n", integer=True)
    result = so.minimize(x**3 - n * x + n, [x >= 0, n >= 0, n <= 8])
    assert result.exact().point == {n: 8, x: 2 * sqrt(6) / 3}
    with pytest.raises(so.UndecidedError, match="time_limit"):
        so.minimize(examples.get("Q61").expression).exact(time_limit=0.3)


def test_proposition_2_is_flagged_where_it_is_wrong():
    c = so.classify(FALSE_MINIMUM, (0, 0))
    assert (c.kind, c.proposition_2, c.disagrees) == ("saddle", "local_min", True)
    assert "WRONG" in str(c) and c.hessian == sp.diag(0, 2) and c.value == 0
    t = c.witness.parameter
    assert FALSE_MINIMUM.subs(c.witness.rising).expand().as_leading_term(t).is_positive
    assert FALSE_MINIMUM.subs(c.witness.falling).expand().as_leading_term(t).is_negative
    assert pickle.loads(pickle.dumps(c)) == c
    irrational = so.classify((x**2 - 2) ** 2 + y**4 + y**3, (sqrt(2), 0))
    assert (irrational.kind, irrational.proposition_2) == ("saddle", "saddle")
    assert so.classify(x**3 + y**2, (0, 0)).proposition_2 is None


@pytest.mark.parametrize(
    "given", [1.41421, 2**0.5, np.float32(2**0.5), sqrt(2).evalf(40), "1.41421"]
)
def test_floats_stand_for_the_point_within_their_rounding(given):
    c = so.classify(x**3 - 6 * x + y**2, (given, 0.0))
    assert (c.kind, c.point) == ("local_min", {x: sqrt(2), y: 0}) and "rounding" in c.notes[-1]


@pytest.mark.parametrize("given", [1.4, 1.415, 2**0.5 + 1e-12, Rational(1414, 1000)])
def test_a_near_miss_is_not_critical(given):
    assert so.classify(x**3 - 6 * x + y**2, (given, 0.0)).kind == "not_critical"


def test_floats_at_degenerate_constrained_and_large_points():
    assert so.classify((x**2 - 2) ** 3 + y**2, (2**0.5, 0.0)).kind == "saddle"
    assert so.classify(x**2 + x / 10**9 + y**2, (0.0, 0.0)).kind == "not_critical"
    c = so.classify(x + y, (0.707107, 0.707107), [Eq(x**2 + y**2, 1)])
    assert (c.kind, c.multipliers) == ("local_max", (sqrt(2) / 2,))
    for name in ("Q38", "Q61"):
        result = so.minimize(examples.get(name).expression)
        for point in (result.x, result.point):
            assert so.classify(examples.get(name).expression, point).kind == "local_min"


def test_an_exact_optimizer_of_high_degree_can_be_classified():
    f = x**4 + y**4 - 4 * x * y + x
    assert so.classify(f, so.minimize(f).exact().point).kind == "local_min"


def test_constraints_and_multipliers():
    ends = so.critical_points(x**3 - 3 * x, [x >= -2, x <= 3])
    kinds = [(c.point[x], c.kind) for c in ends]
    assert kinds == [(-2, "local_min"), (-1, "local_max"), (1, "local_min"), (3, "local_max")]
    assert ends.complete and ends[0].multipliers == (9, 0) and ends[0].active == (x >= -2,)
    c = so.classify(x + y, (1, 2), [y >= 2 / x, x >= 1, x <= 5])
    assert c.multipliers is None and c.kind == "not_critical"
    c = so.classify(x + 2 * y, (2, 1), [y >= 2 / x, x >= 1])
    assert (c.kind, c.multipliers) == ("local_min", (2, 0))


@pytest.mark.parametrize(
    ("f", "ends", "expected"),
    [
        (x * exp(-x), (0, 4), [(0, "local_min"), (1, "local_max"), (4, "local_min")]),
        (cos(x), (0, 2 * pi), [(0, "local_max"), (pi, "local_min"), (2 * pi, "local_max")]),
        (
            x - sin(x),
            (-1, 7),
            [(-1, "local_min"), (0, "saddle"), (2 * pi, "saddle"), (7, "local_max")],
        ),
        (
            x * sin(x),
            (1, 3),
            [(1, "local_min"), (2.028757838110434, "local_max"), (3, "local_min")],
        ),
    ],
    ids=str,
)
def test_elementary_functions(f, ends, expected):
    points = so.critical_points(f, bounds=[ends])
    assert points.complete and [c.kind for c in points] == [kind for _, kind in expected]
    assert all(abs(c.point[x] - place) < 1e-14 for c, (place, _) in zip(points, expected))
    assert all(abs(c.value - f.subs(x, place)) < 1e-14 for c, (place, _) in zip(points, expected))
    assert abs(f.diff(x).subs(x, points[1].box(200)[x][0]).evalf(20, maxn=600)) < 1e-199


def test_an_exact_multiple_of_pi():
    assert so.critical_points(sin(x) ** 3, bounds=[(2, 4)])[1].point == {x: pi}


def test_a_kink_is_listed():
    points = so.critical_points(abs(x - 1) + exp(x) / 100, [x >= 0, x <= 2])
    assert points.complete and (points[1].point, points[1].kind) == ({x: 1}, "local_min")


@pytest.mark.parametrize(
    ("point", "constraints", "cause"),
    [
        ((1,), [], "2 coordinates"),
        ((pi, 0), [], "algebraic"),
        ((z, 0), [], "algebraic"),
        ((float("nan"), 0), [], "(?i)nan"),
        ((2, 0), [x <= 1], "violates"),
    ],
)
def test_bad_points_are_refused_by_name(point, constraints, cause):
    with pytest.raises(so.InputError, match=cause):
        so.classify(x**2 + y**2, point, constraints)


@pytest.mark.parametrize(("slope", "ends"), [(2, (0, 1)), (3, (1, 2))])
def test_an_end_is_kept_beside_the_point_in_its_cell(slope, ends):
    points = so.critical_points(exp(x) - slope * x, bounds=[ends])
    assert points.complete and [c.kind for c in points] == ["local_max", "local_min", "local_max"]
    assert (points[0].point[x], points[2].point[x]) == ends


@pytest.mark.parametrize(
    ("f", "ends", "inner"),
    [
        (x + 2 * sin(x), (0, 2 * pi), [2 * pi / 3, 4 * pi / 3]),
        (x ** Rational(2, 3) * (6 - x), (1, 5), [Rational(12, 5)]),
    ],
    ids=str,
)
def test_simple_points_of_elementary_functions_are_exact(f, ends, inner):
    assert [c.exact()[x] for c in so.critical_points(f, bounds=[ends])[1:-1]] == inner


def test_a_flat_stretch_is_named_once():
    points = so.critical_points(sin(x) ** 2 + cos(x) ** 2, bounds=[(0, 1)])
    assert not points.complete and points.continuum and points.message.endswith("from 0")


def test_an_exact_coordinate_among_floats_never_hides_the_critical_point():
    a, b = sp.symbols("a b")
    wells = sum(u**4 / 4 - u**2 / 2 - k * u for u, k in ((b, 1), (x, 2), (y, 3), (z, 5)))
    (minimum,) = so.critical_points(wells)
    f = wells + a**2 * (1 + x**2)
    assert so.classify(f, [0.0, *minimum.x]).kind == "local_min"
    mixed = so.classify(f, [0, *minimum.x])
    assert mixed.kind == "undecided" and "every coordinate as a float" in mixed.rule
    assert so.classify(wells + a**4, [0, *minimum.x]).kind != "not_critical"
    assert so.classify(wells + a**4, [Rational(1, 10**40), *minimum.x]).kind == "not_critical"


def test_a_point_in_one_text_is_told_to_be_a_tuple():
    with pytest.raises(so.InputError, match="use a tuple"):
        so.classify("x^2 + y^2", "(0, 0)")
