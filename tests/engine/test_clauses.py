"""Abs, Min, Max and "or" in many variables."""

import random

import numpy as np
import pytest
import sympy
import z3
from scipy.optimize import linprog
from sympy import Abs, And, Eq, Max, Min, Or, Rational, pi, sqrt

import symopt as so

v, w = sympy.symbols("v1:9", real=True), sympy.symbols("w1:9", real=True)
x, y = sympy.symbols("x y", real=True)
m, n = sympy.symbols("m n", integer=True)


def residuals(count, size):
    rng = np.random.default_rng(count)
    rows, right = rng.integers(-9, 10, (count, size)), rng.integers(-30, 31, count)
    terms = [sum(int(c) * a for c, a in zip(row, v)) - int(b) for row, b in zip(rows, right)]
    return rows, right, terms


@pytest.mark.parametrize("is_minimax", [False, True])
def test_fits_agree_with_a_linear_program(is_minimax):
    rows, right, terms = residuals(50, 4)
    slack = -np.ones((50, 1)) if is_minimax else -np.eye(50)
    costs = [0] * 4 + [1] * slack.shape[1]
    sides = np.block([[rows, slack], [-rows, slack]])
    expected = linprog(costs, sides, [*right, *-right], bounds=(None, None)).fun
    f = Max(*map(Abs, terms), evaluate=False) if is_minimax else sympy.Add(*map(Abs, terms))
    result = so.minimize(f)
    assert result.status == "optimal"
    assert float(result.value) == pytest.approx(expected)
    assert result.attained
    assert result.complete
    values = [abs(g.xreplace(result.point)) for g in terms]
    assert (max if is_minimax else sum)(values) == result.value


def test_a_lasso_meets_its_optimality_conditions():
    loss = sum(g**2 for g in residuals(12, 8)[2])
    result = so.minimize(loss + 300 * sum(map(Abs, v)))
    assert result.complete
    assert 0 in result.point.values()
    for a, c in result.point.items():
        slope = loss.diff(a).xreplace(result.point)
        assert slope == -300 * sympy.sign(c) if c else abs(slope) <= 300


@pytest.mark.parametrize(("count", "value", "is_alone"), [(5, 6, True), (4, 4, False)])
def test_a_median_is_alone_only_among_an_odd_number(count, value, is_alone):
    result = so.minimize(sum(Abs(x - k) for k in range(count)))
    assert (result.value, result.complete) == (value, is_alone)


def test_minimizers_in_different_cases_are_all_listed():
    result = so.minimize(sum(Abs(Abs(a) - 1) for a in v[:4]))
    assert (result.value, len(result.points), result.complete) == (0, 16, True)


def test_a_minimizer_in_several_cases_is_listed_once():
    result = so.minimize(sum(map(Abs, v[:4])), [Or(v[0] >= 0, v[1] >= 0, v[2] + v[3] <= 0)])
    assert (len(result.points), result.complete) == (1, True)


def test_a_side_of_a_box_is_no_complete_list():
    result = so.minimize(Max(*map(Abs, v[:4])), [v[0] >= 1])
    assert (result.value, result.complete) == (1, False)


@pytest.mark.parametrize(
    "claim",
    [
        Abs(sum(v[:5])) <= sum(map(Abs, v[:5])),
        Max(*(a + b for a, b in zip(v[:6], w))) <= Max(*v[:6]) + Max(*w[:6]),
        And(Min(*v[:6]) <= sum(v[:6]) / 6, sum(v[:6]) / 6 <= Max(*v[:6])),
        sum(a**2 for a in v[:5]) <= sum(map(Abs, v[:5])) ** 2,
        Abs(2 * m - 1) + Abs(2 * n - 1) >= 2,
    ],
)
def test_true_claims(claim):
    assert so.prove(claim).holds


@pytest.mark.parametrize(
    "claim",
    [
        Abs(sum(v[:5])) >= sum(map(Abs, v[:5])) - 3,
        Or(Max(*v[:6]) <= sum(v[:6]), Min(*v[:6]) >= 0),
        Abs(sum(v[:5])) < sum(map(Abs, v[:5])),
    ],
)
def test_false_claims_have_small_counterexamples(claim):
    point = so.prove(claim).counterexample
    assert not claim.xreplace(point)
    assert all(max(abs(c.p), c.q) <= 10 for c in point.values())


