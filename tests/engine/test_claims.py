import pytest
import sympy as sp
from sympy import Eq, Rational, sqrt

import symopt as so

a, b, c, d, x, y, z = sp.symbols("a b c d x y z")
n = sp.Symbol("n", integer=True)
NONNEGATIVE, POSITIVE = [v >= 0 for v in (a, b, c)], [v > 0 for v in (a, b, c)]
CYCLE = [(a, b, c), (b, c, a), (c, a, b)]
SYMMETRIC = sum(u**4 * (v**2 + w**2) for u, v, w in CYCLE)
CHOI_LAM = sum(u**2 * v**2 for u, v, _ in CYCLE) + d**4 - 4 * a * b * c * d
INEQUALITIES = {
    "am-gm 3": ((a + b + c) ** 3, 27 * a * b * c, NONNEGATIVE),
    "am-gm 3 in cubes": (a**3 + b**3 + c**3, 3 * a * b * c, NONNEGATIVE),
    "am-gm 3 with product 1": (a + b + c, 3, [*POSITIVE, Eq(a * b * c, 1)]),
    "am-gm 4": ((a + b + c + d) ** 4, 256 * a * b * c * d, [*NONNEGATIVE, d >= 0]),
    "am-gm 4 in powers": (a**4 + b**4 + c**4 + d**4, 4 * a * b * c * d, []),
    "cauchy-schwarz": (
        (a**2 + b**2 + c**2) * (x**2 + y**2 + z**2),
        (a * x + b * y + c * z) ** 2,
        [],
    ),
    "schur 3": (sum(u * (u - v) * (u - w) for u, v, w in CYCLE), 0, NONNEGATIVE),
    "schur 4": (sum(u**2 * (u - v) * (u - w) for u, v, w in CYCLE), 0, NONNEGATIVE),
    "nesbitt": (sum(u / (v + w) for u, v, w in CYCLE), Rational(3, 2), POSITIVE),
    "motzkin": (a**4 * b**2 + a**2 * b**4 + c**6, 3 * (a * b * c) ** 2, []),
    "robinson": (a**6 + b**6 + c**6 + 3 * (a * b * c) ** 2, SYMMETRIC, []),
    "choi-lam quartic": (CHOI_LAM, 0, []),
    "choi-lam sextic": (sum(u**4 * v**2 for u, v, _ in CYCLE), 3 * (a * b * c) ** 2, []),
    "vasc": ((a**2 + b**2 + c**2) ** 2, 3 * sum(u**3 * v for u, v, _ in CYCLE), []),
}


def assert_refuted(claim, given):
    verdict = so.prove(claim, given)
    assert verdict.holds is False and not verdict and so.verify(verdict.certificate)
    point = verdict.counterexample
    assert not any(value.has(sp.Float) for value in point.values())
    assert sp.simplify(claim.subs(point)) is sp.false
    assert all(sp.simplify(g.subs(point)) is sp.true for g in given)


@pytest.mark.parametrize("name", INEQUALITIES)
def test_classical_inequalities_and_their_sharpness(name, squares_expand):
    left, right, given = INEQUALITIES[name]
    verdict = so.prove(left >= right, given)
    assert verdict and so.verify(verdict.certificate, verdict.problem)
    squares_expand(verdict.certificate, left - right)
    identity = verdict.certificate.identity()
    assert sp.cancel(identity.lhs.doit() - identity.rhs.doit()) == 0
    assert max(max(abs(r.p), r.q) for r in identity.atoms(Rational)) < 10_000
    assert_refuted(left >= right + 1e-9, given)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (sp.expand(x**2 + (x * y - 1) ** 2) > 0, []),
        (x**2 + y**2 > 2 * x * y, [sp.Ne(x, y)]),
        (x * y > 0, [x > 0, y > 0]),
        (Eq(x, y), [(x - y) ** 2 <= 0]),
        (x >= 5, [x > 1, x < 0]),
        (x + y <= sqrt(2), [Eq(x**2 + y**2, 1)]),
        (x**2 + 1 / x**2 >= 2, []),
        (n * (n - 1) + x**2 >= 0, []),
        (sp.expand((x**3 - 2) ** 2 + (y - x**2) ** 2) >= 0, []),
        (sp.expand((x**2 - 2) ** 2 + y**2) + Rational(1, 10**15) > 0, []),
    ],
    ids=str,
)
def test_true_claims(claim, given):
    verdict = so.prove(claim, given)
    assert verdict.holds is True and so.verify(verdict.certificate, verdict.problem)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (x**2 + y**2 > 0, []),
        (x + y**2 >= 1, [x**2 * (x - 1) >= 0]),
        (x**2 + y**2 > 2, [x**2 >= 2]),
        (x < 1, [Eq(x**2 + y**2, 3)]),
        (Eq(x * y, 1), [Eq(x**2 * y**2, 1)]),
        (x**2 + (x * y - 1) ** 2 >= 1e-9, []),
        (x + y <= sqrt(2) - Rational(1, 10**9), [Eq(x**2 + y**2, 1)]),
        (x + 1 / x >= 2, []),
        (n**2 >= 2 * n, []),
        ((x - 3) ** 2 + (y + 7) ** 2 >= Rational(1, 10**20), []),
    ],
    ids=str,
)
def test_false_claims(claim, given):
    assert_refuted(claim, given)


def test_normality_beyond_a_gram_matrix():
    fourth = a**4 + b**4 + c**4 + d**4
    assert so.quartic.is_normal(CHOI_LAM + fourth / 1000 + a).holds is True
    verdict = so.quartic.is_normal(CHOI_LAM + a)
    assert verdict.holds is False and CHOI_LAM.subs(verdict.counterexample) <= 0


def test_out_of_time_is_no_verdict():
    verdict = so.prove(CHOI_LAM >= 0, time_limit=1e-9)
    assert verdict.holds is None and not verdict and "time_limit" in verdict.message


def test_a_claim_that_is_tight_at_infinitely_many_integer_points():
    m = sp.Symbol("m", integer=True)
    assert so.prove(n**2 + y**2 >= 2 * n * y, [n > 0], time_limit=20)
    assert so.prove(n**3 + m**3 >= n * m * (n + m), [n >= 0, m >= 0], time_limit=20)
