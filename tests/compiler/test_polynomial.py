"""`compile` and `Polynomial`, against SymPy's own expansion and differentiation."""

import itertools
import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import fmpq

from symopt.compiler import Polynomial, compile
from symopt.errors import InputError

a, b, x, y, z = sp.symbols("a b x y z")
R = sp.Rational


def random_tree(rng, depth):
    if depth == 0:
        return rng.choice([x, y, z, R(rng.randint(-9, 9), rng.randint(1, 4))])
    if rng.random() < 0.25:
        return sp.Pow(random_tree(rng, depth - 1), rng.randint(0, 3), evaluate=False)
    parts = [random_tree(rng, depth - 1) for _ in range(rng.randint(2, 3))]
    return rng.choice([sp.Add, sp.Add, sp.Mul])(*parts, evaluate=rng.random() < 0.5)


@pytest.mark.parametrize("seed", range(40))
def test_expansion_agrees_with_sympy(seed):
    f = random_tree(random.Random(seed), 3)
    assert compile(f, [x, y, z]).as_expr() == sp.expand(f.doit())


def test_large_products_and_powers():
    f = (x + 2 * y - z / 3 + 1) ** 9 * (x - y + z - 2) ** 8
    expected = sp.Poly(x + 2 * y - z / 3 + 1) ** 9 * sp.Poly(x - y + z - 2) ** 8
    assert compile(f).terms == expected.as_dict()


def test_tens_of_thousands_of_terms():
    xs = sp.symbols("x1:31")
    p = compile((1 + sum(xs)) ** 4)
    assert p.variables == xs and len(p.exact_terms) == 46_376
    points = np.random.default_rng(0).random((3, 30))
    s = 1 + points.sum(axis=1)
    np.testing.assert_allclose(p(points), s**4)
    np.testing.assert_allclose(p.hessian(points)[:, 3, 7], 12 * s**2)
    assert p([1] * 30) == 31**4


def test_deep_horner_form():
    f = sp.S.One
    for _ in range(300):
        f = sp.Add(sp.Mul(f, x, evaluate=False), 1, evaluate=False)
    assert compile(f)(2) == 2**301 - 1


@pytest.mark.parametrize(
    "f",
    [
        (x + y + z) ** 100_000,
        (x + y + z + a + b) ** 900,
        x**10_001,
        x ** (10**30) + 1,
        sp.Pow(10, 10**12, evaluate=False),
        (x + 10**4000) ** 5000,
    ],
    ids=range(6),
)
def test_huge_expansions_are_refused(f):
    with pytest.raises(InputError, match=r"degree|too large"):
        compile(f)


def test_time_limit():
    with pytest.raises(InputError, match="time limit"):
        compile((x + y + 1) ** 50, time_limit=1e-9)


@pytest.mark.parametrize(
    "f",
    [
        x**2 + y / 2,
        x**2.0 + 0.5 * y,
        "x^2 + y/2",
        sp.Poly(x**2 + y / 2),
        sp.Poly(x**2 + 0.5 * y),
        sp.Matrix([x**2 + y / 2]),
        sp.Matrix([x, 1]).T * sp.Matrix([x, y / 2]),
        np.array([["x^2 + y/2"]]),
        Polynomial.from_terms({(2, 0): 1, (0, 1): "1/2", (1, 1): 0}, "x,y"),
        Polynomial.from_tensors([0, [0, 0.5], [[1, 3], [-3, 0]]], [x, y]),
        Polynomial.from_exact_terms({(0, 0): fmpq(1), (1,): fmpq(1, 2)}, (x, y)),
    ],
    ids=range(11),
)
def test_forms_of_input(f):
    p = compile(f)
    assert p.variables == (x, y)
    assert p.exact_terms == {(0, 0): fmpq(1), (1,): fmpq(1, 2)}


@pytest.mark.parametrize("variables", ["y x", "y,x", ["y", x], sp.Matrix([y, x]), iter([y, x])])
def test_forms_of_variables(variables):
    assert compile(x + 2 * y, variables).exact_terms == {(0,): 2, (1,): 1}


def test_natural_order_and_names():
    x2, x10 = sp.symbols("x2 x10", real=True)
    assert compile(x10 + x2 + y).variables == (x2, x10, y)
    assert compile(x10 + x2, "x10 x2").variables == (x10, x2)


def test_floats_are_read_before_expanding():
    assert compile((x + 0.1) ** 3).as_expr() == sp.expand((x + R(1, 10)) ** 3)
    assert compile(sp.exp(0.1 * a) * x, [x]).as_expr() == sp.exp(a / 10) * x


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (sp.sin(x) + y, r"sin\(x\)"),
        (1 / x, "divides by a variable"),
        (sp.sqrt(x), r"sqrt\(x\)"),
        (2**x, r"2\*\*x"),
        (sp.nan * x, "NaN"),
        (float("nan"), "NaN"),
        (sp.oo * x, "infinity"),
        (x / 0, "division by zero"),
        (sp.I * x, "complex"),
        (1j, "complex"),
        ((-2) ** R(1, 3) * x, "complex"),
        (x + sp.Symbol("x", real=True), "same name"),
        (sp.Matrix([x, y]), "shape"),
        (x >= 0, "condition"),
        ([x], "expected"),
        (None, "expected"),
        (sp.Symbol("A", commutative=False) * x, "noncommutative"),
        (sp.Poly(x + 1, modulus=3), "modulus"),
        (sp.IndexedBase("v")[0] ** 2, "symbols"),
        (sp.MatrixSymbol("v", 2, 1)[0, 0] ** 2, "symbols"),
    ],
)
def test_refusals_name_the_cause(f, words):
    with pytest.raises(InputError, match=words):
        compile(f)


