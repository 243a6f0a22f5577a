"""Input past the limits is refused by name, before any large product is computed."""

from decimal import Decimal
from functools import partial

import pytest
import sympy as sp

import symopt as so
from symopt import quartic, univariate
from symopt.compiler import arithmetic, build_problem
from symopt.errors import InputError

x, y, z = sp.symbols("x y z")
power = partial(sp.Pow, evaluate=False)
TOWER = power(9, power(9, power(9, 9)))


def joined(count, pattern, joint=" + "):
    return joint.join(pattern.format(i=i) for i in range(1, count + 1))


@pytest.mark.parametrize(
    "text",
    [
        "(x+y+z)^9000",
        "(a+b+c+d+e+f)^200",
        "(x+1)^5000 * (x+2)^5000",
        "(x+y+z)^300 s.t. (x+y+z)^9000 <= 1",
        joined(40, "(x{i} + y{i})", "*"),
        joined(300, "(x + y + z + w + {i})", "*"),
        joined(60, "1/(x{i} + 1)"),
        joined(500, "1/(x + y + z + {i})"),
        joined(2000, "1/(x + {i})"),
        joined(1000, "(x + y + z + {i})^90"),
        "x s.t. " + joined(100, "(x + y + {i})^200 <= 1", "\n"),
        "(" * 40 + "x" + " + 1)^2" * 40,
    ],
    ids=range(12),
)
def test_nothing_is_multiplied_before_the_refusal(text, monkeypatch):
    monkeypatch.delattr(arithmetic, "multiply")
    monkeypatch.delattr(arithmetic, "power")
    with pytest.raises(InputError, match="too large to expand"):
        build_problem(text)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("1/(1 + " * 60 + "x" + ")" * 60, 2),
        (" + ".join(f"1/(x{i}*x{j})" for i in range(30) for j in range(i)), 435),
        (" + ".join(f"x{i}/(x{i} - x{j})" for i in range(6) for j in range(6) if i != j), 1),
        (joined(100, "(x + {i})", "*"), 101),
        ("(x + y)^200 * (x - y)^200", 201),
        (joined(30, "x{i}^2") + " + y^9000", 31),
    ],
    ids=range(6),
)
def test_the_estimate_allows_for_terms_that_merge(text, terms):
    assert len(build_problem(text).statement.objective.numerator) == terms


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x + " * 1_000_001 + "x", "1,000,000 signs"),
        ("x" + " " * 20_000_000, "20,000,000 characters"),
        ("(10^1010 + 1)^(1/2) * x", "under a root"),
        ("2^(1/257) * x", "degree over 256"),
        ("".join(f"+ sqrt({p})*x" for p in sp.primerange(550)), "too many irrational"),
    ],
    ids=range(5),
)
def test_each_limit_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        build_problem(text)


@pytest.mark.parametrize(
    "number",
    [
        "9^9^9^9",
        TOWER,
        sp.sin(TOWER, evaluate=False),
        sp.exp(
            sp.exp(sp.exp(sp.exp(9, evaluate=False), evaluate=False), evaluate=False),
            evaluate=False,
        ),
        power(power(sp.Rational(10**30 + 1, 10**30), 9999), 9999),
        sp.Float(10) ** 999_999_999,
    ],
    ids=range(6),
)
@pytest.mark.parametrize(
    "entrance",
    [
        lambda f, c: so.compile(f),
        lambda f, c: so.minimize(f, bounds=(0, 1)),
        lambda f, c: so.minimize(x, bounds={x: (0, c)}),
        lambda f, c: so.prove(f"{f} >= 0" if isinstance(f, str) else sp.Ge(f, 0, evaluate=False)),
        lambda f, c: so.classify(x**2, [c]),
        lambda f, c: quartic.descend(f, [0]),
        lambda f, c: quartic.fundamental_polynomial(x**4, [c], [1]),
        lambda f, c: univariate.lukacs(x, (0, c)),
    ],
    ids=range(8),
)
def test_a_huge_number_is_refused_at_every_entrance(entrance, number):
    f = f"{number}*x" if isinstance(number, str) else sp.Mul(number, x, evaluate=False)
    with pytest.raises(InputError, match="too large"):
        entrance(f, number)


def test_a_huge_decimal_is_refused():
    with pytest.raises(InputError, match="too large"):
        build_problem(x, bounds=(0, Decimal("1e999999999")))


def test_deep_sympy_is_refused_as_a_point():
    number = sp.Integer(2)
    for _ in range(2000):
        number = power(sp.Add(2, number, evaluate=False), sp.S.Half)
    with pytest.raises(InputError, match="nested too deeply"):
        so.classify(x**2, [number])
