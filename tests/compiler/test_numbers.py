"""Numbers, points and time limits."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from symopt.compiler import (
    build_claim,
    build_problem,
    read_point,
    start_budget,
    to_rational,
    to_sympy,
)
from symopt.errors import InputError
from symopt.trust_region.subproblems import exact_matrix

x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    "number",
    [
        -0.1,
        np.float64(-0.1),
        np.float32(-0.1),
        sp.Float(-0.1),
        sp.Float("-0.1", 50),
        sp.sympify(np.float32(-0.1)),
        mpmath.mpf(-0.1),
        Decimal("-0.1"),
        Fraction(-1, 10),
    ],
)
def test_a_float_is_its_shortest_decimal(number):
    assert to_sympy(to_rational(number)) == sp.Rational(-1, 10)


def test_extreme_floats():
    assert to_sympy(to_rational(sp.Float("3e-400", 15))) == sp.Rational(3, 10**400)
    digits = "1.2345678901234567890123456789"
    assert to_sympy(to_rational(sp.Float(digits))) == sp.Rational(digits)
    assert to_rational(sp.Float(0)) == 0


@pytest.mark.parametrize(
    "number", [math.nan, math.inf, mpmath.inf, sp.oo, sp.nan, 1j, True, "1", sp.sqrt(2), None]
)
def test_not_rational(number):
    with pytest.raises(InputError):
        to_rational(number)


@pytest.mark.parametrize(
    "point",
    [{x: 0.5, "y": 2}, (0.5, 2), np.array([0.5, 2]), sp.Matrix([0.5, 2]), ["1/2", np.int8(2)]],
)
def test_forms_of_points(point):
    assert read_point(point, (x, y)) == [sp.S.Half, 2]


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ([1], "needs 2"),
        ({x: 1}, "no value for y"),
        ({x: 1, y: 1, "z": 1}, "not a variable"),
        ({x: 1, "x": 1, y: 1}, "twice"),
        ({sp.Symbol("x", real=True): 1, y: 1}, "same name"),
        ([math.nan, 1], "NaN"),
        ([math.inf, 1], "infinity"),
        ([sp.I, 1], "complex"),
        (np.eye(2), "vector"),
    ],
)
def test_bad_points(point, words):
    with pytest.raises(InputError, match=words):
        read_point(point, (x, y))


def test_text_in_a_point_is_not_executed(tmp_path):
    target = tmp_path / "made"
    with pytest.raises(InputError):
        read_point([f"open({str(target)!r}, 'w')", 1], (x, y))
    assert not target.exists()


@pytest.mark.parametrize("limit", [0, -1, math.nan, "5", True, 1j, [1]])
def test_bad_time_limits(limit):
    with pytest.raises(InputError, match="time_limit"):
        start_budget(limit)


def test_time_limits():
    assert start_budget(None).time_limit == start_budget(math.inf).time_limit == math.inf
    assert start_budget(sp.S.Half).time_limit == start_budget(np.float32(0.5)).time_limit == 0.5


@pytest.mark.parametrize(
    ("rounded", "meant"),
    [(1 / 3, "1/3"), (0.1 + 0.2, "3/10"), (-22 / 7, "-22/7"), (1 - 1 / 997, "996/997")]
    + [(1e9 / 3, "1000000000/3"), (sp.Rational(2, 3).n(30), "2/3")]
    + [(float(s), s) for s in ("0.33333333333333", "1.4142135623730951", "123456789012345.6")],
)
def test_a_long_float_in_sympy_is_the_simple_fraction_that_it_rounds(rounded, meant):
    assert build_problem(rounded * x).statement == build_problem(sp.Rational(meant) * x).statement


def test_rounded_fractions_in_claims_and_exponents():
    claim = build_claim(1 / 3 * x**2 >= x**2 / 3)
    assert (claim.statement.objective.numerator, claim.notes) == ({}, ())
    assert build_claim(sp.Eq(x + y, 0.1 + 0.2)) == build_claim("x + y = 3/10")
    assert build_problem(x ** (1 / 3), bounds=(0, 2 / 3)) == build_problem("x^(1/3)", "0<=x<=2/3")


@pytest.mark.parametrize(
    ("kind", "digits"), [(np.float64, "1.0000000000001"), (np.float32, "1.0000001")]
)
def test_print_options_do_not_change_a_number(kind, digits):
    with np.printoptions(legacy="1.13"):
        assert to_sympy(to_rational(kind(digits))) == sp.Rational(digits)


def test_a_complex_symbol_is_refused():
    z = sp.Symbol("z", complex=True)
    with pytest.raises(InputError, match="real and imaginary"):
        build_claim(sp.Eq(z, 1), sp.Eq(z**3, 1))
    with pytest.raises(InputError, match="real and imaginary"):
        build_problem(x, [sp.Eq(x, z**2)])


@pytest.mark.parametrize(
    "bounds",
    [([0, 0], [1, 1]), ((0, 0), (1, 1)), [np.zeros(2), np.ones(2)], ([0, 1], [2, np.inf])],
)
def test_lows_and_highs_are_not_taken_for_pairs(bounds):
    with pytest.raises(InputError, match=r"Bounds\(lows, highs\)"):
        build_problem(x + y, bounds=bounds)


@pytest.mark.parametrize("bounds", [([0, 1], [0, 3]), [(0, 1), (2, 3)], ((0, 1), (2, 3))])
def test_plain_pairs_are_read(bounds):
    expected = build_problem(x + y, bounds=dict(zip((x, y), bounds)))
    assert build_problem(x + y, bounds=bounds) == expected


def test_a_float_in_a_matrix_is_its_decimal_however_the_matrix_is_given():
    listed, array = (exact_matrix(data, (1, 1), "H") for data in ([[1 / 3]], np.array([[1 / 3]])))
    assert listed[0, 0] == array[0, 0] == to_rational(Decimal("0.3333333333333333"))
