"""Formulas are read right, or refused with their place and cause."""

import random

import pytest
from sympy import Add, Mul, Rational, Symbol, latex, pi, sqrt, symbols

from symopt.compiler.text import parse_problem
from symopt.errors import InputError, ParseError

a, b, d, e, x, y, z, x1, x2, x_1, x_2 = symbols("a b d e x y z x1 x2 x_1 x_2")
alpha, half = Symbol("alpha"), Rational(1, 2)


def read(text, **options):
    return parse_problem(text, **options)[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^4 + y**4 - 4xy + x", x**4 + y**4 - 4 * x * y + x),
        ("32x^4 + 54x^3y", 32 * x**4 + 54 * x**3 * y),
        ("2(x+1)(y-1)", Mul(2, x + 1, y - 1)),
        ("(x + y)^50", (x + y) ** 50),
        ("x²y¹² − 2·x × y", x**2 * y**12 - 2 * x * y),
        ("x.^2 + 2.*y", x**2 + 2 * y),
        ("-x^2", -(x**2)),
        ("x - -y * -2", x - 2 * y),
        ("2^3^2", 512),
        ("2^-2x", x / 4),
        ("x^-1 + y⁻²", 1 / x + 1 / y**2),
        ("x^(2) + y**2.0", x**2 + y**2),
        ("x/2/3*y", x * y / 6),
        ("1/2 x + ¾y", x / 2 + 3 * y / 4),
        ("0.1x + .5 + 2.y", x / 10 + half + 2 * y),
        ("1e-3x + 2.5E+2 + 2e−1y", x / 1000 + 250 + y / 5),
        ("0.12345678901234567890123", Rational(12345678901234567890123, 10**23)),
        ("sqrt(2)x + √3 y + 2pi", sqrt(2) * x + sqrt(3) * y + 2 * pi),
        ("xy^2 + x + y", x * y**2 + x + y),
        ("xy^2", x * y**2),
        ("x1x2 + x1 + x2", x1 * x2 + x1 + x2),
        ("x_1x_2", x_1 * x_2),
        ("x₁² + x_{1} + x[2]", x_1**2 + x_1 + x_2),
        ("x_2 + x", x_2 + x),
        ("alpha1 + a", Symbol("alpha1") + a),
        ("alphax + alpha + x", alpha * x + alpha + x),
        ("αβ + α + β", Symbol("α") * Symbol("β") + Symbol("α") + Symbol("β")),
        ("unit_cost * t", Symbol("unit_cost") * Symbol("t")),
        ("lambda^2 + gamma + S + N", Symbol("lambda") ** 2 + sum(symbols("gamma S N"))),
        ("E^2 + I^2", Symbol("E") ** 2 + Symbol("I") ** 2),
        ("d + 2e-x + 1e-3", d + 2 * e - x + Rational(1, 1000)),
        ("a(b + x)", a * (b + x)),
        ("f(x, y) = x + y", x + y),
        ("p := x;", x),
        ("# title\n\nx^2 +  # square\n y\n - 1\n", x**2 + y - 1),
        ("\ufeffx\u00a0+\u202fy\r\n", x + y),
        (r"$f(x) = \frac{1}{2}x^{4} \cdot \left(y - 1\right)$.", Mul(half, x**4, y - 1)),
        (r"\[ \frac12 \alpha\,x + \sqrt[3]{8} \]", alpha * x / 2 + 2),
        ("\\begin{align*}f &= x \\\\\n&\\quad + y\\end{align*}", x + y),
    ],
)
def test_reading(text, expected):
    assert read(text).doit() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("  # nothing", "empty"),
        ("x +", "missing at the end"),
        ("x + * y", "missing before"),
        ("(x + 1", "never closed"),
        ("x + 1)", "closes nothing"),
        ("(x + 1]", "do not match"),
        ("x 2", "operator is missing"),
        ("1 000x", "operator is missing"),
        ("1.2.3", "operator is missing"),
        ("2½x", "mixed number"),
        ("0,5x", "decimal comma"),
        ("0{,}5x", "decimal comma"),
        ("1/2x", "denominator ends"),
        ("1/xy + x + y", "denominator ends"),
        ("x^2/2 y", "denominator ends"),
        ("2^xy + x + y", "exponent ends"),
        ("x^1/2", "exponent ends"),
        ("√2x", "root ends"),
        ("dx + x", r"\*.*--variables"),
        ("x_iy_i", "one name or a product"),
        ("s1d2", "one name or a product"),
        ("x4 + y4 - 4xy", "pasted power"),
        ("x2 + x", "a name, a power or a product"),
        ("x1 + x_1", "one variable or two"),
        ("x(1)^2", "indexed variable"),
        ("2e", "Euler"),
        ("2e-x", "Euler"),
        ("e^2x", "Euler"),
        ("d + e + 2e-3", "one number or a multiple"),
        ("x^2 + I*x", "imaginary unit"),
        ("(1 + 2j)x", "complex"),
        ("sqrt(-1)x", "complex"),
        ("floor(x)", "function 'floor'"),
        ("xsin(y)", "function"),
        ("sinx", r"Write sin\(x\)"),
        ("foo(x + 1)", "no known function"),
        ("g(x) + x", "no known function"),
        ("x/0", "Division by zero"),
        ("1/(x - x)", "Division by zero"),
        ("0^0", "undefined"),
        ("NaN*x", "NaN"),
        ("x + inf", "infinity"),
        ("x + ∞", "infinity"),
        ("x1 + ... + x9", "leaves terms out"),
        ("minimize x^2", "word"),
        ("the polynomial x^2", "words or a product"),
        ("x^2\ny^2", "second formula"),
        ("x^2\nx >= 1", "subject to"),
        ("x^2 <= 1", "relation"),
        ("x = x^2", "relation"),
        ("x, y", "Unexpected ','"),
        ("\frac{1}{2}", "raw string"),
        ("2\times x", "raw string"),
        (r"\int x", "LaTeX command"),
        ("__import__('os')", "Unexpected character"),
        ("9^9^9^9", "too large"),
        ("(x+y+z)^100000", "too large"),
        ("((9x)^9999)^9999", "too large"),
        ("1e999999999", "too large"),
        ("1e-999999999", "too small"),
        ("9^9999*8^9999*7^9999", "too large"),
        ("1/9^9999 + 1/8^9999 + 1/7^9999", "too large"),
    ],
)
def test_refusal(text, cause):
    with pytest.raises(ParseError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("before", "after"), [("(", ")"), ("x^", ""), ("√", ""), ("x^-", ""), (r"\frac{1}{", "}")]
)
def test_deep_nesting_is_refused(before, after):
    with pytest.raises(ParseError, match="nested too deeply"):
        read(before * 5000 + "x" + after * 5000)


