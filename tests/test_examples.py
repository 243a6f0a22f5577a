"""The examples' formulas agree with their reference values."""

import dataclasses
import pickle

import pytest
from sympy import Matrix, Poly, Rational, hessian, oo, symbols

from symopt import examples
from symopt.errors import InputError
from symopt.examples.formulas import read_formula, read_number


def test_the_paper_has_31_problems():
    assert len(examples.names("quartics")) == 31
    assert set(examples.names("quartics")) <= set(examples.names())


@pytest.mark.parametrize("name", examples.names("quartics"))
def test_each_optimizer_is_a_local_minimizer_with_the_listed_value(name):
    example = examples.get(name)
    f, variables = example.expression, example.variables
    assert Poly(f, *variables, domain="QQ").total_degree() == 4
    assert 1 <= len(example.optimizers) <= example.local_minima <= example.real_critical_points
    for optimizer in example.optimizers:
        point = dict(zip(variables, optimizer, strict=True))
        assert abs(f.xreplace(point) / example.optimum - 1) < Rational(1, 10**28)
        assert max(map(abs, Matrix([f]).jacobian(variables).xreplace(point))) < 1e-22
        assert hessian(f, variables).xreplace(point).is_positive_definite


def test_the_classics_cover_every_proved_status():
    classics = [examples.get(name) for name in examples.names("classics")]
    assert len(classics) == 25
    others = {e.status: (e.optimum, e.optimizers) for e in classics if e.status != "optimal"}
    assert others == {"not_attained": (0, ()), "infeasible": (oo, ()), "unbounded": (-oo, ())}


@pytest.mark.parametrize("name", examples.names("classics"))
def test_each_optimizer_of_a_classic_is_feasible_with_the_listed_value(name):
    example = examples.get(name)
    assert bool(example.optimizers) == (example.status == "optimal")
    tolerance = 0 if example.exact_optimizers else Rational(1, 10**26)
    for optimizer in example.optimizers:
        point = dict(zip(example.variables, optimizer, strict=True))
        assert abs(example.expression.xreplace(point) - example.optimum) <= tolerance
        for constraint in example.constraints:
            gap = (constraint.lhs - constraint.rhs).xreplace(point)
            assert constraint.xreplace(point) or abs(gap) <= tolerance


def test_classics_keep_their_squares_and_exact_values():
    x, y = symbols("x y")
    assert examples.get("rosenbrock2").expression == 100 * (y - x**2) ** 2 + (1 - x) ** 2
    disc = examples.get("lasserre_disc")
    assert disc.optimum == Rational(-1, 27)
    assert (disc.exact_optimum, disc.exact_optimizers) == (True, False)
    assert "not checked" in disc.source


def test_there_are_20_functions_of_one_variable():
    assert examples.names("univariate") == [f"hjl{k}" for k in range(1, 21)]
    assert examples.get("Q38").interval is None


@pytest.mark.parametrize("name", examples.names("univariate"))
def test_each_maximizer_on_an_interval_has_the_listed_value(name):
    example = examples.get(name)
    f, (x,), (low, high) = example.expression, example.variables, example.interval
    assert (example.sense, example.constraints) == ("maximize", (x >= low, x <= high))
    assert abs(example.printed_optimum - example.optimum) < 1e-3
    for (point,) in example.optimizers:
        assert low <= point <= high
        assert abs(f.subs(x, point).evalf(40) - example.optimum) < 1e-24
    for k in range(21):
        assert f.subs(x, float(low + (high - low) * k / 20)) <= example.optimum + 1e-9


def test_the_printed_minimum_of_q38_is_not_global():
    example = examples.get("Q38")
    assert example.printed_optimum == Rational("-102.236381")
    assert -17734 < example.optimum < Rational("-17733.9")


def test_examples_are_frozen_and_can_be_pickled():
    example = examples.get("antenna")
    assert pickle.loads(pickle.dumps(example)) == example
    with pytest.raises(dataclasses.FrozenInstanceError):
        example.optimum = 0


def test_unknown_names_get_a_hint():
    with pytest.raises(InputError, match="Did you mean Q38"):
        examples.get("q38")
    with pytest.raises(InputError, match="quartics"):
        examples.names("cubics")


def test_stored_formulas_stay_unexpanded():
    x, y = symbols("x y")
    data = ["<=", ["*", "y", ["^", {"x^2 y": "0.1", "1": -1}, 2]], "1/3"]
    expected = y * (x**2 * y / 10 - 1) ** 2 <= Rational(1, 3)
    assert read_formula(data, {"x": x, "y": y}) == expected
    assert read_number("-oo") == -oo
