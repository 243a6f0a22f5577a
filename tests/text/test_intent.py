"""Ordinary text is read as its writer meant it, or refused with the cause."""

import pytest
from sympy import Add, Eq, Symbol, pi, symbols

from symopt import minimize, prove
from symopt.compiler import build_claim, build_problem
from symopt.compiler.text import parse_problem
from symopt.errors import ParseError

a, b, c, d, e, h, k, m, r, s, t, w, x, y, z, R = symbols("a b c d e h k m r s t w x y z R")
x1, x2, x3, x_1, x_2, x_3, y_1, y_2 = symbols("x1 x2 x3 x_1 x_2 x_3 y_1 y_2")
X, Y = symbols("x y", integer=True)


def statement(*parts, **options):
    return build_problem(*parts, **options).statement


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("xy + 2xz + 2yz", x * y + 2 * x * z + 2 * y * z),
        ("ab + bc + ca", a * b + b * c + c * a),
        ("xy^2 + yx^2", x * y**2 + y * x**2),
        ("xy + x", x * y + x),
        ("ab + bc + cd + de + ea", a * b + b * c + c * d + d * e + e * a),
        ("kw + 2kh + 2wh - kwh", k * w + 2 * k * h + 2 * w * h - k * w * h),
        ("x1x2 + x2x3", x1 * x2 + x2 * x3),
        ("x2^2 + x3", x2**2 + x3),
        ("2πr^2", 2 * pi * r**2),
        ("price - cost + alpha", Symbol("price") - Symbol("cost") + Symbol("alpha")),
        ("rate*t + fee", Symbol("rate") * t + Symbol("fee")),
        ("vx^2 + vy^2 + xA", Symbol("vx") ** 2 + Symbol("vy") ** 2 + Symbol("xA")),
        ("x^2_1 + x^{2}_{2} + x²₃", x_1**2 + x_2**2 + x_3**2),
        (r"\sum_{i=1}^3 x_i^2", x_1**2 + x_2**2 + x_3**2),
        (r"\sum\limits^{2}_{i=1} ix_iy_i + 1", x_1 * y_1 + 2 * x_2 * y_2 + 1),
        (r"\sum_{i=1}^2 (x_{i+1} - x_i^2)^2", (x_2 - x_1**2) ** 2 + (x_3 - x_2**2) ** 2),
        (r"\sum_{i=1}^2 \sum_{j=i+1}^3 x_i x_j", x_1 * x_2 + x_1 * x_3 + x_2 * x_3),
        (r"\sum_{i=1}^2 \sum_{j=1}^i x_{ij}", Add(*symbols("x_11 x_21 x_22"))),
        (r"\sum_{k=1}^2 x_k \cdot \sum_{k=1}^2 y_k", (x_1 + x_2) * (y_1 + y_2)),
        (r"\left(\sum_{k=0}^2 x^k\right)^2", (1 + x + x**2) ** 2),
        (r"\sum_{i=1}^2 (i+1) x[i] x[i + 1]", 2 * x_1 * x_2 + 3 * x_2 * x_3),
        ("x+-2*y", x - 2 * y),
    ],
)
def test_objectives(text, meant):
    assert parse_problem(text)[0] == meant


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("xyz = 32", [Eq(x * y * z, 32)]),
        ("0<=x<=1,0<=y<=1", [x >= 0, x <= 1, y >= 0, y <= 1]),
        ("1<=x<=2,3<=y<=4", [x >= 1, x <= 2, y >= 3, y <= 4]),
        ("x>=0,2x+y<=3", [x >= 0, 2 * x + y <= 3]),
        ("0 <= x  +  y <= 4", [x + y >= 0, x + y <= 4]),
        ("x <= 2y - 1 <= 5", [x <= 2 * y - 1, 2 * y - 1 <= 5]),
        ("0 <= 1 - x <= 2", [1 - x >= 0, 1 - x <= 2]),
        ("y <= 1 - x <= 2y", [y <= 1 - x, 1 - x <= 2 * y]),
        ("x <= cap, cap <= 3", [x <= Symbol("cap"), Symbol("cap") <= 3]),
        ("x = 4 - slack", [Eq(x, 4 - Symbol("slack"))]),
        ("x <= 2z", [x <= 2 * z]),
        ("x <= 2 z", [x <= 2 * z]),
        ("x <= 2*m", [x <= 2 * m]),
        ("x <= 10 m, m <= 3", [x <= 10 * m, m <= 3]),
        ("x + s = 4", [Eq(x + s, 4)]),
        ("x = 4 - 2 s", [Eq(x, 4 - 2 * s)]),
        ("x + slack = 4", [Eq(x + Symbol("slack"), 4)]),
        ("x = 2t, y = 3t", [Eq(x, 2 * t), Eq(y, 3 * t)]),
        ("y <= 2 (x + 1)", [y <= 2 * x + 2]),
        (r"x <= \frac{1}{price}", [x <= 1 / Symbol("price")]),
        ("(3-1)x >= 1", [2 * x >= 1]),
        ("(x)(y) >= 1", [x * y >= 1]),
        ("x <= R - r", [x <= R - r]),
        ("x, y binary", [Eq(x**2, x), Eq(y**2, y)]),
        ("x is positive, y free", [x > 0]),
        ("x <= 2 free, free <= 1", [x <= 2 * Symbol("free"), Symbol("free") <= 1]),
    ],
)
def test_constraints(text, meant):
    assert statement("x + y", text) == statement(x + y, meant)


