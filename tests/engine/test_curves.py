"""Curves are judged by SymPy's limits along them, and by the checker in whole certificates."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
import sympy as sp
from flint import fmpq
from sympy import Eq, Rational, oo, sqrt

from symopt.algebra.objectives import Objective
from symopt.budget import Budget, OutOfTime
from symopt.checker.claims import FORMAT, VERSION, _growth, check
from symopt.checker.polynomials import constant, multiply, product, scale, variable
from symopt.checker.refutations import System
from symopt.checker.systems import excess, feasible_system
from symopt.compiler import build_problem
from symopt.engine import Task
from symopt.methods.curves import Hints, find_curve, point_at

x, y, z, w = sp.symbols("x y z w")
t = sp.Symbol("t", positive=True)
n = sp.Symbol("n", integer=True)
MOTZKIN = x**4 * y**2 + x**2 * y**4 + z**6 - 3 * x**2 * y**2 * z**2


def task_of(problem):
    """All divisors are taken to be positive."""
    statement = problem.statement
    below = product(statement.divisors[i] for i in statement.objective.over)
    system = feasible_system(statement, [1] * len(statement.divisors))
    return Task.of(system, Objective(statement.objective.numerator, below), len(problem.variables))


def hint(*point):
    exact = (Rational(c if sp.S(c).is_Rational else sp.N(c, 50)) for c in point)
    return tuple(fmpq(c.p, c.q) for c in exact)


def search(f, constraints=(), *, thorough=True, **hints):
    problem = build_problem(f, list(constraints))
    return problem, find_curve(
        task_of(problem), Hints(**hints), Budget.start(None), thorough=thorough
    )


def as_exprs(limit):
    """All of the task's variables as functions of t, the constants last."""
    root = limit.curve.root.as_expr()

    def expr(p):
        return sum(Rational(str(c)) * root ** m.count(0) * t ** m.count(1) for m, c in p.items())

    return tuple(
        sp.expand(expr(p)) / sp.expand(expr(limit.curve.denominator))
        for p in limit.curve.coordinates
    )


def assert_unbounded(problem, limit):
    assert limit is not None and limit.value is None
    certificate = {
        "format": FORMAT,
        "version": VERSION,
        "problem": problem.statement.write(),
        "claim": {"kind": "unbounded"},
        "proof": {"witness": limit.curve.write()},
    }
    assert check(certificate)[1].kind == "unbounded"


def assert_limit(problem, limit, expected):
    """Far along the curve the objective is just above its limit, and the checker agrees."""
    assert limit is not None and limit.value is not None
    assert abs(sp.N(limit.value.as_expr() - expected, 40)) < 1e-35
    far = [sp.N(c.subs(t, 10**20), 300) for c in as_exprs(limit)]
    value = problem.objective.subs(dict(zip(problem.variables, far)))
    assert 0 < sp.N(value - expected, 200) < 1e-10
    statement, level = problem.statement, constant(limit.value.low)
    if not limit.value.is_rational:
        constants = (*statement.constants, limit.value.as_checker_root())
        statement, level = replace(statement, constants=constants), variable(statement.count)
    curve = limit.curve
    last = [multiply(limit.in_root, curve.denominator)] * (not limit.value.is_rational)
    rule = replace(curve, coordinates=[*curve.coordinates, *last]).write()
    sign, power = _growth(statement, rule, excess(statement, level))
    assert sign > 0 > power


