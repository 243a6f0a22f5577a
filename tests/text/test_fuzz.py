"""Any text is read right or refused. For a long campaign, raise the number of `SEEDS`."""

import builtins
import random
import re
from contextlib import suppress
from fractions import Fraction

import pytest
import sympy

from symopt.budget import Budget
from symopt.compiler import Polynomial, build_claim, build_problem
from symopt.compiler.text import long_sums, parse_problem, tokens
from symopt.compiler.text.vocabulary import FUNCTIONS, REFUSED, SIGNS
from symopt.errors import ParseError, SymoptError

SEEDS = range(2)

POINT = {"x": Fraction(7, 11), "y": Fraction(-13, 5), "z_1": Fraction(17, 3)}
NAMES = {"x": ["x", "𝑥", r"\mathit{x}"], "y": ["y", "ｙ"], "z_1": ["z_1", "z_{1}", "z₁", "z[1]"]}
BRACKETS = ["(%s)", "[%s]", r"\left(%s\right)", r"\bigl( %s \bigr)", "( %s )", "〖%s〗"]
TIMES = ["*", " * ", "·", " × ", r" \cdot ", r"\times ", ".*"]
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
SUM, PRODUCT, POWER, ATOM = range(4)
SOUP = [
    *sorted({*SIGNS, *REFUSED, *FUNCTIONS}),
    *"xxxyyyee0011223++--**//^^(()){}[],,._|  \n\n²₁½πα$%~#:R",
    *("1e3", "0.5", "x_1", "x2", "s.t.", "min ", r"\min_", r"\text{", r"\mathbb{R}", r"\infty"),
    *(r"\begin{cases}", r"\end{align}", "[0,1]", "f(x) =", "+ 2*x^2 +", "9999", "10^400"),
]
VALID = [
    r"\min_{x \in [0,1]} x^{4} - \frac{1}{2}x \quad \text{s.t.} \quad x \ge 0.1",
    "min f(x, y) = 4x^2 - 2.1*x^4 + x^6/3\n + xy\nsubject to\n x, y >= 0 # sign\n x + y <= 1",
    r"\min \{ x_1 x_2 : x \in \mathbb{R}^2_+, g(x) = x_1 + x_2 \le 1 \}",
    "xe^-x + sin 3x + |x - 1| + log(x, 3) s.t. 1 <= x <= 2π",
    "sqrt(2)x + 1/(1 + y^2) + ∛5 y s.t. (x, y) in {0, 1}^2",
    "a^3 + b^3 >= a^2b + ab^2 given a, b >= 0",
]


def spell(rng, depth):
    """A random formula, how tightly it binds, and its value at `POINT`."""

    def part(level):
        text, binds, value = spell(rng, rng.randint(0, depth - 1))
        return (text if binds >= level else rng.choice(BRACKETS) % text), value

    if depth == 0:
        if rng.random() < 0.6:
            name = rng.choice(list(POINT))
            return rng.choice(NAMES[name]), ATOM, POINT[name]
        number = rng.choice(["1", "2", "3", "12", "0.5", ".25", "1e-2", "2.5E+1", "007"])
        return number, ATOM, Fraction(number)
    kind = rng.choice("++--***/^n")
    if kind in "+-":
        (left, a), (right, b) = part(SUM), part(PRODUCT)
        sign = rng.choice(["%s", " %s ", "\n %s ", " %s\n", "\xa0%s\u2009", r"\,%s\;"]) % kind
        sign = sign.replace("-", rng.choice("--−–"))
        return left + sign + right, SUM, a + b if kind == "+" else a - b
    if kind == "*":
        (left, a), (right, b) = part(PRODUCT), part(POWER)
        # A space is a product too, unless it follows a denominator or precedes a number.
        spaced = right[0] not in "0123456789." and not re.search("[/÷]", left)
        return left + rng.choice(TIMES + [" "] * 4 * spaced) + right, PRODUCT, a * b
    if kind == "/":
        (left, a), (right, b) = part(PRODUCT), part(POWER)
        form = rng.choice(["%s/%s", "%s ÷ %s", r"\frac{%s}{%s}", r"\tfrac{%s}{%s}"])
        return form % (left, right), PRODUCT, a / b
    if kind == "n":
        text, value = part(PRODUCT)
        return f"-{text}", SUM, -value
    (base, a), k = part(ATOM), rng.choice([0, 1, 2, 2, 3, 11, -1, -2])
    forms = [f"^{k}", f"**{k}", f"^{{{k}}}", f"^({k})", str(k).translate(SUPERSCRIPTS)]
    return base + rng.choice(forms), POWER, a**k


