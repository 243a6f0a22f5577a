"""Whole problems, as papers print them and as editors save them."""

import pytest
from sympy import Max, Symbol

from symopt.compiler import build_claim, build_problem
from symopt.compiler.text import parse_problem
from symopt.errors import ParseError


@pytest.mark.parametrize(
    ("text", "objective", "constraints"),
    [
        (
            r"$\min_{x} x^{4} - \tfrac{1}{2}x \quad \text{s.t.}\ x \in [0,1]$",
            "x^4 - x/2",
            "0<=x<=1",
        ),
        (r"\min_{x \in \mathbb{R}^n} x_1^2 + x_2^2", "x_1^2 + x_2^2", ""),
        (r"\min\limits_{x,y\in[-1,1]} xy", "x*y", "-1 <= x <= 1; -1 <= y <= 1"),
        (r"\min_{x,y} xy \mbox{ subject to } (x,y) \in (0,1]^2", "x*y", "0<x<=1; 0<y<=1"),
        (
            r"\min_{\mathbf{x} \in \mathbb{R}^2_+} f(\mathbf{x}) = x_1x_2",
            "x_1*x_2",
            "x_1, x_2 >= 0",
        ),
        (r"\underset{x > 0}{\text{minimize}}~x % positive", "x", "x > 0"),
        (r"\operatorname*{min}_x x \;\mathrm{s.t.}\; x \in \{0,1\}", "x", "x*(x - 1) = 0"),
        (r"\min \left\{ x + y \mid x, y \ge 1 \right\}.", "x + y", "x >= 1; y >= 1"),
        (r"x + y s.t. \begin{cases} x \ge 1, \\ y \ge 2 \end{cases}", "x + y", "x >= 1; y >= 2"),
        (
            r"\begin{array}{ll} \min & x \\ \text{s.t.} & x \in [1, \infty) \end{array}",
            "x",
            "x >= 1",
        ),
        ("min x + y\ns.t. g(x, y) = x - y <= 0", "x + y", "x - y <= 0"),
        ("min x + y s.t. x in [0; 1]\n-y <= 1", "x + y", "0 <= x <= 1; -y <= 1"),
        ("min_{x ∈ ℝ} 𝑥² − 𝟐𝑥\u200e\f\vs.t. 𝑥 ≥ １", "x^2 - 2x", "x >= 1"),
        ("x1 s.t. x2 >= 0, x21 >= 0", "x1", "x2 >= 0; x21 >= 0"),
    ],
)
def test_reading(text, objective, constraints):
    assert build_problem(text) == build_problem(objective, constraints)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\max_x x", "symopt maximize"),
        (r"\min_x (x - a)^2", "'a' is not among"),
        (r"\min_{x \ge 0} (x - a)^2", "'a' is not among"),
        ("x_1 + x_2 s.t. x >= 0", "stand for x1"),
        ("x_1 + x_2 s.t. x_i in [0, 1]", "stand for x1"),
        ("x s.t. y in [0, 1]^2", "no entry"),
        (r"x s.t. x \in \mathbb{N}", "at 0 or at 1"),
        ("x s.t. x in S", "no interval"),
        ("x s.t. x in [0, 1, 2]", "no interval"),
        ("x s.t. 2x in [0, 1]", "Only names"),
        ("x^2 + y^2    (2)", "number of an equation"),
        ("x s.t. x <= 1  (2.1), x >= 0", "number of an equation"),
        ("x s.t.\n(2) x <= 1", "number of an equation"),
        ("x s.t.\n2. x <= 1", "number of an item"),
        ("x s.t. ~(x > 0)", "Unexpected character"),
        ("0·5x^2", "decimal point"),
        *(
            (f"x s.t. x in {interval}", "decimal comma")
            for interval in ("[0,5, 1]", "[0,5; 1]", "[0,5,1]", "[1,000]", "[0{,}5, 1]", "{0,5; 1}")
        ),
    ],
)
def test_refusal(text, cause):
    with pytest.raises(ParseError, match=cause):
        build_problem(text)


def test_a_decimal_comma_in_a_bound_is_named():
    with pytest.raises(ParseError, match="decimal comma"):
        build_problem("x", bounds={"x": ("0,5", 1)})


@pytest.mark.parametrize("text", ["max (x, 0)", r"\max\left\{x, 0\right\}"])
def test_the_function_max_is_no_verb(text):
    assert parse_problem(text, sense="minimize")[0] == Max(Symbol("x"), 0)


def test_constraints_in_the_text_add_to_the_others():
    x = Symbol("x")
    assert build_problem("x s.t. x >= 1", [x <= 2]) == build_problem(x, [x >= 1, x <= 2])
    assert build_claim("prove x^3 >= x given x >= 1") == build_claim(x**3 >= x, [x >= 1])
