"""Problems and claims: the statement must mean what the user wrote."""

import pickle
import random

import numpy as np
import pytest
import sympy as sp

import symopt as so
from symopt.checker.statement import Statement
from symopt.compiler import Problem, build_claim, build_problem, compile, to_sympy
from symopt.errors import InputError

a, x, y, z = sp.symbols("a x y z")
R, sqrt, t = sp.Rational, sp.sqrt, sp.Symbol("t")


def meaning(problem, function):
    below = [problem.to_expr(problem.statement.divisors[i]) for i in function.over]
    return problem.to_expr(function.numerator) / sp.Mul(*below)


def stated(problem):
    return [(meaning(problem, c.function), c.relation) for c in problem.statement.constraints]


def divisors(problem):
    return {problem.to_expr(d) for d in problem.statement.divisors}


def test_kinds_of_constraints():
    problem = build_problem(x, [x <= 1, [(y > 0.5) & sp.true], sp.Eq(x, y), sp.Ne(x, 2), sp.true])
    half = y - R(1, 2)
    assert stated(problem) == [(1 - x, ">="), (half, ">"), (x - y, "="), (x**2 - 4 * x + 4, ">")]
    assert problem.inequalities == (1 - x,) and problem.equalities == (x - y,)
    assert problem.strict_inequalities == (half, (x - 2) ** 2)
    assert problem.constraints[1] == (y > R(1, 2))


def test_matrix_equations_false_and_infinity():
    problem = build_problem(x, sp.Eq(sp.Matrix([x + y, y]), sp.Matrix([1, 2])))
    assert problem.equalities == (x + y - 1, y - 2)
    assert stated(build_problem(x, sp.false)) == stated(build_problem(x, x > sp.oo)) == [(-1, ">=")]
    problem = build_problem(x, [1 / y < sp.oo, x >= -sp.oo])
    assert problem.constraints == () and problem.variables == (x, y) and divisors(problem) == {y}


def test_text_shares_the_symbols_around_it():
    u = sp.Symbol("u", real=True)
    problem = build_problem("u^2 + y", ["0 <= y <= 1", u >= 3, "u <= 4"])
    assert problem.variables == (u, y)
    assert set(problem.inequalities) == {y, 1 - y, u - 3, 4 - u}
    assert build_problem(u**2, "u >= 1") == build_problem(u**2, u >= 1)
    assert build_problem("u^2", bounds={u: (1, None)}) == build_problem(u**2, u >= 1)
    assert build_claim("u^2 >= u", u >= 1) == build_claim(u**2 >= u, "u >= 1")


@pytest.mark.parametrize(
    "bounds",
    [
        {x: (0, None), "y": (-np.inf, 0.5)},
        {y: [None, "1/2"], x: (0, sp.oo)},
        [(0, None), (None, R(1, 2))],
        np.array([[0, np.inf], [-np.inf, 0.5]], dtype=np.float32),
        zip([0, None], [None, 0.5]),
    ],
)
def test_forms_of_bounds(bounds):
    assert stated(build_problem(x + y, bounds=bounds)) == [(x, ">="), (R(1, 2) - y, ">=")]


def test_special_bounds():
    assert build_problem(x + y, bounds=(0, 1)).inequalities == (x, 1 - x, y, 1 - y)
    assert build_problem(x, bounds={x: (2, 1)}).inequalities == (x - 2, 1 - x)
    assert build_problem(x, bounds={x: (2, 2)}).equalities == (x - 2,)
    assert build_problem(x, bounds={x: (0, sqrt(2))}).constants == (sqrt(2),)


@pytest.mark.parametrize(
    ("assumptions", "expected"),
    [
        ({"positive": True}, [(t, ">")]),
        ({"nonnegative": True, "integer": True}, [(t, ">=")]),
        ({"negative": True}, [(-t, ">")]),
        ({"nonpositive": True}, [(-t, ">=")]),
        ({"positive": False}, [(-t, ">=")]),
        ({"nonzero": True}, [(t**2, ">")]),
        ({"zero": True}, [(t, "=")]),
        ({"real": True}, []),
        ({"integer": True}, []),
    ],
)
def test_assumptions_are_constraints(assumptions, expected):
    s = sp.Symbol("t", **assumptions)
    problem = build_problem(s)
    assert stated(Problem.from_statement(problem.statement)) == expected
    assert len(problem.constraints) == len(problem.notes) == len(expected)
    assert all(c.is_Relational for c in problem.constraints)
    assert problem.integers == ((s,) if {"integer", "zero"} & assumptions.keys() else ())


@pytest.mark.parametrize(
    "name", ["imaginary", "prime", "even", "odd", "rational", "irrational", "algebraic", "infinite"]
)
def test_other_assumptions_are_refused(name):
    with pytest.raises(InputError, match=name):
        build_problem(sp.Symbol("t", **{name: True}))


