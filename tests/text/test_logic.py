"""Or, not, implies and cases, as text."""

import pytest
import sympy as sp
from sympy import Implies, Piecewise

from symopt import ParseError
from symopt.compiler.text import parse_problem

x, y, z = sp.symbols("x y z")
p, q, r = x > 0, y > 0, z > 0


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        ("x > 0 and y > 0 or z > 0", [p & q | r]),
        ("x > 0 and (y > 0 or z > 0)", [p, q | r]),
        ("x > 0, y > 0 ∨ z > 0", [p, q | r]),
        ("x > 0 || (y > 0, z > 0)", [p | q & r]),
        ("z > 0 or x, y > 0", [r | p & q]),
        ("x > 0\nor y > 0\nz > 0", [p | q, r]),
        (r"x > 0 \text{ or } y > 0 \implies z > 0", [Implies(p | q, r)]),
        ("x > 0 => y > 0 => z > 0", [Implies(p, Implies(q, r))]),
        ("not (x > 0 or y > 0); z > 0", [~(p | q), r]),
        ("x in (0, oo) or y positive", [sp.Or(sp.Lt(0, x), q, evaluate=False)]),
    ],
)
def test_precedence(text, conditions):
    read = parse_problem(None, [text])[1]
    assert len(read) == len(conditions)
    assert all(
        not sp.satisfiable(sp.Xor(a.simplify(), b.simplify())) for a, b in zip(read, conditions)
    )


@pytest.mark.parametrize(
    "text",
    [
        "piecewise(x < 0, -x, x^2)",
        r"f(x) = \begin{cases} -x, & \text{if } x < 0 \\ x^2 & \text{otherwise} \end{cases}",
    ],
)
def test_cases(text):
    assert parse_problem(text)[0] == Piecewise((-x, x < 0), (x**2, True))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x => 0", "Write >="),
        ("x = 1 or 2", "missing beside 'or'"),
        ("x = 0, y = 0 or x = 1, y = 1", "ambiguous"),
        ("x > 0, y > 0 => z > 0", "ambiguous"),
        ("x integer or x > 0", "one case only"),
        ("piecewise(x, y) > 0", "take turns"),
        ("psd(x)", "bracket"),
        ("1 + psd([[x]]) > 0", "not a number"),
        ("not " * 5000 + "x > 0", "too deeply"),
    ],
    ids=range(9),
)
def test_refusals(text, words):
    with pytest.raises(ParseError, match=words):
        parse_problem(None, [text])
