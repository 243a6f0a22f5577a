import random

import pytest
import sympy as sp

import symopt as so
from symopt import solving
from symopt.budget import Budget, OutOfTime
from symopt.compiler import build_problem
from symopt.engine import Context
from symopt.errors import InputError
from symopt.questions.strategies import strategy_for
from symopt.univariate.algebraic import poles

x = sp.Symbol("x")
ROOT2 = sp.sqrt(2)
UNIT = [x >= -1, x <= 1]


def solve_polynomial(problem, context):
    return solving.optimize(problem, context, strategy_for("roots"))


def solve(f, constraints=(), sense="minimize", digits=8, budget=None):
    problem = build_problem(f, constraints, sense=sense, variables=[x])
    return solve_polynomial(problem, Context(budget or Budget.start(), digits=digits))


def decide(claim, given=()):
    return so.prove(claim, given, variables=[x])


@pytest.mark.parametrize(
    ("f", "constraints", "value", "points"),
    [
        (x**4 - 4 * x, [], -3, [1]),
        ((x**2 - 2) ** 2, [], 0, [-ROOT2, ROOT2]),
        (x**3 - x, [2 * x >= 0, x >= -5], -2 * sp.sqrt(3) / 9, [1 / sp.sqrt(3)]),
        (x**3 - 3 * x, [x >= -2, 3 * x < 7], -2, [-2, 1]),
        (-(x**3), [x <= -1], 1, [-1]),
        (x**3, [sp.Eq(2 * x, 1)], sp.Rational(1, 8), [sp.Rational(1, 2)]),
        (x**3 + x, [x**2 <= 1], -2, [-1]),
        (x, [x**2 <= 2 * x + 1], 1 - ROOT2, [1 - ROOT2]),
        (x**2, [x**2 >= 2], 2, [-ROOT2, ROOT2]),
        (x, [sp.Eq(x**3, 2 * x), x > 1], ROOT2, [ROOT2]),
        (-(x**2), [sp.Eq(x**3, 2 * x)], -2, [-ROOT2, ROOT2]),
        (x + 1 / x, [x > 0], 2, [1]),
        (x / (x**2 + 2), [], -ROOT2 / 4, [-ROOT2]),
    ],
    ids=str,
)
def test_one_identity(f, constraints, value, points, solved, squares_expand):
    result = solve(f, constraints)
    solved(result, sp.S(value), [[p] for p in points], digits=20, tolerance=1e-18)
    assert result.complete and result.attained
    assert (result.lower == result.upper) == sp.S(value).is_Rational
    squares_expand(result.certificate, f - result.lower)


@pytest.mark.parametrize(
    ("f", "constraints", "value", "points"),
    [
        (x, [(x**2 - 2) ** 2 <= 0], -ROOT2, [-ROOT2]),
        (x, [x**2 * (x - 1) >= 0], 0, [0]),
        (x**2, [x**2 >= 2, x**4 <= 4], 2, [-ROOT2, ROOT2]),
        (x, [sp.Eq(x**3, 2 * x), x > 0], ROOT2, [ROOT2]),
        (x**3, [x >= 2, x <= 2], 8, [2]),
        (1 / (1 + x**2) + x**2, [x**3 >= x], 1, [0]),
    ],
    ids=str,
)
def test_isolated_points_and_several_pieces(f, constraints, value, points, solved):
    solved(solve(f, constraints), sp.S(value), [[p] for p in points])


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize(
    ("f", "constraints", "limit"),
    [
        (x**3, [x > 0, x < 1], 0),
        (1 / x, [x > 1], 0),
        (x**2, [x**2 > 2], 2),
        (x, [x**2 < 2], -ROOT2),
        (x**2 / (x**2 + 1), [x**3 > 2], 1 - 1 / (1 + sp.cbrt(4))),
        (x**4 - 8 * x**2, [sp.Ne(x**2, 4)], -16),
        (x**3 - 6 * x, [x >= 0, sp.Ne(x**2, 2)], -4 * ROOT2),
        (1 / x, [x**2 < 2, x > 0], ROOT2 / 2),
    ],
    ids=str,
)
def test_limits(f, constraints, limit, sense):
    sign = 1 if sense == "minimize" else -1
    result = solve(sign * f, constraints, sense)
    assert result.status == "not_attained" and not result.attained
    assert abs(sp.N(result.value, 30) - sp.N(sign * limit, 30)) < 1e-25


def test_an_open_end_has_one_identity(squares_expand):
    squares_expand(solve(x**3 + x, [x > 0, x < 1]).certificate, x**3 + x)


def test_a_limit_that_is_also_reached_is_a_minimum(solved):
    solved(solve(x**3 - 3 * x, [x > -2]), sp.S(-2), [[1]])
    f = (x**2 - 2) ** 2 * (x**2 - 3) ** 2
    solved(solve(f, [x > 0, sp.Ne(x**2, 2)]), sp.S(0), [[sp.sqrt(3)]])


@pytest.mark.parametrize(
    ("f", "constraints", "status"),
    [
        (x**3, [], "unbounded"),
        (1 / (x**2 - 2), [x >= 0], "unbounded"),
        (-1 / x**2, UNIT, "unbounded"),
        (x, [x >= 1, x <= 0], "infeasible"),
        (x, [x > 1, x <= 1], "infeasible"),
        (x, [x**2 > 2, x**4 <= 4], "infeasible"),
        (x, [sp.Eq(x**2, 2), sp.Eq(x**3, 2)], "infeasible"),
        (1 / x, [x**2 <= 0], "infeasible"),
        (x, [sp.false], "infeasible"),
    ],
    ids=str,
)
def test_no_optimum(f, constraints, status):
    assert solve(f, constraints).status == status