@pytest.mark.parametrize(
    ("f", "options", "words"),
    [
        (x, {"constraints": [x**2 == 1]}, "use Eq"),
        (x, {"constraints": [x - 1]}, "not a relation"),
        (x, {"constraints": {x: (0, 1)}}, "bounds="),
        (a * x, {"variables": [x]}, "parameter a"),
        (compile(a * x, [x]), {}, "parameter a"),
        (x, {"variables": [x, x]}, "twice"),
        (x, {"variables": [x + 1]}, "Symbol"),
        (x, {"variables": [sp.Symbol("x", real=True)]}, "same name"),
        (x, {"bounds": {"w": (0, 1)}}, "not a variable"),
        (x, {"bounds": {x: 1}}, "pair"),
        (x, {"bounds": {x: (0, y)}}, "not a number"),
        (x, {"bounds": {x: (0, np.nan)}}, "NaN"),
        (x, {"sense": "solve"}, "sense"),
        (sp.I * x, {}, "I is complex"),
        (sqrt(1 - sqrt(2)) * x, {}, "complex"),
        (sp.CRootOf(t**3 + t + 1, 1) * x, {}, "complex"),
        (x + sp.oo, {}, "infinity"),
        (1 / ((x + 1) ** 2 - x**2 - 2 * x - 1), {}, "division by zero"),
        (x / (sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3)), {}, "division by zero"),
    ],
)
def test_refusals_name_the_cause(f, options, words):
    with pytest.raises(InputError, match=words):
        build_problem(f, **options)


def test_long_floats_earn_a_note():
    assert "1.4142135623730951" in build_problem(x * 2**0.5 + y).notes[0]
    assert build_problem(x, bounds={x: (0, 3**0.5)}).notes
    assert build_problem(compile(x * 2**0.5)).notes
    assert not build_problem(0.125 * x + 1e-20 * y + 1e30).notes


def random_quotient(rng, depth):
    if depth == 0:
        return rng.choice([x, y, x - y, y + 2, 3 - 2 * x, sqrt(2), R(2, 3)])
    left, right = random_quotient(rng, depth - 1), random_quotient(rng, depth - 1)
    return rng.choice([left + right, left * right, left / right, left + right**-2])


@pytest.mark.parametrize("seed", range(30))
def test_rational_functions_keep_their_values(seed):
    f = random_quotient(random.Random(seed), 3)
    problem, point = build_problem(f, variables=[x, y]), {x: R(17, 13), y: R(-5, 11)}
    got = meaning(problem, problem.statement.objective).subs(point).evalf(40)
    assert abs(got - f.subs(point).evalf(40)) <= 1e-30 * (1 + abs(got))
    assert Statement.read(problem.statement.write()) == problem.statement


def test_denominators_are_least_and_the_domain_is_kept():
    problem = build_problem(1 / (x**2 - 1) + y / (2 - 2 * x))
    assert divisors(problem) == {x - 1, x + 1} and len(problem.statement.objective.over) == 2
    assert divisors(build_problem((x**2 - 1) / (x - 1))) == {x - 1}
    assert divisors(build_problem(1 / (1 + 1 / x))) == {x, x + 1}
    assert divisors(build_problem("x/x")) == {x}


def test_statements_do_not_depend_on_the_spelling():
    first = build_problem("1/(y - x) + 1/(z + 1)").statement
    assert first == build_problem(1 / (1 + z) - 1 / (x - y)).statement


@pytest.mark.parametrize(
    ("number", "count"),
    [
        (sqrt(8) + sqrt(2) + sqrt(R(1, 2)), 1),
        (2 ** R(1, 3) + 2 ** R(-2, 3) + 4 ** R(1, 3), 1),
        (sqrt(2) + 2 ** R(1, 4), 1),
        (sqrt(6) + sqrt(3) + sqrt(2), 2),
        (sp.GoldenRatio + sqrt(5), 1),
        (1 / (1 + sqrt(2)), 1),
        (1 / (sqrt(2) + 3 ** R(1, 3)), 2),
        (sqrt(2 + sqrt(3)), 1),
        (sp.CRootOf(t**5 - t - 1, 0) ** 7, 1),
        (sp.CRootOf(1000 * t**3 - 30 * t + 1, 1), 1),
        (sp.cos(sp.pi / 7), 1),
        (sp.tan(2 * sp.pi / 9), 2),
        (sp.Pow(4, R(3, 2), evaluate=False), 0),
    ],
    ids=str,
)
def test_algebraic_constants(number, count):
    problem = build_problem((number * x + 1) ** 2)
    statement = problem.statement
    assert len(problem.constants) == count and not statement.divisors
    assert Statement.read(statement.write()) == statement
    for rebuilt in (problem, Problem.from_statement(statement)):
        value = rebuilt.to_expr(statement.objective.numerator).subs(x, 1)
        assert abs(value.evalf(30) - ((number + 1) ** 2).evalf(30)) < 1e-20
    for i, (value, root) in enumerate(zip(problem.constants, statement.constants)):
        minimal = sp.Poly(sum(to_sympy(c) * t ** len(m) for m, c in root.polynomial.items()))
        assert minimal.is_irreducible and abs(minimal.as_expr().subs(t, value.evalf(30))) < 1e-20
        assert to_sympy(root.low) < value < to_sympy(root.high) and root.low.q <= 64
        assert all(m.count(1 + i) < minimal.degree() for m in statement.objective.numerator)