def test_outcomes_without_a_minimizer():
    norm = sum(map(Abs, v[:5]))
    assert so.minimize(norm - 2 * Abs(v[0] + v[1])).status == "unbounded"
    assert so.minimize(Abs(2 * n - 3 * m - 1) - n).status == "unbounded"
    assert so.minimize(v[0], [norm <= 1, Max(*v[:5]) >= 2]).status == "infeasible"
    result = so.minimize(norm, [Or(v[0] + v[1] > 1, v[2] < -2)])
    assert (result.status, result.value) == ("not_attained", 1)
    result = so.minimize(norm, [Or(v[0] + v[1] > 1, v[2] <= -1)])
    assert (result.status, result.value, result.point[v[2]]) == ("optimal", 1, -1)


def test_hypotheses_that_nothing_meets_are_reported():
    verdict = so.prove(v[0] >= -1, [sum(map(Abs, v[:5])) <= 1, Max(*v[:5]) >= 2])
    assert "no point meets" in verdict.message


def test_integer_fit_agrees_with_enumeration():
    terms = [g.xreplace({v[0]: m, v[1]: n}) for g in residuals(9, 2)[2]]
    f = sum(map(Abs, terms)) + 20 * Abs(2 * m - 5)
    value = sympy.lambdify((m, n), f, "math")
    assert so.minimize(f).value == min(value(a, b) for a in range(-9, 10) for b in range(-9, 10))


def test_pi_beside_abs():
    result = so.minimize(sum(Abs(a - pi) + 2 * Abs(a - k) for k, a in enumerate(v[:4])))
    assert result.status == "optimal"
    assert result.lower <= 4 * pi - 6 <= result.upper


def test_a_curved_constraint():
    f = sum(Abs(a - k) for k, a in enumerate(v[:5], 1))
    result = so.minimize(f, [Eq(sum(a**2 for a in v[:5]), 3)])
    assert result.status == "optimal"
    assert result.lower <= 15 - sqrt(15) <= result.upper


def random_function(rng, pairs, depth):
    """The same piecewise linear function for SymPy and for z3."""
    if depth == 0:
        weights, c = [rng.randint(-2, 2) for _ in pairs], rng.randint(-3, 3)
        return tuple(sum(k * a for k, a in zip(weights, side)) + c for side in zip(*pairs))
    (f, p), (g, q) = (random_function(rng, pairs, rng.randrange(depth)) for _ in range(2))
    return rng.choice(
        [
            (Abs(f) + g, z3.If(p > 0, p, -p) + q),
            (Abs(f) + Abs(g), z3.If(p > 0, p, -p) + z3.If(q > 0, q, -q)),
            (g - Abs(f), q - z3.If(p > 0, p, -p)),
            (Max(f, g), z3.If(p > q, p, q)),
            (Min(f, g), z3.If(p > q, q, p)),
            (sympy.Piecewise((f, g > 0), (g + 1, True)), z3.If(q > 0, p, q + 1)),
        ]
    )


def is_satisfiable(*conditions):
    solver = z3.Solver()
    solver.add(*conditions)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


@pytest.mark.parametrize("seed", range(30))
def test_random_problems_agree_with_z3(seed):
    rng = random.Random(seed)
    pairs = [(a, z3.Real(a.name)) for a in v[:3]] + [(n, z3.ToReal(z3.Int("n")))] * (seed % 3 == 0)
    (f, p), (g, q), (h, r) = (random_function(rng, pairs, depth) for depth in (3, 1, 0))
    ours, theirs = [Or(g <= 0, h > 1)], [z3.Or(q <= 0, r > 1)]
    for a, b in pairs if seed % 5 else pairs[3:]:
        ours, theirs = [*ours, Abs(a) <= 3], [*theirs, b <= 3, b >= -3]
    result = so.minimize(f, ours, variables=[a for a, _ in pairs])
    if result.status == "unbounded":
        assert is_satisfiable(*theirs, p < -(10**6))
        return
    assert result.status in ("optimal", "not_attained")
    value = z3.RealVal(str(result.value))
    assert not is_satisfiable(*theirs, p < value)
    assert is_satisfiable(*theirs, p < value + z3.Q(1, 10**9))
    assert is_satisfiable(*theirs, p == value) == result.attained
    listed = [
        z3.And(*(b == z3.RealVal(str(Rational(point[a]))) for a, b in pairs))
        for point in result.points
    ]
    assert all(is_satisfiable(*theirs, p == value, point) for point in listed)
    if result.complete:
        assert not is_satisfiable(*theirs, p == value, z3.Not(z3.Or(*listed)))
