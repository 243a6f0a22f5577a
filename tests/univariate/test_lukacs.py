import pickle
import random

import flint
import mpmath
import pytest
import sympy as sp

import symopt as so
from symopt.errors import CertificateError, InputError
from symopt.univariate.algebraic import lukacs

x, y = sp.symbols("x y")
THIRD = sp.Rational(1, 3)

NONNEGATIVE = [
    (sp.Integer(0), (0, 1)),
    (sp.Integer(3), (0, 1)),
    (x + 1, (0, 1)),
    (2 - x**2, (-1, 1)),
    (1 - x**2, (-1, 1)),
    (x**4 - x + sp.Rational(1, 2), (-1, 1)),
    (x**3 - x + sp.Rational(2, 5), (0, 3)),
    (x**4 + 1, (-2, THIRD)),
    ((x**2 - 2) ** 2 * (3 - x), (-2, 2)),
    (x**3 * (1 - x) ** 5 * (3 * x - 1) ** 4 * (x**3 - x + 1), (0, 1)),
    (x * (x**3 - x - 1) ** 2 * (x**2 + x + 1) ** 3, (0, 2)),
    ((x**2 - 2) ** 2 + sp.Rational(1, 10**60), (-2, 2)),
    ((x - 1000) ** 3 - (x - 1000) + 1, (1000, 1002)),
    (x**5 - 3 * x + 3, (0, sp.oo)),
    (x**5 - 3 * x**2 + 3 * x - 1 + (x - 1) * x, (1, None)),
    (-(x**5) + 3 * x + 3, (-sp.oo, THIRD)),
    (x**4 + 3 * x + 3, (None, 1)),
    (x**6 - 3 * x**3 + x + 3, (None, None)),
    ((x**2 - 3) ** 2 * (x**2 + 1) * (x**2 + 4), (-sp.oo, sp.oo)),
]


def factors_of(p, ends):
    low, high = (None if e is None or abs(e) == sp.oo else e for e in ends)
    finite = [g for g in (low is not None and x - low, high is not None and high - x) if g]
    if len(finite) == 2 and p != 0 and sp.degree(p, x) % 2:
        return finite
    return [sp.Integer(1), sp.Mul(*finite)]


def assert_theorem(p, ends, squares_expand):
    verdict = lukacs(p, ends)
    assert verdict.holds is True and verdict.certificate.denominator == 1
    squares_expand(verdict.certificate, p)
    factors, degree = factors_of(p, ends), sp.degree(p, x)
    for _, base, factor in verdict.certificate.squares():
        assert sp.expand(factor) in [sp.expand(g) for g in factors]
        assert 2 * sp.degree(base, x) + sp.degree(factor, x) <= degree
    return verdict


def assert_classical(verdict, p, ends, digits):
    pair = [sp.Poly(q, x) for q in verdict.classical(digits)]
    exact = [sp.Poly([sp.Rational(c) for c in q.all_coeffs()], x) for q in pair]
    terms = [q**2 * sp.Poly(g, x) for q, g in zip(exact, factors_of(p, ends))]
    assert all(term.degree() <= sp.degree(p, x) for term in terms)
    error = terms[0] + terms[1] - sp.Poly(p, x)
    assert error.max_norm() <= max(t.l1_norm() for t in terms) / sp.Integer(10) ** (digits - 2)


@pytest.mark.parametrize(("p", "ends"), NONNEGATIVE, ids=str)
def test_both_forms_of_the_theorem(p, ends, squares_expand):
    assert_classical(assert_theorem(p, ends, squares_expand), p, ends, 40)


@pytest.mark.parametrize("seed", range(25))
def test_random_polynomials_against_sturm(seed, squares_expand):
    rng = random.Random(seed)
    a = sp.Rational(rng.randint(-6, 3), rng.randint(1, 3))
    b = a + sp.Rational(rng.randint(1, 6), rng.randint(1, 3))
    rest = sp.Poly([rng.randint(1, 9) * rng.choice((1, -1)) for _ in range(rng.randint(1, 8))], x)
    zeros = (x - a) ** rng.randint(0, 2) * (b - x) ** rng.randint(0, 3)
    zeros *= (x**2 - rng.randint(1, 3)) ** rng.choice((0, 2))
    for q in (rest, -rest, rest**2 + 1):
        p = sp.expand(q.as_expr() * zeros)
        if not q.count_roots(a, b) and q(a) > 0:
            assert_classical(assert_theorem(p, (a, b), squares_expand), p, (a, b), 20)
        elif not (verdict := lukacs(p, (a, b))):
            point = verdict.counterexample[x]
            assert point.is_Rational and a <= point <= b and p.subs(x, point) < 0