@pytest.mark.parametrize(
    "text",
    [
        "x, y >= 0 integers",
        "x, y >= 0 and integer",
        "x, y >= 0, integer",
        "x >= 0 integer, y >= 0 integer",
        "x, y >= 0; x in Z; y ∈ ℤ",
        "x, y are non-negative integers",
        r"x, y \in \mathbb{Z}_+",
        r"x, y \ge 0 \text{ and integer}",
    ],
)
def test_integers(text):
    meant = statement(X + Y, [2 * X + 2 * Y >= 3, X >= 0, Y >= 0])
    assert statement("x + y", f"2x + 2y >= 3; {text}") == meant
    assert statement("x + y", f"2x + 2y >= 3; {text}", variables="x y") == meant


def test_integers_reach_the_solver():
    assert (
        minimize("x + y", "2x + 2y >= 3; x, y in Z", bounds={"x": (0, 3), "y": (0, 3)}).value == 2
    )
    assert prove("n^2 >= n", "n in Z, -3 <= n <= 3")
    assert len(build_problem("x_1 + x_2", "x in Z^2").integers) == 2
    with pytest.raises(ParseError, match="integer=True"):
        build_problem(x, "x in Z")
    with pytest.raises(ParseError, match="hypothesis"):
        build_claim("n in Z_+")


def test_the_name_of_the_objective_stands_for_it():
    assert minimize("z = x + y s.t. z >= 3, x >= 0, y >= 0").value == 3
    assert statement("f(x, y) = xy", "2f + x <= 1") == statement(x * y, [2 * x * y + x <= 1])
    assert statement("z = x + y", [z >= 3]) == statement(x + y, [Eq(z, x + y), z >= 3])
    assert minimize("z = x^2", bounds={"z": (4, 9)}).value == 4


def test_listed_names_settle_every_doubt():
    for text, names in [("xy + z s.t. xy >= 1", "xy z"), ("x s.t. X >= 10 kg", "x X kg")]:
        assert build_problem(text, variables=names).variables == symbols(names)


