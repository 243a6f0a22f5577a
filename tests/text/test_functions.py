"""Functions are read as people write them, and keep their domains."""

import random

import pytest
from sympy import Abs, E, Max, Min, Rational, Symbol, asin, asinh, cos, exp, latex, log, pi, sin

from symopt import examples
from symopt.compiler import build_problem
from symopt.compiler.text import parse_problem
from symopt.errors import InputError, ParseError

x, e = Symbol("x"), Symbol("e")


def read(text):
    return parse_problem(text, ["0 <= x <= 1"])[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sin x + Sin(x) - sin 3x", 2 * sin(x) - sin(3 * x)),
        (r"sin^2(x) + sin²x + sin(x)^2 + \sin^{2} x", 4 * sin(x) ** 2),
        ("sin x^2", sin(x**2)),
        (r"\sin 2\pi x + sin(2πx) + sin(2pix)", 3 * sin(2 * pi * x)),
        ("2sin(x)cos(x) + sin x cos x + sin x * cos x", 4 * sin(x) * cos(x)),
        ("xsin(x) + x sin x + 2xsin x", 4 * x * sin(x)),
        ("sin x / cos x + sin cos x", sin(x) / cos(x) + sin(cos(x))),
        (r"|x| + \left|x\right| + \lvert x\rvert + abs(x)", 4 * Abs(x)),
        ("||x| - 1| + 2|x||x - 1|", Abs(Abs(x) - 1) + 2 * Abs(x) * Abs(x - 1)),
        (r"\left|2|x| - 1\right| + |ln|x||", Abs(2 * Abs(x) - 1) + Abs(log(Abs(x)))),
        (r"ln x + log(x) + xln(x)", (2 + x) * log(x)),
        (r"log2(x) + \log_2 x + \log_{10}(x) + log(x, 3)", 2 * log(x, 2) + log(x, 10) + log(x, 3)),
        (r"e^x + exp(x) + \mathrm{e}^{x} + E**x", 4 * exp(x)),
        ("e^(-x^2) + e^-x^2 + 2e^x/3", 2 * exp(-(x**2)) + 2 * exp(x) / 3),
        ("2xe^-x", 2 * x * exp(-x)),
        ("ln x - x/e + e^2", log(x) - x / E + E**2),
        ("x^(2/3) + 2^x + x^x", x ** Rational(2, 3) + 2**x + x**x),
        (r"cbrt(x - 1) + cbrt(-8) + \sqrt[3]{-x}", -((1 - x) ** (1 / 3)) - 2 - x ** (1 / 3)),
        (r"arcsin x + \operatorname{asin}(x) + arsinh(x)", 2 * asin(x) + asinh(x)),
        (r"min(x, 1 - x) + \max\{x, 0.5, x^2\}", Min(x, 1 - x) + Max(x, 0.5, x**2)),
    ],
)
def test_reading(text, expected):
    for at in (Rational(2, 7), Rational(4, 5)):
        assert float(read(text).subs(x, at)) == pytest.approx(float(expected.subs(x, at)))
    assert build_problem(text, "0 <= x <= 1", elementary=True).statement.elementary


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "argument of") for text in ("sin x/2", "sin 2*x", "sin x (1 - x)", "ln 2 x")),
        *((text, "argument of") for text in (r"\sin{x}^2", "ln|x|^2", "sin x e^x", "sin 2(x+1)")),
        *((text, "inverse") for text in ("sin^-1(x)", r"\sin^{-1} x", "sin⁻¹x", "sin^(2)(x)")),
        *((text, "exponent ends") for text in ("e^-x/2", "e^x + e^2x", "e^-x^2/2", "e^xsin(x)")),
        *((text, "name or the function") for text in ("sin3x", "ln2*x")),
        *((text, "needs brackets") for text in ("sin -x", "sin", "log2 x", "max x")),
        *((text, "no finite real") for text in ("log(0)", "ln(-1)", "asin(2)", "tan(pi/2)")),
        *(
            (text, "too large")
            for text in ("exp(exp(exp(99)))", "pi^pi^pi^pi^pi", "e^1e9999 + e^x")
        ),
        ("sin((pi^9999)^9999)", "too large"),
        ("|2|x| - 1|", "which bars"),
        ("|x", "never closed"),
        ("lg(x)", "base"),
        ("max(x)", "two or more"),
        ("sin(x, 2)", "too many"),
        ("log(x, 1)", "Division by zero"),
    ],
)
def test_refusal(text, cause):
    with pytest.raises(ParseError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("exp(log(x))", "'log'"),
        ("e^(ln x)", "'log'"),
        ("sqrt(x)^2", "1/2"),
        ("sin(x)/sin(x)", "-1"),
        ("0*log(x)", "'log'"),
        ("log(x) - log(x)", "'log'"),
        ("log(x)^0", "'log'"),
    ],
)
def test_a_domain_is_kept(text, part):
    assert part in str(
        build_problem(text, "-1 <= x <= 1", elementary=True).statement.elementary.formula
    )


def test_e_is_a_variable_when_it_is_declared_or_bounded():
    assert parse_problem("e^x", variables="e x")[0] == e**x
    assert build_problem("sin(e) + e^e", "1 <= e <= 2").variables == (e,)
    assert build_problem("sin(e)", bounds={"e": (1, 2)}).variables == (e,)
    assert build_problem("ln x", "1 <= x <= e").constraints[1].rhs == E


def test_rational_values_leave_a_polynomial():
    assert build_problem("|-2|x + cos(0)y + cos(pi/7)").statement.elementary is None


@pytest.mark.parametrize("printer", [str, latex])
def test_what_sympy_prints_reads_back(printer):
    for name in sorted(set(examples.names("univariate")) - {"hjl18"}):
        f = examples.get(name).expression
        assert float(read(printer(f)).subs(x, 0.3)) == pytest.approx(float(f.subs(x, 0.3))), name


def test_random_text_is_compiled_or_refused():
    rng = random.Random(0)
    pieces = [*"xxxe012+-*/^^(())||, ", "sin ", "ln", "max(", "cbrt(", "pi", "exp(", "acot ", "²"]
    for _ in range(3000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        try:
            str(build_problem(text, "0 <= x <= 1"))
        except InputError:
            continue