def test_intervals_are_coarse():
    (root,) = build_problem(sqrt(2) * x).statement.constants
    assert (root.low, root.high) == (1, 2)


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (x**2 + y**4, 0),
        (100 * (y - x**2) ** 2 + (1 - x) ** 2 + 7, 100 * (y - x**2) ** 2 + (1 - x) ** 2),
        (x**2 * (y - 1) ** 4 / 3 + y**2 - (x + 1) ** 2 + x, x**2 * (y - 1) ** 4 / 3 + y**2),
        (sp.Mul(2, (x - 1) ** 2 + (y + 1) ** 3, evaluate=False), 2 * (x - 1) ** 2),
        (z**2 * (0.5 * (x - y) ** 2.0 - y**2), z**2 * (x - y) ** 2 / 2),
        ((x - sqrt(2)) ** 2 + sqrt(2) * y**2, (x - sqrt(2)) ** 2),
        ((x - 1) ** 2 + 1 / y**2, (x * y - y) ** 2 + 1),
        ((x - 1) ** 2 + 1 / y, 0),
    ],
)
def test_visible_squares(f, expected):
    for problem in (build_problem(f), build_problem(-f, sense="maximize"), build_claim(f >= 0)):
        squares = problem.visible_squares
        assert all(weight > 0 for weight, _ in squares)
        total = sum(to_sympy(weight) * problem.to_expr(base) ** 2 for weight, base in squares)
        assert sp.expand(total - expected) == 0


@pytest.mark.parametrize(
    ("claim", "task", "objective"),
    [
        (x <= y, "prove >=", y - x),
        (x > y, "prove >", x - y),
        (sp.Eq(x, y), "prove =", x - y),
        (sp.Ne(x, y), "prove >", (x - y) ** 2),
        (sp.true, "prove >=", 0),
        (sp.false, "prove >=", -1),
        ("x < 2y", "prove >", 2 * y - x),
    ],
)
def test_claims(claim, task, objective):
    problem = build_claim(claim)
    assert (problem.sense, problem.statement.task) == ("prove", task)
    assert problem.objective == objective
    assert meaning(problem, problem.statement.objective) == sp.expand(objective)
    assert str(problem).startswith("prove")


@pytest.mark.parametrize("claim", [x == y, x, []])
def test_bad_claims(claim):
    with pytest.raises(InputError):
        build_claim(claim)


def test_polynomials_and_numbers_as_objectives():
    problem = build_problem(compile(x + sqrt(2) * y, [y, x]), a >= x)
    assert problem.variables == (y, x, a) and problem.objective == x + sqrt(2) * y
    assert build_problem(2.5).objective == R(5, 2) and build_problem(0).variables == ()


def test_round_trips():
    n = sp.Symbol("n", integer=True, positive=True)
    problem = build_problem((x - sqrt(2)) ** 2 / n, x * n <= 3, sense="maximize")
    copy = pickle.loads(pickle.dumps(problem))
    assert copy == problem and hash(copy) == hash(problem) and str(copy) == str(problem)
    rebuilt = Problem.from_statement(problem.statement)
    assert rebuilt.constants == (sqrt(2),) and rebuilt.sense == "maximize"
    assert sp.expand(rebuilt.objective - problem.objective.subs(n, sp.Symbol("n"))) == 0


def test_long_problems_are_abridged():
    xs = sp.symbols("x1:21")
    text = str(build_problem(compile((1 + sum(xs)) ** 3), bounds=(0, 1)))
    assert "1,771 terms" in text and "28 more" in text and len(text) < 1000
    assert len(str(build_problem(10**5000 * x))) < 1000


@pytest.mark.parametrize(
    ("part", "value"),
    [("sqrt(x^2 + y^2)", 5), ("|x - y|", 1), ("max(x, y)", 4), ("min(x, y)", 3), ("y^(3/2)", 8)],
)
def test_an_algebraic_part_is_an_auxiliary(part, value):
    problem = build_problem(part)
    assert len(problem.auxiliaries) == 1
    assert problem.to_expr(problem.statement.objective.numerator).subs({x: 3, y: 4}) == value


def test_a_squared_norm_is_a_polynomial():
    v = sp.Matrix(sp.symbols("u v"))
    residual = sp.Matrix([[1, 0], [0, 1], [1, 1]]) * v - sp.Matrix([1, 1, 5])
    assert so.minimize(residual.norm() ** 2).value == 3
    assert so.maximize(sum(v), [v.norm() ** 2 <= 2]).value == 2
    assert build_problem("|sqrt(x)|^2 + y").auxiliaries == (sqrt(x),)
