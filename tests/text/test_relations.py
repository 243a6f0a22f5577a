"""Constraints and claims."""

import pytest
from sympy import And, Eq, Ge, Gt, Le, Ne, Symbol, symbols

from symopt.compiler.text import parse_claim, parse_problem
from symopt.errors import ParseError

x, y, z = symbols("x y z")


def read(*texts, **options):
    return parse_problem(None, texts, **options)[1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 <= x < 1", [Le(0, x), x < 1]),
        (r"x ≤ 1, y \geq 2", [x <= 1, y >= 2]),
        ("x = 1; y == 2; x != y; z ≠ 0", [Eq(x, 1), Eq(y, 2), Ne(x, y), Ne(z, 0)]),
        ("x > 0 and y > 0 & z > 0", [x > 0, y > 0, z > 0]),
        ("(x > 0) & ((y + 1) > 0)", [x > 0, y + 1 > 0]),
        ("[x > 0,\n y > 0]", [x > 0, y > 0]),
        ("x, y, z >= 0", [x >= 0, y >= 0, z >= 0]),
        ("0 <= x; y <= 1", [Le(0, x), y <= 1]),
        ("x >= 0\n\n-x + y <= 1,\n-y < 2\n", [x >= 0, y - x <= 1, -y < 2]),
        ("x\n+ y\n<= 1\n- z\nz > 0", [x + y <= 1 - z, z > 0]),
        (r"x &\le 1, \\ y &\le 2.", [x <= 1, y <= 2]),
        ("0 <= 2 x <= 1", [Le(0, 2 * x), 2 * x <= 1]),
        ("# none", []),
    ],
)
def test_reading(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x + 1", "Expected a relation"),
        ("x >= 0, y", "Expected a relation"),
        ("x <= 0,5", "decimal comma"),
        ("0 <= x, y <= 1", "one variable each"),
        ("0 <= x, y, z <= 1", "one variable each"),
        ("x >= 0 y >= 0", "new relation"),
        ("$x > 0$ $y > 0$", "new relation"),
        ("x >= 0\n- y\n+ z <= 1", "above or begin"),
        ("0 < x > y", "one direction"),
        ("x != y != z", "one direction"),
        ("x => 0", "no relation"),
        ("(x > 0) + 1", "Unexpected '>'"),
    ],
)
def test_refusal(text, cause):
    with pytest.raises(ParseError, match=cause):
        read(text)


def test_relations_are_not_evaluated():
    p = Symbol("p", positive=True)
    relations = read("p >= 0", "1 > 2", "x = x", known=[p])
    assert [(type(r), *r.args) for r in relations] == [(Ge, p, 0), (Gt, 1, 2), (Eq, x, x)]


def test_all_texts_decide_what_is_a_product():
    assert parse_problem("xy", ["x >= 0", "y >= 0"])[0] == x * y


@pytest.mark.parametrize(
    ("objective", "constraints", "names"),
    [
        ("a+b+c+d+e", [], "abcde"),
        ("i^2+j^2", [], "ij"),
        ("abc", ["a, b, c >= 0"], "abc"),
        ("x + e", ["-1 <= e <= 1/2"], "ex"),
        ("mE", ["E, m >= 0"], "Em"),
        ("V*I", ["V, I >= 0"], "IV"),
    ],
)
def test_letters_that_are_plainly_variables(objective, constraints, names):
    assert parse_problem(objective, constraints)[0].free_symbols == set(map(Symbol, names))


def test_e_stays_doubtful_as_a_bound_and_in_a_claim():
    with pytest.raises(ParseError, match="Euler"):
        read("0 <= x <= e, y >= 0")
    with pytest.raises(ParseError, match="Euler"):
        parse_claim("e > 2")


def test_an_error_names_its_constraint():
    with pytest.raises(ParseError, match="constraint 2, column 5"):
        read("x > 0", "y >=")


def test_claims():
    assert parse_claim("xy >= 0", ["x, y > 0"]) == (x * y >= 0, [x > 0, y > 0])
    assert parse_claim("x <= y <= z") == (And(x <= y, y <= z), [])
    with pytest.raises(ParseError, match="empty"):
        parse_claim(" ")