def test_oversized_text_is_refused():
    with pytest.raises(ParseError, match="too long"):
        read("x+" * 6_000_000)


def test_horner_form_of_degree_100():
    assert read("1 + x*(" * 100 + "1" + ")" * 100).xreplace({x: 2}) == 2**101 - 1


def test_more_digits_than_python_converts():
    assert read("9" * 5000) == 10**5000 - 1


def test_the_caret_marks_the_place():
    with pytest.raises(ParseError) as caught:
        read("x^2 +\n" + "y + " * 100 + "? + x" * 100)
    heading, line, caret, _remedy = str(caught.value).splitlines()
    assert "line 2, column 401" in heading
    assert caret.index("^") == line.index("?")
    assert len(line) < 100


@pytest.mark.parametrize("text", ["x/x", "2x^2/x + 1", "1/x - 1/x", "x*x^-1", "sqrt(x)^2"])
def test_a_restricted_domain_is_not_simplified_away(text):
    assert not read(text).is_polynomial(x)


def test_declared_names_settle_a_run_of_letters():
    assert read("xy", variables=["x", "y"]) == x * y
    assert read("xy + x + y", variables=["xy", "x", "y"]) == Symbol("xy") + x + y
    assert read("x2 + x", variables=[x, x2]) == x2 + x
    assert read("x₁x₂", variables=[x1, x2]) == x1 * x2
    assert read("2e-x", variables=[e, x]) == 2 * e - x
    assert read("pi + sin", variables=["pi", "sin"]) == Symbol("pi") + Symbol("sin")
    with pytest.raises(ParseError, match="one name or a product"):
        read("abc", variables=["a", "ab", "bc", "c"])


def test_given_symbols_keep_their_assumptions():
    p, q = Symbol("p", positive=True), Symbol("q", integer=True)
    assert read("pq", variables=[p, "q"], known=[q]) == p * q
    with pytest.raises(InputError, match="Two different symbols"):
        read("p", variables=[p], known=[Symbol("p")])


def random_polynomial(rng, depth):
    if depth == 0:
        return rng.choice([x, y, z, x_1, alpha, Rational(rng.randint(-9, 9), rng.randint(1, 4))])
    parts = [random_polynomial(rng, depth - 1) for _ in range(rng.randint(2, 3))]
    return rng.choice([Add(*parts), Mul(*parts), parts[0] ** rng.randint(2, 3)])


@pytest.mark.parametrize("printer", [str, latex])
def test_what_sympy_prints_reads_back(printer):
    rng = random.Random(0)
    point = dict(zip([x, y, z, x_1, alpha], [Rational(p, 101) for p in (7, -311, 53, 997, -29)]))
    for _ in range(150):
        f = random_polynomial(rng, 3)
        assert read(printer(f)).xreplace(point) == f.xreplace(point), printer(f)


def test_a_long_sum_equals_the_one_sympy_builds():
    rng = random.Random(1)
    names = symbols("x1:13")
    terms = [
        (Rational(rng.randint(-9, 9), rng.randint(1, 3)), *rng.choices(names, k=rng.randint(0, 4)))
        for _ in range(2000)
    ]
    text = " + ".join("*".join(map(str, term)) for term in terms)
    assert read(text) == Add(*(Mul(*term) for term in terms))


def test_sums_have_the_structure_that_sympy_gives_them():
    rng = random.Random(3)
    for _ in range(100):
        parts = [random_polynomial(rng, rng.randint(0, 1)) for _ in range(6)]
        parts += [-parts[0], parts[1]]
        assert read(" + ".join(f"({part})" for part in parts)) == Add(*parts)
    assert read("x + sqrt(2) - x + sqrt(8) - 3sqrt(2)") == 0


def test_random_text_is_read_or_refused():
    rng = random.Random(2)
    pieces = [*"xxye012..+-*/^^(){}²₁_,;=<&√½α \n", "sqrt", "pi", "\\frac", "1e3", "[", "]", "<="]
    for _ in range(4000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        for arguments in ((text,), (None, [text])):
            try:
                parse_problem(*arguments)
            except ParseError as error:
                assert str(error).rstrip().endswith(".")
