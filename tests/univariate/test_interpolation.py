"""Interpolants, their minimizers, the error bounds, and the input."""

import dataclasses
import itertools
import math
import pickle
import re

import mpmath
import numpy as np
import pytest
import sympy
from numpy.polynomial import Chebyshev

import symopt as so
from symopt.errors import InputError
from symopt.univariate.interpolation import maximize_interpolant, minimize_interpolant

pytestmark = pytest.mark.filterwarnings("error")
both_methods = pytest.mark.parametrize("method", ["roots", "sdp"])
x, y = sympy.symbols("x y")


@both_methods
@pytest.mark.parametrize("degree", [1, 2, 3, 4, 7, 20, 33, 64])
def test_random_series_against_numpy(degree, method):
    rng = np.random.default_rng(degree)
    for _ in range(6):
        p = Chebyshev(rng.normal(size=degree + 1), domain=(-3, 5))
        places = np.append(np.clip(p.deriv().roots().real, -3, 5), [-3, 5])
        found = minimize_interpolant(p, (-3, 5), degree=degree, method=method)
        assert found.converged
        assert found.value == pytest.approx(p(places).min(), abs=1e-11)
        assert found.x == pytest.approx(places[p(places).argmin()], abs=1e-9)


@both_methods
@pytest.mark.parametrize(
    ("f", "interval", "value", "points"),
    [
        (1 - x**2, (-1, 1), 0, [-1, 1]),  # a moment matrix of full rank
        ((1 - x**2) * x**2, (-1, 1), 0, [-1, 0, 1]),
        (x * (x - 1) ** 2, (0, 3), 0, [0, 1]),
        (x**2, (0, 1), 0, [0]),
        (2 * x + 1, (3, 4), 7, [3]),
        ((x - 0.999999) ** 2, (-1, 1), 0, [0.999999]),
        ((x**2 - 1) ** 2 + x / 10**9, (-2, 2), -1e-9, [-1]),
        ((x**2 - 1e-4) ** 2, (-1, 1), 0, [-0.01, 0.01]),
        (sympy.cos(x), (0, 4 * sympy.pi), -1, [math.pi, 3 * math.pi]),
        (sympy.sqrt(2) * x**2 - sympy.pi, ("-1/2", "2"), -math.pi, [0]),
        (sympy.exp(x), (1, 1), math.e, [1]),
        (x**2, (3, 3), 9, [3]),
        (5, (0, 1), 5, [0]),
        (0, (0, 1), 0, [0]),
    ],
)
def test_all_minimizers(f, interval, value, points, method):
    found = minimize_interpolant(f, interval, method=method)
    assert found.converged
    assert found.value == pytest.approx(value, abs=1e-13)
    assert found.points == pytest.approx(points, abs=1e-8)
    assert found.x in found.points


@both_methods
@pytest.mark.parametrize("n", [99, 100])
def test_a_chebyshev_polynomial_given_in_monomials(n, method):
    found = minimize_interpolant(1 + sympy.chebyshevt(n, x), (-1, 1), method=method)
    assert abs(found.value) < 1e-13
    assert found.points == pytest.approx(np.cos(np.arange(1, n + 1, 2) * np.pi / n)[::-1])


@both_methods
@pytest.mark.parametrize("power", [4, 6, 10])
def test_a_flat_minimum_is_one_point(power, method):
    found = minimize_interpolant((x - 0.3) ** power, (-1, 1), method=method)
    assert len(found.points) == 1
    assert abs(found.value) < 1e-13 and (found.x - 0.3) ** power < 1e-13


def test_subdivision_at_high_degree():
    found = minimize_interpolant(lambda t: np.cos(1000 * np.pi * t), (0, 2))
    assert found.converged and found.degree > 3000
    assert found.points == pytest.approx(np.arange(1, 2000, 2) / 1000, abs=1e-11)


@both_methods
@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (1e200, 0), (1, 1e6)])
def test_scale_and_position_do_not_matter(scale, shift, method):
    found = minimize_interpolant(
        lambda t: scale * np.cos(t - shift), (shift, shift + 12), method=method
    )
    assert found.converged and found.value == pytest.approx(-scale, rel=1e-9, abs=0)
    assert found.points - shift == pytest.approx([math.pi, 3 * math.pi], abs=1e-7)


