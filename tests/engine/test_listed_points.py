"""Each word beside the certificate: the points, their digits, `complete` and the trace."""

import pickle
import random

import mpmath
import pytest
import sympy as sp

import symopt as so

x, y, z = sp.symbols("x y z")
n = sp.Symbol("n", integer=True)


def places(result):
    return [tuple(point.values()) for point in result.points]


@pytest.mark.parametrize(
    ("objective", "curve", "cusp"),
    [("x", "y^2 + x^4 - x^3 = 0", (0, 0)), ("y", "(x - 1)^2 + (y - 2)^6 = (y - 2)^5", (1, 2))],
)
def test_no_infeasible_point_beside_a_cusp_is_listed(objective, curve, cusp):
    result = so.minimize(objective, curve, time_limit=20)
    assert places(result) == [cusp]


@pytest.mark.parametrize("power", [30, 90])
@pytest.mark.parametrize("side", [1, -1])
def test_integer_cases_that_nearly_tie_are_told_apart(power, side):
    result = so.minimize(1 + side * n / 10**power + (x**2 - 2) ** 2 + x, [n >= -2, n <= 2])
    assert result.status == "optimal"
    assert [point[n] for point in result.points] == [-2 * side]


@pytest.mark.parametrize("power", [13, 25, 60])
def test_only_an_exact_coordinate_is_a_rational(power):
    tilt = sp.Rational(1, 10**power)
    (point,) = so.minimize((x**2 - 1) ** 2 + (y - 3) ** 2 + x * tilt).points
    truth = min(sp.real_roots(4 * x**3 - 4 * x + tilt))
    assert point[x].is_Float and abs(point[x] - truth.evalf(80)) < 1e-35
    assert point[y].is_Rational and point[y] == 3


@pytest.mark.parametrize(
    ("objective", "polynomial"),
    [("(x^3 - x - 1)^4 + (y - x)^2", x**3 - x - 1), ("(x^3 - 2)^4 + (y - x)^4", x**3 - 2)],
)
def test_the_digits_of_a_degenerate_minimizer_are_right(objective, polynomial):
    (point,) = so.minimize(objective).points
    (truth,) = sp.real_roots(polynomial)
    for value in point.values():
        assert abs(sp.Rational(value) - truth.evalf(100)) < 4 * sp.S(2) ** -value._prec


def test_complete_means_a_point_for_each_of_two_close_minimizers():
    result = so.minimize("(x^2 - 2/10^16)^2 (1 + y^2) + (y - x)^2 + (y - x)^4", time_limit=5)
    assert not result.complete or len(result.points) == 2


def test_the_trace_of_a_maximum_has_the_objectives_values():
    for result, top in (
        (so.maximize("x y", "x + y <= 2, x, y >= 0"), 1),
        (so.maximize("5 - x^4 - y^4 - (x - y)^2"), 5),
    ):
        values = [step.value for step in result.trace if step.value is not None]
        assert values and values == pytest.approx([top] * len(values))


@pytest.mark.parametrize(
    ("objective", "constraints", "status"),
    [
        ("x^2*y/(y+1)", "x^2+y^2<=2", "unbounded"),
        ("x^2*y/(y-1)", "x^2+y^2<=3", "unbounded"),
        ("(a^2+b^2+c^2)/(a*b+b*c+c*a)", "a, b, c > 0", "optimal"),
    ],
)
def test_no_failure_of_a_float_routine_reaches_the_user(objective, constraints, status):
    assert so.minimize(objective, constraints).status == status


def test_a_counterexample_cannot_be_changed_in_place():
    for verdict in (so.prove(x**2 >= x), so.prove(x * y >= 0)):
        before = str(verdict), verdict.counterexample
        with pytest.raises(TypeError, match="cannot be changed"):
            verdict.counterexample[x] = 77
        assert (str(verdict), verdict.counterexample) == before
        assert pickle.loads(pickle.dumps(verdict)).counterexample == before[1]


@pytest.mark.parametrize("seed", range(12))
def test_listed_points_agree_with_newtons_method_in_high_precision(seed):
    rng = random.Random(seed)
    monomials = [x**i * y**j for i in range(4) for j in range(4 - i) if i + j]
    f = x**4 + y**4 + sum(sp.Rational(rng.randint(-9, 9), rng.randint(1, 4)) * m for m in monomials)
    g = rng.randint(1, 5) - x**2 - 2 * y**2 + x * y
    result = so.minimize(f, [g >= 0] * (seed % 2))
    assert result.status == "optimal" and result.complete
    with mpmath.workdps(90):
        for point in result.points:
            start = [mpmath.mpf(sp.Rational(c).p) / sp.Rational(c).q for c in point.values()]
            is_active = seed % 2 and abs(g.subs(point)) < 1e-25
            parallel = f.diff(x) * g.diff(y) - f.diff(y) * g.diff(x)
            equations = [g, parallel] if is_active else [f.diff(x), f.diff(y)]
            truth = mpmath.findroot(sp.lambdify((x, y), equations, "mpmath"), start)
            for c, near, true in zip(point.values(), start, truth):
                error = 1e-80 if c.is_Rational else 4 * abs(true) * mpmath.mpf(2) ** -c._prec
                assert abs(near - true) <= error + 1e-80
