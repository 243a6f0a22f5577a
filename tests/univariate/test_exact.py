import pytest
import sympy as sp
from sympy import Rational, sqrt

import symopt as so

x = sp.Symbol("x")


@pytest.mark.parametrize(
    ("f", "constraints", "value", "points"),
    [
        (x**4 - 4 * x**2, [], -4, [-sqrt(2), sqrt(2)]),
        (x**3 - 2 * x, [x >= 0], -4 * sqrt(6) / 9, [sqrt(6) / 3]),
        (x, [x**2 <= 3], -sqrt(3), [-sqrt(3)]),
        (x + 2 / x, [x > 0], 2 * sqrt(2), [sqrt(2)]),
        (x**2 - sqrt(2) * x, [], Rational(-1, 2), [sqrt(2) / 2]),
        (x**3, [x**2 < 2], -2 * sqrt(2), []),
        (x**3, [], -sp.oo, []),
    ],
    ids=str,
)
def test_radicals(f, constraints, value, points):
    for sign, solve in ((1, so.minimize), (-1, so.maximize)):
        found = solve(sign * f, constraints).exact()
        assert tuple(found) == (sign * value, [{x: p} for p in points])
        if value != -sp.oo:
            assert found.minimal_polynomial == sp.minimal_polynomial(
                sign * value, x, polys=True
            ).set_domain(sp.ZZ)


def test_roots_without_radicals():
    f = x**6 - 3 * x**2 + x
    value, (point,) = so.minimize(f).exact()
    assert point[x] == sp.CRootOf(f.diff(x), 0) and abs((f.subs(point) - value).evalf(50)) < 1e-45


def test_what_is_not_proved_has_no_exact_form():
    with pytest.raises(so.UndecidedError, match="numerical"):
        so.minimize(x**4 - x, certify=False).exact()
    with pytest.raises(so.UndecidedError, match="time_limit"):
        so.minimize(x**4 - x).exact(time_limit=1e-9)
