"""The statements of Lucidi, Palagi and Roma, at KKT points found from a polynomial's roots."""

import numpy as np
import pytest
import sympy
from numpy.polynomial import Polynomial
from scipy import sparse

from symopt.budget import Budget
from symopt.errors import InputError
from symopt.trust_region.lucidi import (
    escape_step,
    merit_function,
    second_order_condition,
    solve_merit,
)
from symopt.trust_region.subproblems import Subproblem

SADDLE = np.diag([-2.0, 1.0])


def problem(seed):
    """Nonconvex data in three variables, and its KKT pairs by rising value."""
    rng = np.random.default_rng(seed)
    values = np.array([-3.0, -1.0, 1.0]) + rng.uniform(-0.7, 0.7, 3)
    g, radius = rng.uniform(0.2, 1, 3), rng.uniform(0.5, 3)
    secular = radius**2 * Polynomial.fromroots(-values) ** 2 - sum(
        (g[k] * Polynomial.fromroots(-np.delete(values, k))) ** 2 for k in range(3)
    )
    roots = [root.real for root in secular.roots() if not root.imag and root.real > 0]
    roots += [0.0] * bool(np.linalg.norm(g / values) < radius)
    turn = np.linalg.qr(rng.standard_normal((3, 3)))[0]
    data = turn @ np.diag(values) @ turn.T, turn @ g, radius
    pairs = [(turn @ (-g / (values + mu)), mu) for mu in roots]
    return data, sorted(pairs, key=lambda pair: q(data, pair[0]))


def q(data, x):
    return data[1] @ x + x @ data[0] @ x / 2


def differences(f, x):
    return np.array([f(x + h) - f(x - h) for h in 1e-6 * np.eye(len(x))]) / 2e-6


@pytest.mark.parametrize("seed", range(20))
def test_proposition_3_4_escapes_from_all_but_the_minimizer(seed):
    data, pairs = problem(seed)
    assert escape_step(*data, pairs[0][0]) is None
    for x, _ in pairs[1:]:
        escape = escape_step(*data, x)
        assert np.linalg.norm(escape.x) <= data[2] * (1 + 1e-8)
        assert q(data, x) - q(data, escape.x) == pytest.approx(escape.decrease)
        assert escape.decrease > 1e-6


@pytest.mark.parametrize(
    ("g", "x", "z", "case"),
    [
        ([1, 0], [0.5, 0], None, "a"),
        ([0, 0.5], [0, -0.5], None, "b.i"),
        ([0, 0], [0, 0], None, "b.i"),
        ([0, 2], [0, -1], [2, 1], "b.ii"),
        ([0, 2], [0, -1], None, "b.iii"),
        ([0, 2], [0, -1], [1, 1e-9], "b.iii"),
    ],
)
def test_each_case_of_the_escape(g, x, z, case):
    escape = escape_step(sparse.csr_matrix(SADDLE), g, 1, x, direction=z)
    assert escape.case == case and escape.decrease > 0.1
    assert np.linalg.norm(escape.x) == pytest.approx(0.5 if case == "a" else 1)


@pytest.mark.parametrize("seed", range(10))
def test_propositions_4_1_to_4_4(seed):
    data, pairs = problem(seed)
    merit = merit_function(*data, epsilon=0.999 * merit_function(*data).epsilon_bound)
    for x, mu in pairs:
        assert merit.multiplier(x) == pytest.approx(mu, abs=1e-8)
        assert merit(x) == pytest.approx(q(data, x))
        assert np.allclose(merit.gradient(x), 0, atol=1e-6)
    rng = np.random.default_rng(seed)
    for x in rng.standard_normal((40, 3)) * data[2] * 10 ** rng.uniform(-1, 1, (40, 1)):
        assert merit(x) >= q(data, pairs[0][0])
        assert merit(x) <= q(data, x) + 1e-12 or np.linalg.norm(x) > data[2]
        assert merit.gradient(x) == pytest.approx(differences(merit, x), rel=1e-4, abs=1e-5)
        assert np.allclose(merit.multiplier_gradient(x), differences(merit.multiplier, x), 1e-4)


def test_symbolic_forms_agree_with_the_numeric():
    merit = merit_function([[-2, 0.1], [0.1, 1]], [0.3, 1], 1.5)
    forms = merit.symbolic()
    for point in ([0.25, -0.5], [2, 1], [-1.5, 0]):
        at = dict(zip(forms.variables, map(sympy.Rational, point)))
        assert forms.value.subs(at).is_Rational
        assert float(forms.value.subs(at)) == pytest.approx(merit(point))
        assert float(forms.multiplier.subs(at)) == pytest.approx(merit.multiplier(point))
        slope = [forms.value.diff(v).subs(at) for v in forms.variables]
        assert slope == list(forms.gradient.subs(at))
        assert np.allclose(np.array(slope, float), merit.gradient(point))


def test_proposition_5_1_singles_out_the_minimizers():
    nonglobal = 0
    for seed in range(30):
        data, pairs = problem(seed)
        for rank, (x, mu) in enumerate(pairs):
            tangent = np.linalg.svd(x[None])[2][1:]
            is_minimizer = mu > 0 and np.linalg.eigvalsh(tangent @ data[0] @ tangent.T)[0] > -mu
            condition = second_order_condition(*data, x)
            assert condition.holds == is_minimizer
            if is_minimizer:
                nonglobal += rank > 0
                hessian = differences(merit_function(*data).gradient, x)
                assert np.allclose(condition.matrix, hessian, atol=1e-4)
    assert nonglobal > 10


def test_the_method_escapes_and_says_so():
    subproblem = Subproblem.read(SADDLE, [0, 2], 1)
    found = solve_merit(subproblem, Budget.start(), np.random.default_rng(0))
    assert found.value == pytest.approx(-5 / 3)
    assert "b.iii" in next(step.detail for step in found.trace if step.rule == "escape")


def test_the_bound_on_epsilon():
    assert merit_function(SADDLE, [0, 1], 2).epsilon_bound == pytest.approx(256 / 81)
    assert 0.8 < merit_function(sparse.csr_matrix(SADDLE), [0, 1], 2).epsilon_bound * 81 / 256 < 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: merit_function(SADDLE, [0, 1], 1, epsilon=1), "below 0.666667"),
        (lambda: merit_function(SADDLE, [0, 1], 1, epsilon=0), "positive"),
        (lambda: merit_function(SADDLE, [0, 1], 1)([1, 2, 3]), "3 entries"),
        (lambda: escape_step(SADDLE, [0, 1], 1, [0.6, 0.8]), "no KKT point"),
        (lambda: escape_step(SADDLE, [0, 1], 1, [0, 2]), "outside"),
        (lambda: escape_step(SADDLE, [0, 1], 1, [0, -1], direction=[0, 1]), "negative curvature"),
        (lambda: second_order_condition(np.eye(2), [0, 0], 1, [0, 0]), "convex"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
