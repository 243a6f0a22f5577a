"""Indexed and matrix variables, sums, definiteness and convexity."""

import numpy as np
import pytest
import sympy as sp

import symopt as so
from symopt.cli import main
from symopt.compiler import build_problem

a, b = sp.symbols("a b")
i, j = sp.symbols("i j", integer=True)
x, X, v = sp.IndexedBase("x"), sp.MatrixSymbol("X", 2, 2), sp.MatrixSymbol("v", 2, 1)


def test_a_sum_over_indexed_variables():
    f = sp.Sum((x[i] - i) ** 2, (i, 0, 2))
    result = so.minimize(f, "x[1] <= 1/2")
    assert result.point == {x[0]: 0, x[1]: sp.S.Half, x[2]: 2}
    assert f.doit().subs(result.point) == result.value == sp.Rational(1, 4)
    assert so.verify(result.certificate, f, x[1] <= sp.S.Half)
    assert [r.point for r in so.minimize_many((x[1] - a) ** 2, parameters={a: [3]})] == [{x[1]: 3}]


@pytest.mark.parametrize(
    "f",
    [
        sp.Sum(x[i] * x[j], (j, 1, 2), (i, 0, 2)),
        sp.Sum(i * sp.Sum(x[i], (i, 0, 1)), (i, 1, 3)),
        sp.Product(1 + x[i], (i, 1, 3)),
        sp.Sum(sp.Matrix([3, 5])[i, 0] * v[i, 0], (i, 0, 1)),
    ],
)
def test_sums_and_products_are_those_of_sympy(f):
    problem = build_problem(f)
    assert problem.to_expr(problem.statement.objective.numerator) == f.doit().expand()


def test_an_inner_limit_may_be_an_outer_index():
    problem = build_problem(sp.Sum(x[i] * x[j], (j, i, 1), (i, 0, 1)))
    assert problem.objective == x[0] ** 2 + x[0] * x[1] + x[1] ** 2


def test_a_point_goes_back_into_a_matrix_expression():
    f = sp.Trace(X.T * X) + sp.Determinant(X)
    result = so.minimize(f, sp.Eq(X * sp.Matrix([1, 1]), sp.Matrix([1, 2])))
    assert f.subs(result.point).doit() == result.value
    assert result.point[X][0, 1] == result.point[X[0, 1]]
    assert "X[0, 1] = " in str(result.explain()) and "Matrix" not in str(result)
    quadratic = v.T * sp.Matrix([[2, 1], [1, 2]]) * v
    assert so.maximize(-quadratic, bounds={v: (1, 2)}, start={v: [2, 2]}).value == -6


@pytest.mark.parametrize("order", [1, 2, sp.oo])
def test_norms(order):
    problem = build_problem(sp.Matrix(v).norm(order))
    stated = problem.to_expr(problem.statement.objective.numerator)
    assert float(stated.subs({v[0]: 3, v[1]: -4})) == np.linalg.norm([3, -4], float(order))


def test_the_assumptions_of_a_base_are_constraints():
    p = sp.IndexedBase("p", nonnegative=True, integer=True)
    assert so.minimize(p[1], p[1] <= 5).point == {p[1]: 0}
    assert build_problem(p[1]).integers == (p[1],)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_definiteness_agrees_with_eigenvalues(n):
    rng = np.random.default_rng(n)
    factor = rng.integers(-2, 3, (n, n - 1))
    matrix = sp.Matrix(factor @ factor.T) + a * sp.eye(n)  # its least eigenvalue is a
    for strict in (False, True):
        condition = so.psd(matrix, strict=strict)
        truths = [bool(condition.subs(a, t)) for t in (-100, -1, sp.Rational(-1, 99), 0, 1)]
        assert truths == [False, False, False, not strict, True]


def test_psd_as_a_constraint_and_as_text():
    assert so.minimize(a + b, so.psd([[a, 1], [1, b]])).value == 2
    assert build_problem("a", "psd([[a, 1], [1, b]])") == build_problem(
        a, so.psd("[[a, 1], [1, b]]")
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: so.psd(X), "not symmetric"),
        (lambda: so.psd(v), "square"),
        (lambda: so.psd(a), "square"),
        (lambda: so.psd(sp.eye(9)), "limit is 8"),
        (lambda: so.minimize(x[i]), "whole numbers as indices"),
        (lambda: so.minimize(sp.Sum(x[i], (i, 0, j))), "limits"),
        (lambda: so.minimize(sp.Sum(x[i], (i, 0, 10**9))), "too long"),
        (lambda: so.minimize(sp.Trace(sp.MatrixSymbol("Y", j, j))), "no fixed size"),
        (lambda: so.is_convex("n^2", "n integer"), "integer"),
    ],
)
def test_refusals_name_the_cause(call, words):
    with pytest.raises(so.InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("f", "given"),
    [
        ("x^3", "x >= 0"),
        ("exp(x) + y^2", ()),
        ("xy", "x = y"),
        ("x^4 + y^4 + z^2 + xz + x^2", "x^2 + y^2 <= 1"),
    ],
)
def test_convex_functions(f, given):
    verdict = so.is_convex(f, given)
    assert verdict and so.verify(verdict.certificate, verdict.problem)


def test_a_counterexample_is_a_chord():
    verdict = so.is_convex(a**3)
    p, q = verdict.counterexample.values()
    assert verdict.holds is False and ((p + q) / 2) ** 3 > (p**3 + q**3) / 2


@pytest.mark.parametrize(("f", "given"), [("x^2", "x^2 >= 1"), ("1/x^2", ())])
def test_no_function_is_convex_on_a_set_with_a_gap(f, given):
    verdict = so.is_convex(f, given)
    assert verdict.holds is False and "set is not convex" in verdict.message


def test_the_command(capsys):
    assert main(["is-convex", "x^3", "--given", "x >= 0"]) == 0
    assert main(["is-convex", "x^3"]) == 1
    assert "not convex" in capsys.readouterr().out