def mutate(rng, text):
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(text) + 1), rng.choice(VALID)
        piece = rng.choice(["", rng.choice(SOUP), other[at % len(other) :][: rng.randint(1, 9)]])
        text = text[:at] + piece + text[at + rng.choice([0, 0, 1, 1, 4]) :]
    return text


def nonsense(rng):
    kind = rng.random()
    if kind < 0.1:
        limits = rng.choices([0x80, 0x80, 0x3000, 0x20000], k=rng.randint(1, 6))
        return "".join(chr(rng.randrange(limit)) for limit in limits)
    if kind < 0.5:
        return rng.choice(["", " "]).join(rng.choices(SOUP, k=rng.randint(1, 7)))
    return mutate(rng, rng.choice(VALID))


def outcome(text):
    try:
        return parse_problem(text, sense="minimize")
    except ParseError:
        return None


@pytest.mark.parametrize("seed", SEEDS)
def test_every_spelling_has_the_known_value(seed):
    rng = random.Random(seed)
    point = {sympy.Symbol(name): sympy.Rational(value) for name, value in POINT.items()}
    read = 0
    for _ in range(300):
        with suppress(ZeroDivisionError, ParseError):
            text, _, value = spell(rng, rng.randint(1, 5))
            found = parse_problem(text, (), list(POINT))[0]
            assert found.xreplace(point).doit() == sympy.Rational(value), text
            read += 1
    assert read > 240


@pytest.mark.parametrize("seed", SEEDS)
def test_nonsense_is_refused_or_compiled(seed):
    rng = random.Random(seed)
    compiled = 0
    for _ in range(500):
        text = nonsense(rng)
        for build, *parts in (
            (build_problem, text),
            (build_problem, "x", text),
            (build_claim, text),
        ):
            try:
                compiled += bool(str(build(*parts, budget=Budget.start(5))))
            except SymoptError as error:
                assert str(error), text
    assert compiled > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_a_monomial_token_reads_as_its_parts_would(seed, monkeypatch):
    rng = random.Random(seed)
    plain = ["2", "0.5", "1e-3", "x", "y", "x1", "x_2", "x^2", "y**1", "x^{3}", "x^0", "0", "e"]
    joints = ["*", "*", " ", "", "/", " + ", " + ", "-", " - ", "\n+ ", "^-", " <= ", " s.t. "]
    texts = [
        "".join(rng.choice(plain) + rng.choice(joints) for _ in range(rng.randint(2, 6))) + "1"
        for _ in range(1000)
    ]
    fast = list(map(outcome, texts))
    monkeypatch.setattr(tokens, "_TERM_OR_TOKEN", tokens._TOKEN)
    for text, found in zip(texts, fast):
        assert found == outcome(text), text
    assert sum(map(bool, fast)) > 100


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_sum_reads_as_it_would_through_sympy(seed, monkeypatch):
    def stated(text):
        try:
            return build_problem(text, "a >= 0")
        except SymoptError:
            return None

    rng = random.Random(seed)
    terms = ["2.5*x^2*y", "w10 y/3", "3/7*w10", "1e-3x", "y^0", "0*z", "x", "x^40", "4", "xy", "x2"]
    terms = [*terms[:7] * 4, *terms[7:], "(x - 2*y + 1)^2", "x/x", "sqrt(2)", "2^", "-y"]
    texts = [
        "".join(rng.choice("+-") + term for term in rng.choices(terms, k=rng.randint(3, 8)))
        for _ in range(150)
    ]
    expected = list(map(stated, texts))
    monkeypatch.setattr(long_sums, "LONG", 1)
    found = list(map(stated, texts))
    for text, fast, slow in zip(texts, found, expected):
        assert fast == slow, text
    assert sum(isinstance(problem._goal, Polynomial) for problem in found if problem) > 30


@pytest.mark.parametrize(
    "text", ["__import__('os').mkdir('ran')", "x.__class__", "lambda: 1", "exit()", "Symbol('x')"]
)
def test_text_is_never_run(text, monkeypatch):
    def forbidden(*arguments, **options):
        raise AssertionError("text reached an evaluator")

    with monkeypatch.context() as patch, pytest.raises(ParseError):
        patch.setattr(builtins, "eval", forbidden)
        patch.setattr(sympy.parsing.sympy_parser, "parse_expr", forbidden)
        build_problem(text)