UNBOUNDED = [
    (x**3 - x, []),
    (x**2 * y + y**2 + x**2, []),
    (x**4 + y**4 - 3 * x**2 * y**2 + x**2 + y**2, []),
    (MOTZKIN - x**6 / 10**9, []),
    (MOTZKIN.subs({x: 3 * x - 7 * y, z: 5 * z + 11 * x}, simultaneous=True) - x**6 / 10**9, []),
    ((x - y) ** 2 + x, []),
    ((x - y - 1) ** 4 - x, []),
    ((x**2 - 2 * y**2) ** 2 - x**2, []),
    ((x**3 - 2 * y**3) ** 2 + x, []),
    ((y - x**2) ** 2 - x, []),
    ((y**2 - x**3) ** 2 - x, []),
    ((y - x**3 - 2 * x + 5) ** 2 + x, []),
    (x**2 * y**2 + x, []),
    ((x * y - 1) ** 2 - x, []),
    ((x - y) ** 4 + (7 * x - 3 * z) ** 2 - x, []),
    ((y - x**2) ** 2 + (z - x * y) ** 2 + (w - z**2) ** 2 - x, []),
    ((x**2 - 2 * y**2) ** 2 + (z**2 - 3 * y**2) ** 2 - x, []),
    ((x * y * z - 1) ** 2 + (x - y) ** 2 + z**2 - x, []),
    (-x - y, [x >= 0, y >= 0, 3 * x - 7 * y <= 1, 7 * y - 3 * x <= 2]),
    ((x - 2 * y) ** 2 - z, [Eq(x + y - 5 * z + w, 3), w >= 1, w <= 2]),
    (-x * y, [x >= 0, x <= 1, y >= 0]),
    (x, [Eq(y, x**2)]),
    (x, [y >= x**2]),
    (x, [Eq(x**2, 2 * y**2)]),
    (-x, [Eq(y**2, x**3)]),
    (x, [Eq(x**2 - 2 * y**2, 3)]),
    (x + y, [Eq(x * y, 1)]),
    (-x, [Eq((y - 1) ** 2, x**3 + x**2)]),
    (-z, [Eq(x**2 + y**2, z**2 + 1)]),
    (-x, [y**2 <= x**3 + x, y**2 >= x**3 + x - 1]),
    (x, [Eq(x**2 * y, 1 + x), Eq(z, y**2)]),
    (-1 / x, [x > 0]),
    (-1 / (x**2 - 2), [x**2 > 2]),
    ((x - sqrt(2) * y) ** 2 + x, []),
    ((x - sqrt(2) * y) ** 2 + (z - sqrt(3) * y) ** 2 + x, []),
    (sqrt(2) * x + y, [x >= sqrt(3), y <= 0]),
    ((y - n * x) ** 2 + x, [n >= 1, n <= 3]),
]

LIMITS = [
    (x**2 + (x * y - 1) ** 2, [], 0),
    ((x * y - 1) ** 2 + y**2 + 3, [], 3),
    (x**2 + (x * y - 1) ** 2 + (z - 5) ** 2, [], 0),
    (x**2 + (x * y - 1) ** 2 + z**4 - 4 * z**2 + (w - z) ** 2, [], -4),
    (x**2 + (x * y) ** 4 - x * y, [], -3 * 2 ** Rational(1, 3) / 8),
    ((x - y) ** 2 + ((x - y) * (x + 2 * y) - 1) ** 2, [], 0),
    (x**2 + (x * y - sqrt(2)) ** 2 + sqrt(2), [], sqrt(2)),
    (x, [Eq(x * y, 1), x > 0], 0),
    (y, [x * y >= 1, x >= 0], 0),
    (x + y, [Eq(x**2 - y**2, 1), x >= 0], 0),
    (x + y, [x**2 - y**2 >= 1, x >= 0], 0),
    (x + sqrt(2) * y, [Eq(x**2 - 2 * y**2, 3), x >= 0], 0),
    (x + y, [Eq(x**3 + y**3, 3 * x * y)], -1),
    (x, [x > 0], 0),
    (x, [x**2 < 2], -sqrt(2)),
    (x, [x > sqrt(2)], sqrt(2)),
    (x, [Eq(x**2 + y**2, 1), y > 0], -1),
    (x + y, [x**2 + y**2 < 1], -sqrt(2)),
    (1 / x, [x > 0], 0),
    (1 / x, [x >= 1], 0),
    (x / (1 + x), [x > 0], 0),
    (-x / (1 + x), [x >= 0], -1),
    (-(x**2 + 1) / (x**2 + 2), [], -1),
    (x / (y + z), [x > 0, y > 0, z > 0], 0),
    (x / (x + y) + y / (y + z) + z / (z + x), [x > 0, y > 0, z > 0], 1),
]

BOUNDARY = [
    (x + y, [x**2 + y**2 < 1], [-1 / sqrt(2)] * 2),
    (x + 2 * y + 3 * z, [x**2 + y**2 + z**2 < 5], [-k * sqrt(Rational(5, 14)) for k in (1, 2, 3)]),
    (x, [Eq(x**2 + y**2, 3), x > 2 * y, y > 0], [2 * sqrt(15) / 5, sqrt(15) / 5]),
    (y, [Eq(x**2 + y**2 + z**2, 1), 5 * y > -3, Eq(z, 0)], [Rational(4, 5), Rational(-3, 5), 0]),
    ((x - 5) ** 2 + (y - 7) ** 2, [x + y < 3], [Rational(1, 2), Rational(5, 2)]),
    (x, [y**2 < x**3, y > 0], [0, 0]),
    (x + y, [x > sqrt(2), y > 1], [sqrt(2), 1, sqrt(2)]),
]

