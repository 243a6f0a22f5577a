"""Real algebraic numbers in one field."""

import pytest
import sympy

import symopt as so
from symopt.errors import InputError, UndecidedError
from symopt.theorems.fields import embed, sign
from symopt.theorems.reading import number

X = sympy.Symbol("x")


def test_rationals_stay_in_qq():
    field, elements = embed([1, 0.1, "2/3"])
    assert field.domain == sympy.QQ
    assert [field.expr(e) for e in elements] == [1, sympy.Rational(1, 10), sympy.Rational(2, 3)]
    assert [field.sign(e - 1) for e in elements] == [0, -1, -1]


@pytest.mark.parametrize(
    ("values", "degree"),
    [
        (["sqrt(2)", "sqrt(8)", 0], 2),
        (["sqrt(2)", "1/sqrt(3)", "sqrt(5 + 2 sqrt(6))"], 4),
        (["sqrt(2)", "sqrt(1 + sqrt(2))"], 4),
        (["2^(1/3)", "-sqrt(3)"], 6),
        ([sympy.CRootOf(X**3 - 3 * X + 1, k) for k in range(3)], 3),
        ([sympy.CRootOf(X**3 - 4 * X + 1, k) for k in range(3)], 6),
    ],
)
def test_values_come_back(values, degree):
    field, elements = embed(values)
    assert field.degree == degree
    for value, element in zip(values, elements):
        assert abs((field.expr(element) - number(value)).evalf(15, maxn=30)) < 1e-12
        assert float(field.real_root(element)) == pytest.approx(float(number(value)))
        assert field.element(value) == element == field.element(field.expr(element))


def test_the_coordinates_of_a_critical_point_share_a_field():
    for point in so.critical_points("x^4 + y^4 - 4x*y + x"):
        field, (x, y) = embed(point.exact().values())
        assert field.degree == 9
        assert field.sign(4 * x**3 - 4 * y + 1) == field.sign(y**3 - x) == 0


def test_signs_are_exact():
    assert sign("sqrt(10^60 + 1) - 10^30") == 1
    assert sign("sqrt(2) + sqrt(3) - sqrt(5 + 2 sqrt(6)) - 1/10^80") == -1


@pytest.mark.parametrize("value", ["pi", sympy.E, "x", "sqrt(-2)", float("nan"), None])
def test_other_values_are_refused(value):
    with pytest.raises(InputError):
        embed([value])


def test_a_value_outside_the_field_is_refused():
    with pytest.raises(InputError, match="outside the field"):
        embed(["sqrt(2)"])[0].element("sqrt(3)")


def test_a_large_field_is_undecided():
    with pytest.raises(UndecidedError, match="too large"):
        embed(["2^(1/9)", "3^(1/11)"])
