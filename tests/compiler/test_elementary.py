"""A formula means what its SymPy expression means, on the interval that the constraints give."""

import math
import pickle
import random

import mpmath
import pytest
import sympy as sp
from flint import fmpq
from sympy import Eq, Ne, Piecewise, Rational, exp, log, pi, sin

from symopt import examples
from symopt.checker.statement import Statement
from symopt.compiler import Problem, build_claim, build_problem, compile
from symopt.errors import InputError

x, y, t = sp.symbols("x y t")
PI = ("pi",)


def evaluate(f, at):
    """Raises ArithmeticError where `f` is undefined."""
    if not isinstance(f, tuple):
        return mpmath.mpf(int(f.p)) / int(f.q)
    name, *parts = f
    if name == "if":
        return evaluate(parts[1] if evaluate(parts[0], at) >= 0 else parts[2], at)
    values = [evaluate(part, at) for part in parts]
    if not parts:
        value = {"x": at, "pi": +mpmath.pi, "undefined": mpmath.nan}[name]
    elif name in "+*":
        value = (mpmath.fsum if name == "+" else mpmath.fprod)(values)
    else:
        value = getattr(mpmath, {"^": "power", "abs": "fabs"}.get(name, name))(*values)
    if isinstance(value, mpmath.mpc) or not mpmath.isfinite(value):
        raise ArithmeticError
    return value


def elementary(*arguments, **options):
    return build_problem(*arguments, **options).statement.elementary