@pytest.mark.parametrize("degree", [1, 3, 9, 15])
def test_hermite_matches_values_and_slopes(degree):
    p = minimize_interpolant(
        math.exp, (1, 4), degree=degree, kind="hermite", derivative=math.exp
    ).interpolant
    slope = Chebyshev(p.coefficients, domain=p.interval).deriv()
    assert 2 * len(p.nodes) == degree + 1
    assert p(p.nodes) == pytest.approx(np.exp(p.nodes), rel=1e-12)
    assert slope(p.nodes) == pytest.approx(np.exp(p.nodes), rel=1e-11)


def test_a_given_degree_samples_only_its_nodes():
    seen = []
    found = minimize_interpolant(lambda t: seen.append(math.exp(t)) or seen[-1], (0, 1), degree=6)
    assert sorted(seen) == pytest.approx(np.exp(found.interpolant.nodes))


def test_the_adaptive_degree_is_not_fooled_by_aliasing():
    found = minimize_interpolant(Chebyshev.basis(162), (-1, 1))  # constant at the first nodes
    assert found.degree >= 162 and len(found.points) == 81


def test_rounding_noise_in_f_is_recognised():
    found = minimize_interpolant(lambda t: (np.cos(t) + 1e4) - 1e4, (0, 12))
    assert found.converged and found.degree < 40 and len(found.points) == 2


@pytest.mark.parametrize("f", [sympy.Abs(x - 0.2), 1 / (x - 0.2), np.sign])
def test_failure_to_converge_is_reported(f):
    found = minimize_interpolant(f, (-1, 1))
    assert not found.converged and "did not converge" in found.message


@pytest.mark.parametrize(
    "f",
    [
        "t^2 - 2t",
        so.compile(x**2 - 2 * x),
        sympy.Poly(x**2 - 2 * x),
        sympy.Lambda(y, y**2 - 2 * y),
        sympy.Piecewise((x**2 - 2 * x, x < 5), (0, True)),
        -sympy.besselj(0, x - 1),
        -sympy.cos(sympy.Symbol("cos") - 1),
        lambda t: t**2 - 2 * t,
        lambda t: -math.cos(t - 1),
        lambda t: -mpmath.cos(t - 1),
        lambda t: np.sum(t**2 - 2 * t),
        lambda t: t * t - 2 * t if t < 5 else 0,
    ],
)
def test_every_form_of_f(f):
    found = minimize_interpolant(f, (0, 3))
    assert (found.value, found.x) == pytest.approx((-1, 1), abs=1e-11)


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda t: np.where(t > 0.5, np.nan, t), "NaN"),
        (lambda t: math.nan if t > 0.5 else t, "NaN"),
        (lambda t: np.ma.sqrt(0.5 - t), "NaN"),
        (lambda t: math.inf if t > 0.5 else t, "infinite"),
        (lambda t: np.emath.sqrt(0.5 - t), "complex"),
        (lambda t: math.sqrt(0.5 - t), "ValueError"),
        (lambda t: None if t > 0.5 else t, "None"),
        (sympy.log(0.5 - x), "NaN"),
    ],
)
def test_a_bad_value_is_reported_with_its_point(f, words):
    with pytest.raises(InputError, match=words) as caught:
        minimize_interpolant(f, (0, 1))
    assert 0.5 < float(re.search(r"x = ([\d.]+)", str(caught.value))[1]) < 1


@pytest.mark.parametrize(
    ("f", "interval", "options", "words"),
    [
        (x, (1, 0), {}, "empty"),
        (x, (0, sympy.oo), {}, "finite"),
        (x, (0, math.nan), {}, "finite"),
        (x, (0, y), {}, "finite"),
        (x, (0, sympy.I), {}, "real"),
        (x, 1, {}, "pair"),
        (x, sympy.Interval.open(0, 1), {}, "closed"),
        (x * y, (0, 1), {}, "one variable"),
        (x * y, (0, 1), {"variables": [x]}, "parameter y"),
        (sympy.Symbol("p", positive=True), (-1, 1), {}, "assumptions"),
        (sympy.Function("g")(x), (0, 1), {}, "cannot be evaluated"),
        (x, (0, 1), {"degree": -1}, "degree"),
        (x, (0, 1), {"degree": 2.5}, "degree"),
        (x, (0, 1), {"degree": 4, "kind": "hermite"}, "odd"),
        (x, (0, 1), {"kind": "spline"}, "kind"),
        (x, (0, 1), {"method": "newton"}, "method"),
        (x, (0, 1), {"method": "roots", "solver": "SCS"}, "no solver"),
        (x, (0, 1), {"method": "sdp", "degree": 20_000}, "too large"),
        (x, (0, 1), {"derivative": 1}, "hermite"),
        (math.sin, (0, 1), {"kind": "hermite"}, "derivative="),
    ],
)
def test_bad_input(f, interval, options, words):
    with pytest.raises(InputError, match=words):
        minimize_interpolant(f, interval, **options)


