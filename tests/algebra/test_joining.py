"""Number fields and their joining, against SymPy's minimal polynomials and floating point."""

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly

from symopt.algebra.joining import adjoin_roots, join
from symopt.algebra.numbers import GENERATOR as T
from symopt.algebra.numbers import NumberField
from symopt.algebra.real_roots import isolate
from symopt.budget import Budget

ROOTS = [r for p in (T**2 - 2, 3 * T**3 - 9 * T + 1, T**4 - 2) for r in isolate(p)]


def floats(point):
    return [float(c) for c in point.approximation(60)]


@pytest.mark.parametrize("old", ROOTS[::2])
def test_both_numbers_come_back_from_their_sum(old):
    for new in ROOTS:
        primitive, root = join(old, new, Budget.start())
        assert floats(primitive.pair(root)) == pytest.approx([float(old), float(new)])


@pytest.mark.parametrize("old", ROOTS)
def test_the_square_roots_of_the_generator_are_adjoined(old):
    pairs = adjoin_roots(NumberField(old), [-3 * T, fmpq_poly(), fmpq_poly([3])], Budget.start())
    a = float(old)
    expected = [[a, -(a**0.5)], [a, a**0.5]] if a > 0 else []
    assert [floats(pair) for pair in pairs] == [pytest.approx(pair) for pair in expected]


def test_an_element_has_sympys_minimal_polynomial():
    theta, exact = NumberField(ROOTS[-1]).element(T), sp.root(2, 4)
    minimal = sp.minimal_polynomial((exact + 3) / (exact**2 - 1), polys=True)
    found = ((theta + 3) / (theta**2 - 1)).real_root()
    assert found.coefficients == tuple(minimal.all_coeffs()[::-1])


def test_close_conjugates_get_the_coarsest_cells_that_part_them():
    roots = isolate((T - fmpq(1, 3)) ** 2 - fmpq(2, 10**6))  # 0.33192 and 0.33475
    cells = [root.coarsened(Budget.start()).ends for root in roots]
    assert cells == [(fmpq(84, 256), fmpq(85, 256)), (fmpq(85, 256), fmpq(86, 256))]