NAMES = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot asec
    acsc asinh acosh atanh acoth asech acsch sinc Abs sign Heaviside sqrt cbrt"""
STEPS = [(k, (x >= Rational(k, 8)) & (x < Rational(2 * k + 1, 16))) for k in range(-9, 9)]
FUNCTIONS = [
    *(getattr(sp, name)(x) for name in NAMES.split()),
    *(2**x, (x**2) ** x, x**pi, sp.E * x, log(x, 3), log(x, 3, evaluate=False), x**-0.5),
    *(sp.atan2(x, x - 1), sp.atan2(x - 1, x), sp.Heaviside(x, 1), sp.Abs(exp(x))),
    *(sp.real_root(x, 3), sp.Max(x, 1 - x, x**2), sp.Min(x, sin(x)), sp.GoldenRatio * sin(x)),
    Piecewise((1, x < -1), (x, Eq(x, 0)), (log(x), (x > 0) & (x <= 1)), (3, Ne(x, 2))),
    Piecewise((x, (x < -1) | ~((x > 0) & (x < 1))), (sp.oo, True)),
    Piecewise((x, sp.Xor(x > 0, x > 1)), (2, True)),
    Piecewise(*STEPS),
]


@pytest.mark.parametrize("f", FUNCTIONS, ids=lambda f: str(f)[:30])
def test_a_formula_has_the_values_and_the_domain_of_its_expression(f):
    problem = build_problem(f, bounds=(-3, 3), elementary=True)
    statement = problem.statement
    assert Statement.read(statement.write()) == statement
    assert pickle.loads(pickle.dumps(problem)).objective == problem.objective
    assert str(Problem.from_statement(statement)).endswith("x <= 3")
    rng = random.Random(0)
    for at in [-2, -1, 0, 1, 2, *(Rational(rng.randint(-192, 192), 64) for _ in range(8))]:
        expected = problem.objective.subs(x, at).evalf()
        if expected.is_real:
            found = evaluate(statement.elementary.formula, mpmath.mpf(float(at)))
            assert float(found) == pytest.approx(float(expected), abs=1e-12), at
        else:
            with pytest.raises(ArithmeticError):
                evaluate(statement.elementary.formula, mpmath.mpf(float(at)))


@pytest.mark.parametrize("name", examples.names("univariate"))
def test_only_what_is_no_rational_function_becomes_a_formula(name):
    example = examples.get(name)
    found = elementary(example.expression, example.constraints, sense="maximize", elementary=True)
    assert (found is None) == (name in ("hjl1", "hjl15", "hjl17"))
    if found:
        at = mpmath.mpf(float(example.optimizers[0][0]))
        assert float(evaluate(found.formula, at)) == pytest.approx(float(example.optimum))


def test_ends():
    found = elementary(x**2, [2 * x <= pi, sp.Lt(-1, x), pi * (x + 1) >= 0, x < sp.oo, pi > 3])
    assert found.highs == ((("*", fmpq(1, 2), PI), False),)
    assert [(evaluate(at, None), strict) for at, strict in found.lows] == [(-1, True), (-1, False)]
    found = elementary(sin(x), Eq(x, pi))
    assert found.lows == found.highs == ((PI, False),)
    assert elementary(compile(x**2), bounds=(0, pi)).highs == ((PI, False),)


@pytest.mark.parametrize("constraints", [sp.false, [x >= 1, x <= 0], "3 > pi", [x >= sp.oo]])
def test_an_empty_interval_is_no_error(constraints):
    found = elementary(sin(x), constraints)
    assert (found.lows, found.highs) == (((fmpq(1), False),), ((fmpq(0), False),))


def test_views_and_notes():
    p = sp.Symbol("p", positive=True)
    problem = build_problem(sin(p * 2**0.5), [p <= 0.5])
    assert (problem.inequalities, problem.strict_inequalities) == ((Rational(1, 2) - p,), (p,))
    assert ["long float" in problem.notes[0], "p > 0" in problem.notes[1]] == [True, True]
    copy = pickle.loads(pickle.dumps(problem))
    assert (copy, copy.constraints, copy.callable) == (problem, problem.constraints, None)
    problem = build_problem(exp(log(x), evaluate=False), [x > 0, x <= 2 * pi])
    for same in (Problem.from_statement(problem.statement), pickle.loads(pickle.dumps(problem))):
        assert (same, repr(same)) == (problem, repr(problem))
    assert "exp(log(x))" in repr(problem)


@pytest.mark.parametrize(
    ("options", "variable"),
    [
        ({"bounds": (0, 1)}, x),
        ({"bounds": [(0, 1)], "variables": "t"}, t),
        ({"bounds": {"t": (0, 1)}}, t),
        ({"bounds": {t: (0, 1)}}, t),
        ({"constraints": "0 <= t <= 1"}, t),
        ({"constraints": [t >= 0, t <= 1]}, t),
    ],
)
def test_a_callable(options, variable):
    problem = build_problem(math.erf, **options)
    assert (problem.callable, problem.objective) == (math.erf, sp.Function("erf")(variable))
    assert problem.statement.elementary.formula == ("undefined",)
    copy = pickle.loads(pickle.dumps(build_problem(lambda v: v, **options)))
    assert (copy, copy.callable, str(copy.objective)) == (problem, None, f"f({variable})")


@pytest.mark.parametrize(
    ("f", "constraints", "words"),
    [
        (sp.floor(x), [], "function floor"),
        (sin(sp.gamma(x)), [], "function gamma"),
        (sp.Function("g")(x), [], "undefined function"),
        (sp.EulerGamma * x, [], "EulerGamma"),
        (sin(x) * exp(sp.I * x), [x >= 0, x <= 1], "complex"),
        (sp.Lambda(x, x), [], "apply it"),
        (math.sin, [x >= 0], "callable.*no upper bound"),
    ],
)
def test_refusals_say_what_would_work(f, constraints, words):
    with pytest.raises(InputError, match=words):
        build_problem(f, constraints)


def test_a_claim_on_an_interval_may_have_functions():
    assert build_claim(sin(x) <= x, [x >= 0, x <= 1]).statement.task == "prove >="
    assert build_claim(sp.Eq(sin(x), x), [x >= 0, x <= 1]).auxiliaries == (sin(x),)


def test_a_formula_that_doubles_at_each_level_is_lifted():
    f = x
    for k in range(40):
        f = sp.Max(sin(f, evaluate=False), k, evaluate=False)
    assert len(build_problem(f, bounds=(0, 1)).statement.auxiliaries) == 80