REFUSED_CONSTRAINTS = {
    "new relation": [
        *(f"x + y <= 4{gap}-x + y <= 1" for gap in ("\t", r" \qquad ", "    ", " ")),
        *("x + y <= 4 - x + y <= 1", "x+y=4-x+2y=1", "0 <= x <= 1 - 1 <= y <= 1", "x>=0y>=0"),
        *("1 <= x\t-y <= 3", "1 <= x  y <= 3", r"x \le 4 \quad - y \le 1"),
    ],
    "label": [
        *("x + y <= 100 (labor)", "x <= 100(labor)", "x <= y [labor hours]", "x >= y\tC1"),
        *("(a) x >= 1", "(x) x >= 1", "(ii)x >= 1", "(1) -x >= 1", r"x \ge 2 \quad [3]"),
    ],
    "unit or a remark": [
        *("x + y <= 10 kg", "x <= 10kg, y <= 3kg", "x <= 10 m²", "x <= 5k", "1 m <= x"),
        *("x <= 60 km/h", "x <= y + 10 m", "x <= 3 million", "x <= 9 (man-hours)", "x >= 0 always"),
    ],
    "one variable or two": ["х + у >= 1", "x + х >= 1", "X + Y >= 1", "X + y >= 1"],
    "a label": ["R1 x + y <= 4\nR2 x <= 1", "1\tx <= 4\n2\ty <= 4", "x <= 100 (1-2)"],
    "no variable elsewhere": ["x <= 4 - labor", "x + y <= budget", "x <= ten", "x > -huge"],
    "number of an equation": ["x + y (labor) <= 5"],
    "a remark": ["x <= 9 (x-limit)", "x <= 9 {labor}", "2x hours + y <= 10 hours"],
    "is infinity": ["x >= -infty, y <= infty"],
    "a zero": ["x, y >= O", "x <= 1O"],
    "may repeat": ["x >= 0.(3)", "x >= 0.1(6)"],
    "±": ["x = +-2", "x = 1 +- 2", "x = 1+-0.1", "x = 4 -- labor"],
    "bullet": ["- x + y <= 4\n- x >= 0"],
    "decimal comma": ["0<=x<=0,5<=y<=1", "x+y<=4,2x+y<=6", "x>=1,000>=y"],
    "which variables": ["x >= 0, y >= 0 integer", "x + y <= 4 integer", "x > 0; y > 0 integers"],
    "must follow": ["integer x >= 0, integer y >= 0"],
    "nowhere else": ["w in Z"],
}
REFUSED_PROBLEMS = {
    "one name or a product": ["ax + by", "mv^2 + h", "AB + BC + CA", "axy + 1", "abxy + ab"],
    r"p\*i\*r": ["pir^2", "2pirh + 1"],
    "value of the objective": ["f(x) = x^2 s.t. f(x) >= 4, f <= 9", "P = x^2 s.t. P(1 - x) >= 4"],
    "exponent ends": ["x^-1/2", "x**1/3"],
    "indexed variable": [r"\sum_{i=1}^2 x(i)"],
    "stand for x1": ["x1 + x2 s.t. xi >= 1", "x_1 + x_2 s.t. x_j^2 <= 1", "x_1 s.t. x^2 <= 1"],
    "one variable or two": ["Z = x + y s.t. z >= 3", "3 chairs s.t. chair >= 1"],
    "one number or a multiple": ["a + b + c + d + 2e+3f", "c + d + 4e-1"],
    "pasted power": ["x4y2 + x2y4 - 3x2y2 + 1", "x2 + y2"],
    "number π": ["x^2 - Pi*x", "x s.t. x <= 2PI"],
    "this is a relation": ["y = xy + 1"],
    "outside its sum": [r"\sum_{i=1}^2 x_i + y_i"],
    "whole numbers": [r"\sum_{i=1}^n x_i", r"\sum_i x_i"],
    "unclear": [r"\sum_{i=1}^2 xi"],
    "two subscripts": [r"\sum_{i=1}^2 x_{2i}"],
    "too long": [r"\sum_{i=1}^{99999999} " + "x_i " * 100],
}


@pytest.mark.parametrize(
    ("cause", "parts"),
    [(cause, ("x + y", text)) for cause, texts in REFUSED_CONSTRAINTS.items() for text in texts]
    + [(cause, (text,)) for cause, texts in REFUSED_PROBLEMS.items() for text in texts],
)
def test_refusal(cause, parts):
    with pytest.raises(ParseError, match=cause):
        build_problem(*parts)