def test_running_out_of_time_claims_nothing(monkeypatch):
    clock = itertools.count(step=0.1)
    monkeypatch.setattr("symopt.budget.time.monotonic", lambda: next(clock))
    found = minimize_interpolant(np.sin, (0, 6), degree=30, method="sdp", time_limit=0.5)
    assert not found.converged and "time" in found.message
    assert found.value == pytest.approx(math.sin(found.x))
    assert found.enclosure(1) == (-math.inf, math.inf)


def test_results_are_frozen_and_survive_pickling():
    found = maximize_interpolant(lambda t: np.sin(t), (0, 9))
    copy = pickle.loads(pickle.dumps(found))
    assert (copy.value, list(copy.points)) == (found.value, list(found.points))
    assert copy.interpolant(1.0) == pytest.approx(math.sin(1), abs=1e-14)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.value = 0
    with pytest.raises(ValueError, match="read-only"):
        found.points[0] = 0


@pytest.mark.parametrize(("kind", "degree"), [("lagrange", 4), ("lagrange", 7), ("hermite", 5)])
def test_corollaries_2_2_and_2_4_are_attained_by_the_next_power(kind, degree):
    found = minimize_interpolant(x ** (degree + 1), (1, 4), degree=degree, kind=kind)
    low, high = found.enclosure(math.factorial(degree + 1))
    assert (high - low) / 2 == pytest.approx(abs(found.interpolant(1) - 1))
    assert low <= 1 <= high


def test_corollary_2_3_from_a_lipschitz_constant():
    found = minimize_interpolant(sympy.Abs(x - 1), (0, 4), degree=1000)
    low, high = found.enclosure(1, order=1)
    assert low < 0 < high
    assert (high - low) / 2 == pytest.approx(6 * (2 / 1000) * (2 + 2 / math.pi * math.log(1001)))
    assert found.enclosure(3**1001)[1] == pytest.approx(found.value, abs=1e-12)  # no overflow


@pytest.mark.parametrize(("bound", "order"), [(-1, None), (math.nan, None), (1, 0), (1, 7), (1, 2)])
def test_bad_derivative_bounds(bound, order):
    found = minimize_interpolant(sympy.sin(x), (0, 1), degree=5, kind="hermite")
    with pytest.raises(InputError):
        found.enclosure(bound, order=order)


@both_methods
@pytest.mark.parametrize(
    ("f", "interval", "value", "points"),
    [
        ("exp(x) - 3x", (0, 50), 3 - 3 * math.log(3), [math.log(3)]),
        ("exp(x) - 3x", (0, 25), 3 - 3 * math.log(3), [math.log(3)]),
        (lambda t: math.exp(t) - 3 * t, (-5, 600), 3 - 3 * math.log(3), [math.log(3)]),
        ("x^4 - 2x^2", (-1e6, 2e6), -1, [-1, 1]),
        ("(cosh(x) - 2)^2", (-30, 40), 0, [-math.acosh(2), math.acosh(2)]),
        ("exp(x)", (-3, 60), math.exp(-3), [-3]),
    ],
)
def test_large_values_elsewhere_do_not_swamp_the_minimum(f, interval, value, points, method):
    found = minimize_interpolant(f, interval, method=method)
    assert found.converged and found.value == pytest.approx(value, abs=1e-10)
    assert found.points == pytest.approx(points, abs=1e-8)
    assert found.interpolant.interval == interval


def test_a_callable_is_subdivided_too():
    result = so.maximize(lambda t: 3 * t - math.exp(t), bounds=[(0, 50)])
    assert float(result.value) == pytest.approx(3 * math.log(3) - 3, abs=1e-10)


def test_subdividing_stops_at_noise_and_reports_a_hidden_kink():
    noisy = minimize_interpolant(lambda t: 1e9 * (1 - np.cos(t)), (-1, 2))
    assert noisy.converged and abs(noisy.value) <= noisy.tolerance < 1e-4
    kinked = minimize_interpolant(lambda t: np.exp(t) + 9 * np.abs(t - 1), (0, 50))
    assert not kinked.converged and kinked.value == pytest.approx(math.e, abs=1e-2)
