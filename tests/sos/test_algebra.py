import random
from fractions import Fraction

import pytest
import sympy as sp
from flint import fmpq

from symopt.algebra.dyadics import exponent, simplest_between
from symopt.algebra.ideals import Ideal
from symopt.budget import Budget
from symopt.compiler import Polynomial, compile
from symopt.sos import SignSymmetry, chordal_cliques

V = sp.symbols("x y z")
x, y, z = V


def terms(f):
    return compile(f, V).exact_terms


def expression(p):
    return Polynomial.from_exact_terms(p, V).as_expr()


@pytest.mark.parametrize("seed", range(6))
def test_normal_forms_match_sympy_and_come_with_cofactors(seed):
    rng = random.Random(seed)

    def quadric():
        return sum(rng.randint(-2, 2) * a * b for a in V for b in (*V, 1)) + rng.randint(1, 3)

    equalities, f = [quadric(), quadric()], sp.expand(quadric() * quadric())
    rest, cofactors = Ideal(dict(enumerate(map(terms, equalities))), 8, Budget.start()).divide(
        terms(f)
    )
    assert (
        expression(rest)
        == sp.groebner(equalities, z, y, x, order="grevlex", domain=sp.QQ).reduce(f)[1]
    )
    assert (
        sp.expand(
            expression(rest) + sum(expression(q) * equalities[i] for i, q in cofactors.items())
        )
        == f
    )


def test_simplest_fractions_and_exponents_match_brute_force():
    rng = random.Random(0)
    for _ in range(200):
        low = Fraction(rng.randint(-999, 999) or 1, rng.randint(1, 300))
        high = low + Fraction(rng.randint(0, 9), 200)
        least = next(q for q in range(1, 301) if -(-low * q // 1) <= high * q)
        ends = [fmpq(end.numerator, end.denominator) for end in (low, high)]
        found = simplest_between(*ends)
        assert ends[0] <= found <= ends[1] and found.q == least
        assert Fraction(2) ** exponent(ends[0]) <= abs(low) < Fraction(2) ** (exponent(ends[0]) + 1)


def test_sign_symmetries_and_cliques():
    assert SignSymmetry([(terms(x * y + z**2), ">")], 3).flips() == [{0, 1}, {2}]
    assert SignSymmetry([(terms(x * y * z + x + y), ">")], 3).flips() == []
    assert chordal_cliques([(0, 1), (1, 2), (2, 3), (3, 0)], 5) == ((0, 1, 3), (1, 2, 3), (4,))
