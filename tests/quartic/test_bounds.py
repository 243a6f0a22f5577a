"""Normality, [A], L and section 6's criteria, against sampling and known values."""

import math

import numpy as np
import pytest
import sympy as sp

from symopt import examples
from symopt.compiler import compile
from symopt.errors import InputError
from symopt.quartic import global_criterion, is_normal, leading_form_bound, minimizer_bound

x, y, z = sp.symbols("x y z")
COUPLED = x**4 + y**4 + z**4 + x * y * z * (x + y + z) / 2


@pytest.mark.parametrize("f", ["x^4 - 9x^3", "x^4 - 1.99999999999999999999x^2*y^2 + y^4"])
def test_normal_in_the_plane(f):
    assert is_normal(f).holds is True


def test_normal_by_a_gram_matrix():
    verdict = is_normal(COUPLED + x**3)
    assert verdict.holds is True
    assert verdict.certificate is not None


@pytest.mark.parametrize(
    "form",
    [
        -(x**4),
        x**2 * y**2,
        (x**2 - 2 * y**2) ** 2,
        x**4 - 3 * x**2 * y**2 + y**4,
        x**4 + y**4 + x**2 * z**2,
        x**4 + y**4 + z**4 - 5 * x**2 * y * z,
    ],
)
def test_counterexamples_are_exact(form):
    verdict = is_normal(form + x)
    assert verdict.holds is False
    assert any(verdict.counterexample.values())
    assert sp.expand(form.subs(verdict.counterexample)) <= 0


def test_other_degrees_are_not_normal():
    verdict = is_normal("x^2 + y^2")
    assert verdict.holds is False
    assert "degree is 2" in verdict.message


@pytest.mark.parametrize("norm", [2, math.inf])
@pytest.mark.parametrize("seed", range(6))
def test_planar_bound_against_sampling(seed, norm):
    weights = np.random.default_rng(seed).integers(-6, 10, 5).tolist()
    form = sum(w * x**k * y ** (4 - k) for k, w in enumerate(weights))
    angles = np.linspace(0, np.pi, 4001)
    points = np.array([np.cos(angles), np.sin(angles)])
    sampled = sp.lambdify((x, y), form)(*points / np.linalg.norm(points, norm, axis=0)).min()
    bound = leading_form_bound(form, norm=norm)
    assert sampled - 1e-4 <= bound.lower <= sampled + 1e-12
    assert float(bound.exact) == pytest.approx(float(bound.lower))


def test_known_values():
    assert leading_form_bound("(x^2 + y^2)^2").lower == 1
    assert leading_form_bound("x^4 + 2y^4 + 2z^4").exact == sp.S.Half
    assert leading_form_bound("x^4 + 2y^4 + 2z^4", norm=math.inf).exact == 1
    antenna = leading_form_bound(examples.get("antenna").expression, norm=math.inf)
    assert float(antenna.lower) == pytest.approx(0.007286157239987193, abs=1e-17)


def test_gram_bound_against_sampling():
    points = np.random.default_rng(0).standard_normal((3, 20000))
    sampled = sp.lambdify((x, y, z), COUPLED)(*points / np.linalg.norm(points, axis=0)).min()
    assert sampled / 2 < leading_form_bound(COUPLED).lower <= sampled


def test_proposition_16():
    p, q = 2 * x**2 + 2 * x * y + 2 * y**2 + 5 * z**2, 3 * x**2 + 4 * y**2 + 3 * z**2
    products = [([[2, 1, 0], [1, 2, 0], [0, 0, 5]], q), ("x^2", sp.diag(0, 1, 0))]
    assert leading_form_bound(p * q + x**2 * y**2, products=products).lower == 3


@pytest.mark.parametrize("norm", [2, math.inf])
@pytest.mark.parametrize("name", ["Q26", "Q38", "Q64"])
def test_minimizers_lie_within_the_bound(name, norm):
    example = examples.get(name)
    point = [float(v) for v in example.optimizers[0]]
    assert np.linalg.norm(point, norm) <= minimizer_bound(example.expression, norm=norm) < sp.oo


def test_no_bound_without_normality():
    assert minimizer_bound("x^4 - y^4") == sp.oo


def test_proposition_15_against_sampling():
    cubic = 3 * x**3 - 7 * x * y * z + 2 * y**2 * z - z**3
    points = np.random.default_rng(0).standard_normal((3, 20000))
    sampled = sp.lambdify((x, y, z), cubic)(*points / np.linalg.norm(points, axis=0)).max()
    slices = [np.array(sp.hessian(cubic.diff(v), (x, y, z)) / 6, float) for v in (x, y, z)]
    bound = global_criterion(x**4 + y**4 + z**4 + cubic, [0, 0, 0]).cubic_norm_squared
    assert float(bound) == pytest.approx(sum(np.linalg.norm(m, 2) ** 2 for m in slices))
    assert bound >= sampled**2


def test_proposition_13_is_decided_at_equality():
    assert global_criterion("x^4 - 2x^3 + x^2", [0]).is_global is True
    assert global_criterion("x^4 - 2.00000000000000000001x^3 + x^2", [0]).is_global is None


@pytest.mark.parametrize("name", [n for n in examples.names("quartics") if n.startswith("Q")])
def test_no_appendix_problem_meets_proposition_13(name):
    example = examples.get(name)
    p, point = (
        compile(example.expression, example.variables),
        np.array(example.optimizers[0], float),
    )
    rays = np.random.default_rng(0).standard_normal((500, len(point)))
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    steps = np.arange(-2, 3)
    a, n, q = np.polyfit(steps, [p(point + t * rays) for t in steps], 4)[:3]
    # Sampling underestimates ‖N‖ and overestimates [A] and [Q], all in the criterion's favour.
    assert np.abs(n).max() ** 2 > 2 * 4 * a.min() * q.min()


def test_corollaries_14_and_17():
    flat = global_criterion(x**4 + y**4 + z**4 + x**2, [0, 0, 0])
    assert (flat.rule, flat.is_global, flat.lower) == ("Corollary 14", True, 0)
    assert global_criterion(x**4 + y**4 - x**2, [0, 0]).is_global is False
    r = x**2 + y**2 + z**2
    product = global_criterion(r * r + x * y * z + r, [0, 0, 0], products=[(r, r)])
    assert (product.rule, product.is_global, product.radius) == ("Corollary 17", True, 0)


def test_criterion_beside_a_minimizer_encloses_it():
    minimizer = sp.CRootOf(4 * x**3 + 10 * x + 1, 0).n(40)
    f, point = x**4 + 5 * x**2 + x, sp.Rational(-1, 10)
    near = global_criterion(f, [point])
    assert near.lower <= f.subs(x, minimizer) <= near.upper < near.lower + 1e-6
    assert abs(minimizer - point) <= near.radius < 1e-3


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        ("x^2", {}, "degree 4"),
        ("x^4", {"norm": 1}, "norm"),
        ("x^4", {"products": 3}, "pairs"),
        ("x^4", {"products": [("x^2", "2x^2")]}, "add up"),
        ("x^4", {"products": [("-x^2", "-x^2")]}, "semidefinite"),
        ("x^4", {"products": [("x", "x^3")]}, "quadratic form"),
    ],
)
def test_refusals(f, options, message):
    with pytest.raises(InputError, match=message):
        leading_form_bound(f, **options)