def test_parameters():
    f = (a * x + y / b) ** 2 + sp.sin(a) * x + sp.pi
    p = compile(f, [x, y])
    assert p.parameters == (a, b) and p.degree == 2
    assert sp.expand(p.as_expr() - f) == 0
    assert p.subs({a: 0, "b": 0.5}) == compile(4 * y**2 + sp.pi, [x, y])
    assert p({x: 1, y: 1, a: 0, b: 1}) == 1 + sp.pi
    assert compile(sp.Poly(a * x**2, x)).parameters == (a,)
    with pytest.raises(InputError, match="parameters a, b"):
        _ = p.exact_terms
    with pytest.raises(InputError, match="pi is irrational"):
        _ = p.subs({a: 0, b: 1}).exact_terms
    with pytest.raises(InputError, match="division by zero"):
        p.subs(b, 0)
    with pytest.raises(InputError, match="not a parameter"):
        p.subs(x, 1)


def test_irrational_coefficients_can_cancel():
    assert compile((x + sp.sqrt(2)) * (x - sp.sqrt(2)) + 2).exact_terms == {(0, 0): 1}


def test_tensors_are_scaled_derivatives():
    f = (x - 2 * y + a * z + 1) ** 3 + x * y * z
    p, origin = compile(f, [x, y, z]), {x: 0, y: 0, z: 0}
    for k in range(5):
        tensor = p.tensor(k)
        for at in itertools.product(range(3), repeat=k):
            derivative = f.diff(*(p.variables[i] for i in at)) if k else f
            assert sp.expand(tensor[at] * sp.factorial(k) - derivative.subs(origin)) == 0
    assert Polynomial.from_tensors([p.tensor(k) for k in range(4)], p.variables) == p


@pytest.mark.parametrize("f", [x**3 * y - y / 3 + 2, (x - y / 3 + 1) ** 9, x + y, sp.S(7), 0 * x])
def test_float_batches(f):
    p = compile(f, [x, y])
    points = np.random.default_rng(1).random((2, 3, 2))
    results = p(points), p.gradient(points), p.hessian(points)
    assert [r.shape for r in results] == [(2, 3), (2, 3, 2), (2, 3, 2, 2)]
    at = dict(zip((x, y), points[1, 2]))
    expected = sp.Array([f]), sp.derive_by_array(f, [x, y]), sp.hessian(f, [x, y])
    for result, exact in zip(results, expected):
        np.testing.assert_allclose(result[1, 2], np.array(exact.subs(at).tolist(), float))
    np.testing.assert_array_equal(p({x: points[..., 0], "y": points[..., 1]}), results[0])


def test_the_same_kind_comes_out():
    p = compile(x**4 * y / 3)
    assert p([Fraction(1, 2), 1]) == Fraction(1, 48)
    assert type(p([Fraction(1, 2), 1])) is Fraction
    assert type(p([fmpq(1, 2), 1])) is fmpq
    assert p([10**20, 1]) == R(10**80, 3) and p(1, 2) == R(2, 3)
    assert p(sp.Matrix([sp.sqrt(2), a])) == 4 * a / 3
    assert isinstance(p([1.0, 3]), float)
    assert p(np.array([10**6, 3])) == pytest.approx(1e24)
    assert p([1j, 3]) == pytest.approx(1)
    assert sp.Matrix(p.hessian([x, y])) == sp.hessian(x**4 * y / 3, [x, y])
    assert p.gradient([[1, 3], [0, 0]]).tolist() == [[4, R(1, 3)], [0, 0]]
    with mpmath.workdps(60):
        value = compile(sp.sqrt(2) * x / 3)(mpmath.mpf(1))
        assert isinstance(value, mpmath.mpf) and abs(value - mpmath.sqrt(2) / 3) < 1e-59


def test_one_variable_is_elementwise():
    p, t = compile(x**3), np.arange(6).reshape(2, 3)
    assert (p(t) == t**3).all() and (p.gradient(t) == 3 * t**2).all()
    assert (p.hessian(t) == 6 * t).all()
    assert p(2) == p({x: 2}) == 8 and p.hessian(0.5) == 3


def test_no_variables():
    p = compile(R(3, 2))
    assert p([]) == p({}) == R(3, 2) and p.degree == 0
    assert p(np.zeros((2, 0))).tolist() == [1.5, 1.5]


@pytest.mark.parametrize("point", [[1], 1, [[1, 2], [3]], {x: 1}, {x: 1, y: 1, z: 1}, [None, 1]])
def test_bad_points(point):
    with pytest.raises(InputError):
        compile(x * y)(point)


def test_frozen_and_picklable():
    p = compile(x**2 / 3 + y)
    p([1.0, 2.0])
    copy = pickle.loads(pickle.dumps(p))
    assert copy == p and hash(copy) == hash(p) and copy != compile(x**2 / 3 + y, [y, x])
    p.exact_terms.clear()
    assert p == copy
    with pytest.raises(AttributeError):
        p.variables = ()
