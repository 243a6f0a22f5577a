"""A pole survives when the compiler changes the parts of a formula."""

import pytest

import symopt as so


@pytest.mark.parametrize(
    ("objective", "constraints"),
    [
        ("x^2 + a/x", []),
        ("x^3/(x + a)", []),
        ("(x - a)^2 * x/x", []),
        ("x^2", ["x^2/(x + a) >= 0"]),
    ],
)
def test_a_parameter_cancels_no_pole(objective, constraints):
    (result,) = so.minimize_many(objective, constraints, parameters={"a": [0]})
    assert (result.status, result.value) == ("not_attained", 0)


@pytest.mark.parametrize(
    ("objective", "value"), [("sqrt(a)^2", -1), ("exp(log(a))", -1), ("1/(1/a)", 0)]
)
def test_a_parameter_outside_the_domain_is_refused(objective, value):
    (result,) = so.minimize_many(f"x^2 + {objective}", parameters={"a": [value]})
    assert isinstance(result.error, so.SymoptError)


def test_a_term_without_poles_still_vanishes():
    (result,) = so.minimize_many("x^2 + a*sin(x)", parameters={"a": [0]})
    assert (result.status, result.value) == ("optimal", 0)


@pytest.mark.parametrize("problem", [("|x|^2/x", "x >= 0"), ("x", "|x|^2/x >= 0")])
def test_an_even_modulus_cancels_no_pole(problem):
    result = so.minimize(*problem)
    assert (result.status, result.value) == ("not_attained", 0)
