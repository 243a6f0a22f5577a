"""Root isolation, against planted roots, SymPy and the checker's own Sturm chains."""

import math
import pickle
import random
from itertools import count, pairwise

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly, fmpz_poly

from symopt.algebra.real_roots import isolate, sample_points, simplest_inside
from symopt.budget import Budget, OutOfTime
from symopt.checker.roots import Root
from symopt.errors import InputError

T = fmpq_poly([0, 1])


@pytest.mark.parametrize("seed", range(20))
def test_random_products_agree_with_sympy(seed):
    rng = random.Random(seed)
    p = fmpq_poly([rng.choice([-3, 2])])
    for _ in range(3):
        factor = [rng.randint(-9, 9) for _ in range(rng.randint(1, 5))]
        p *= fmpq_poly([*factor, rng.choice([-2, 1, 5])]) ** rng.randint(1, 2)
    poly = sp.Poly([int(c) for c in reversed(p.coeffs())], sp.Symbol("x")).sqf_part()
    expected = [float(r) for r in poly.nroots(n=30) if r.is_real]
    roots = isolate(p)
    assert [float(root) for root in roots] == pytest.approx(expected, rel=1e-14)
    assert all(left.high < right.low for left, right in pairwise(roots))
    assert all(root.sign_of(p) == 0 and root.coefficients[-1] > 0 for root in roots)
    for root in roots:
        assert root.is_rational or Root.read(root.as_checker_root().write()).is_unique()


def test_chebyshev_polynomial_of_degree_101():
    roots = isolate(fmpq_poly(fmpz_poly.chebyshev_t(101)))
    expected = [-math.cos((k + 0.5) * math.pi / 101) for k in range(101)]
    assert [float(root) for root in roots] == pytest.approx(expected, abs=1e-14)


def test_mignotte_pair_is_separated():
    p = T**20 - 2 * (100 * T - 1) ** 2
    assert [root.sign_of(100 * T - 1) for root in isolate(p)] == [-1, -1, 1, 1]


@pytest.mark.parametrize("power", [-200, 200])
def test_extreme_scales(power):
    root = isolate(T**2 - 2 * fmpq(10) ** power)[1]
    assert float(root) == pytest.approx(math.sqrt(2) * 10.0 ** (power // 2), rel=1e-15, abs=0)


def test_refinement_signs_and_pickling():
    root = isolate(T**2 - 2)[1]
    narrow = root.refine(2000)
    assert narrow.low**2 < 2 < narrow.high**2
    assert narrow.high - narrow.low <= fmpq(1, 2**2000)
    signs = [root.sign_of(q) for q in (T - narrow.low, T - narrow.high, T**4 - 4, 0 * T)]
    assert signs == [1, -1, 0, 0]
    assert pickle.loads(pickle.dumps(root)) == root


def test_expressions():
    def expressions(p):
        return [root.as_expr() for root in isolate(p)]

    assert expressions(3 * T - 1) == [sp.Rational(1, 3)]
    assert expressions((T - 1) ** 3 + 2) == [1 - sp.cbrt(2)]
    nested = expressions(T**4 - 10 * T**2 + 1)
    assert [sp.sqrtdenest(e) for e in nested[2:]] == [sp.sqrt(3) + s * sp.sqrt(2) for s in (-1, 1)]
    x = sp.Symbol("x")
    assert expressions(T**3 - 3 * T + 1) == [sp.CRootOf(x**3 - 3 * x + 1, k) for k in range(3)]


def test_sample_points_interlace_shared_and_close_roots():
    polys = [T**2 - 2, (T**2 - 2) * T, T - fmpq(1414213562, 10**9), 0 * T, T**2 + 1]
    points, roots = sample_points(polys), isolate(polys[1] * polys[2])
    for root, (left, right) in zip(roots, pairwise(points), strict=True):
        assert root.sign_of(T - left) == 1 == root.sign_of(right - T)
    assert sample_points([]) == [0]


def test_simplest_rational_against_enumeration():
    ends = sorted({fmpq(p, q) for p in range(-7, 8) for q in range(1, 6)})
    for low, high in [*pairwise(ends), *zip(ends, ends[3:])]:
        found = simplest_inside(low, high)
        assert low < found < high
        assert found.q == next(q for q in count(1) if (low * q).floor() + 1 < high * q)


def test_refusals():
    with pytest.raises(InputError, match="zero polynomial"):
        isolate(0 * T)
    with pytest.raises(InputError, match="rational"):
        isolate(T)[0].as_checker_root()
    with pytest.raises(OutOfTime):
        isolate(T**2 - 2, Budget.start(0))