ATTAINED = [
    (x**2 + y**2, []),
    ((x - y) ** 2, []),
    ((x * y - 1) ** 2, []),
    (100 * (y - x**2) ** 2 + (1 - x) ** 2, []),
    (MOTZKIN.subs(z, 1), []),
    (x**4 + y**4 + z**4 - 4 * x * y * z + x, []),
    (x * y, [x**2 + y**2 <= 1]),
    (x + y, [x >= 0, y >= 0]),
    (x + y, [x * y >= 1, x > 0]),
    (x**2 + y**2, [Eq(x * y, 1)]),
    (x + 1 / x, [x > 0]),
]


@pytest.mark.parametrize(("f", "constraints"), UNBOUNDED, ids=str)
def test_unbounded(f, constraints):
    assert_unbounded(*search(f, constraints))


@pytest.mark.parametrize(("f", "constraints", "limit"), LIMITS, ids=str)
def test_finite_limits(f, constraints, limit):
    assert_limit(*search(f, constraints), limit)


@pytest.mark.parametrize(("f", "constraints", "end"), BOUNDARY, ids=str)
def test_ends_on_the_boundary(f, constraints, end):
    problem, limit = search(f, constraints, boundary=[hint(*end)])
    assert_limit(problem, limit, f.subs(dict(zip(problem.variables, end))))


@pytest.mark.parametrize(("f", "constraints"), ATTAINED, ids=str)
def test_no_curve_falls_below_zero(f, constraints):
    assert search(f, constraints, ceiling=fmpq(-1, 10**30))[1] is None


def test_limits_above_the_ceiling_are_ignored():
    f = x**2 + (x * y - 1) ** 2 + 3
    assert search(f, ceiling=fmpq(2))[1] is None
    assert_limit(*search(f, ceiling=fmpq(3)), 3)


@pytest.mark.parametrize("f", [x**3, (x - y) ** 2 + x, (y - x**2) ** 2 - x, x**2 * y**2 + x])
def test_the_quick_search_finds_plain_curves_and_sympy_agrees(f):
    problem, limit = search(f, thorough=False)
    curve = as_exprs(limit)
    assert sp.limit(f.subs(dict(zip(problem.variables, curve))), t, oo) == -oo
    assert point_at(limit.curve, fmpq(7)).rational == hint(*(c.subs(t, 7) for c in curve))


def test_curves_are_simple():
    assert as_exprs(search(x**3)[1]) == (-t,)
    assert as_exprs(search(x, [x > 0])[1]) == (1 / t,)
    assert as_exprs(search(x**2 + (x * y - 1) ** 2)[1]) in ((1 / t, t), (-1 / t, -t))


def test_an_irrational_curve_has_no_rational_points():
    assert point_at(search(x, [Eq(x**2, 2 * y**2)])[1].curve, fmpq(5)).rational is None


@pytest.mark.parametrize("seed", range(6))
def test_planted_valleys_under_changes_of_coordinates(seed):
    rng, variables = random.Random(seed), [x, y, z][: 2 + seed % 2]
    matrix = sp.zeros(len(variables))
    while not matrix.det():
        matrix = sp.Matrix([[rng.randint(-3, 3) for _ in variables] for _ in variables])
    u, v, *rest = (c + rng.randint(-2, 2) for c in matrix * sp.Matrix(variables))
    others = sum(c**2 for c in rest)
    assert_unbounded(*search((v - rng.randint(1, 3) * u**2) ** 2 + others - u))
    assert_limit(*search(u**2 + (u * v - 1) ** 2 + others + seed), seed)


def test_a_quadratic_in_many_variables_falls_along_its_kernel():
    variables = sp.symbols("x:60")
    f = sum((b - a - 1) ** 2 for a, b in pairwise(variables)) - variables[7]
    assert_unbounded(*search(f, [variables[0] >= 2]))


def test_an_open_simplex_in_many_variables():
    count = 120
    total = {(i,): fmpq(1) for i in range(count)}
    conditions = [({(i,): fmpq(1)}, ">") for i in range(count)]
    conditions.append(({**scale(total, -1), (): fmpq(1)}, "="))
    cost = {(i,): fmpq(i + 2) for i in range(count)}
    vertex = hint(1, *[0] * (count - 1))
    task = Task.of(System(count, tuple(conditions)), Objective(cost, constant(1)), count)
    limit = find_curve(task, Hints(boundary=[vertex]), Budget.start(None), thorough=False)
    assert limit.value.as_expr() == 2


def test_the_budget_stops_the_search():
    task = task_of(build_problem((x * y - 1) ** 2, []))
    with pytest.raises(OutOfTime):
        find_curve(task, Hints(), Budget.start(0), thorough=True)