def test_constant_objectives():
    result = solve(5, [x > 2, x < 3])
    assert (result.value, result.points, result.complete) == (5, [{x: sp.Rational(5, 2)}], False)
    result = solve(5, [sp.Eq(x**2, 2)])
    assert len(result.points) == 2 and result.complete


def test_the_papers_hard_polynomials():
    result = solve(1 + sp.chebyshevt(100, x), UNIT)
    assert (result.lower, result.upper, len(result.points), result.complete) == (0, 0, 50, True)
    result = solve(sp.prod(x - k for k in range(1, 21)), [x >= 1, x <= 20])
    assert result.status == "optimal" and result.certificate.denominator == 1
    assert sum(point[x] for point in result.points) == pytest.approx(21)


def test_ties_are_decided_exactly():
    inner = sp.chebyshevt(3, x)
    assert len(solve(inner**3 - inner, UNIT).points) == 3
    [point] = solve(x**6 - x**2 + x / sp.Integer(10) ** 200).points
    assert point[x] < 0


def test_many_digits():
    result = solve(x**4 + x, digits=300)
    assert result.status == "optimal" and result.upper - result.lower < sp.Rational(1, 10**300)


def test_bounds_are_true_whenever_time_ends(monkeypatch):
    def allow(count):
        calls = iter(range(count))

        def check(self, reserve=0.0):
            if not self.grace and next(calls, None) is None:  # the final check has time to spare
                raise OutOfTime

        monkeypatch.setattr(Budget, "check", check)

    problem, statuses = build_problem(x**3 - x, UNIT), set()
    for count in (0, 3, 10, 20, 30, 60, 10**6):
        allow(count)
        result = solve_polynomial(problem, Context(Budget.start()))
        assert result.lower <= -2 * sp.sqrt(3) / 9 <= result.upper
        statuses.add((str(result.status), result.upper.is_finite))
    assert statuses == {("undecided", False), ("undecided", True), ("optimal", True)}


def test_poles():
    problem = build_problem(1 / (x**3 - 2 * x), [x >= 0, 1 / (x - 5) <= 7, x < 5])
    assert [pole.as_expr() for pole in poles(problem, Budget.start())] == [0, ROOT2]
    assert poles(build_problem(x), Budget.start()) == []


def test_other_problems_are_refused():
    with pytest.raises(InputError, match="one real variable"):
        so.minimize("x*y", method="roots")


def test_claims():
    assert decide("x^2 + 1 > x") and decide("x^4 = 4", "x^2 = 2") and decide("1/x > 0", "x >= 0")
    assert decide("(x^2 - 2)^2 > 0").counterexample == {x: ROOT2}
    assert decide("(x^2 - 2)^2 (x - 7)^2 > 0").counterexample == {x: 7}
    assert decide("x^2 >= x", "x >= 0").counterexample == {x: sp.Rational(1, 2)}


FACTORS = [x, x - 1, x + 2, 2 * x - 1, x**2 - 2, x**2 - x - 1, x**2 + 1, x**3 - 2, 3 - x**2]
RELATIONS = [sp.Ge, sp.Ge, sp.Gt, sp.Gt, sp.Le, sp.Lt, sp.Eq]


def random_problem(seed):
    """Products of a few factors, so that roots are often shared or multiple."""
    rng = random.Random(seed)

    def product(most):
        return sp.Mul(*rng.choices(FACTORS, k=rng.randint(1, most)))

    below = product(1) if rng.random() < 0.3 else sp.Integer(1)
    above = sp.expand(product(3) + rng.choice((0, 0, x)))
    above, below = sp.fraction(sp.cancel(above / below))
    constraints = [rng.choice(RELATIONS)(product(2), 0) for _ in range(rng.randint(0, 3))]
    return above, below, constraints


@pytest.mark.parametrize("seed", range(80))
def test_random_problems_against_z3(seed):
    z3 = pytest.importorskip("z3")
    above, below, constraints = random_problem(seed)
    t, sign = z3.Real("t"), 1 if seed % 2 else -1

    def term(p):
        total = z3.RealVal(0)
        for c in sp.Poly(p, x).all_coeffs():
            total = total * t + z3.RealVal(str(c))
        return total

    def possible(*relations):
        solver = z3.SolverFor("QF_NRA")
        solver.add(term(below) != 0)
        for r in (*constraints, *relations):
            p = term(r.lhs)
            solver.add({">=": p >= 0, ">": p > 0, "<=": p <= 0, "<": p < 0, "==": p == 0}[r.rel_op])
        return solver.check() == z3.sat

    def under(level, kind=sp.Lt):
        return kind(sp.expand((above - level * below) * below), 0, evaluate=False)

    verdict = decide(sp.Gt(above / below, 0, evaluate=False), constraints)
    assert verdict.holds is (not possible(under(0, sp.Le)))
    result = solve(sign * above / below, constraints, "minimize" if sign > 0 else "maximize")
    assert result.status != "undecided", result.message
    assert so.verify(result.certificate, result.problem)
    assert (result.status != "infeasible") == possible()
    if result.status == "unbounded":
        assert possible(under(-(10**9)))
    elif result.status != "infeasible":
        low, high = sorted((sign * result.lower, sign * result.upper))
        assert not possible(under(low)) and possible(under(high + sp.Rational(1, 10**9)))
        if result.complete and low == high:
            near = [(x - sp.Rational(p[x])) ** 2 - sp.Rational(1, 10**20) for p in result.points]
            assert not possible(under(low, sp.Le), *(g > 0 for g in near))
            assert all(possible(under(low, sp.Le), g < 0) for g in near)