def test_small_cases_have_small_numbers():
    assert lukacs(1 - x**2, (-1, 1)).certificate.squares() == [(1, 1, (1 - x) * (x + 1))]
    assert lukacs(x**2 - 2 * x + 3, (0, 5)).certificate.squares() == [(1, x - 1, 1), (2, 1, 1)]
    identity = lukacs(x**4 - x + sp.Rational(1, 2), (-1, 1)).certificate.identity()
    assert all(max(abs(r.p), r.q) < 10**5 for r in identity.atoms(sp.Rational))


def test_chebyshev_polynomials():
    [(weight, base, factor)] = lukacs(1 + sp.chebyshevt(100, x), (-1, 1)).certificate.squares()
    assert (weight, base, factor) == (2, sp.chebyshevt(50, x), 1)
    assert lukacs(2 + x / 3 + sp.chebyshevt(101, x), (-1, 1))


def test_the_classical_pair_to_a_thousand_digits():
    before = mpmath.mp.prec, flint.ctx.prec
    q1, q2 = lukacs(2 - x**2, (-1, 1)).classical(1000)
    assert abs(q2 - sp.sqrt(2).evalf(1010)) < sp.Rational(1, 10**999)
    assert sp.Poly(q1, x).monoms() == [(1,)]
    assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_a_narrow_dip_has_a_rational_counterexample():
    p = (x**2 - 2) ** 2 - sp.Rational(1, 10**80)
    verdict = lukacs(p, (0, 2))
    assert verdict.holds is False and p.subs(verdict.counterexample) < 0
    assert so.verify(verdict.certificate)
    with pytest.raises(CertificateError, match="counterexample"):
        verdict.classical()


def test_text_floats_assumptions_and_pickling():
    verdict = pickle.loads(pickle.dumps(lukacs("t - 0.1", (0.1, "3/2"))))
    assert verdict and verdict.classical(5)[1] == 0
    assert lukacs(sp.Symbol("u", positive=True) ** 3, (0, 1))


def test_no_time_leaves_it_undecided():
    assert lukacs(x**4 - x + 1, (0, 1), time_limit=1e-9).holds is None


@pytest.mark.parametrize(
    ("p", "ends", "words"),
    [
        (x * y, (0, 1), "one real variable"),
        (1 / x, (1, 2), "polynomial"),
        (x + sp.sqrt(2), (0, 1), "rational"),
        (x, (1, 0), "a < b"),
        (x, (sp.oo, None), "a < b"),
        (x, (0, sp.pi), "rational ends"),
        (x, (0, float("nan")), "rational ends"),
        (x, 3, "pair"),
        (x, (0, 1, 2), "pair"),
        (sp.Symbol("u", positive=True), (-1, 1), "assumptions"),
    ],
)
def test_bad_input(p, ends, words):
    with pytest.raises(InputError, match=words):
        lukacs(p, ends)


@pytest.mark.parametrize("digits", [0, 2.5, True])
def test_bad_digits(digits):
    with pytest.raises(InputError, match="digits"):
        lukacs(x, (0, 1)).classical(digits)


@pytest.mark.parametrize(
    ("p", "ends"),
    [
        (x**64 - x + 1, (None, None)),
        (x**64 + 2 * x**33 - x**2 + 4, (-2, 3)),
        (x**65 - x + 1, (0, 2)),
        (x**65 - x**2 + 1, (THIRD, None)),
        (x**65 + x**3 + 1, (0, None)),
        (x**66 - x**3 + 1, (THIRD, 2)),
    ],
    ids=str,
)
def test_few_terms_of_high_degree_need_no_complex_roots(p, ends, squares_expand, monkeypatch):
    monkeypatch.delattr("symopt.univariate.algebraic.decompositions.approximate_roots")
    assert_theorem(p, ends, squares_expand)


def test_few_terms_with_a_dip_or_an_irrational_minimum():
    assert lukacs(x**100 - x + sp.Rational(9, 10), (None, None)).holds is False
    result = so.minimize("x^400 - x")
    least = -sp.Rational(399, 400) / sp.root(400, 399)
    assert result.status == "optimal" and result.lower < least.evalf(40) < result.upper


def test_infinite_ends_as_text():
    assert lukacs("x^3 - 3x + 2", (-2, "oo")).holds is True
    assert lukacs("x^3 - 3x + 2", ("-inf", 0)).holds is False
