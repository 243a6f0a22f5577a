"""How far from a number given in floating point the intended one may be."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
import sympy

from symopt.compiler.points import in_order
from symopt.errors import InputError

LEAST_DIGITS = 6  # 12.5 and 1.414 are taken at their word; 1.41421 is taken for a rounded number
_ULPS = 4  # a computed float is seldom the nearest one


def _precision(value: Any) -> int | None:
    if isinstance(value, np.floating):
        return int(np.finfo(value.dtype).nmant) + 1
    if isinstance(value, sympy.Basic):
        return min((int(f._prec) for f in value.atoms(sympy.Float)), default=None)
    if hasattr(value, "_mpf_"):
        return max(53, int(value._mpf_[3]))
    return 53 if isinstance(value, float) else None


def _last_place(exact: sympy.Expr, least_digits: int) -> sympy.Expr:
    """Half a unit in the last place of a decimal that has enough digits to look rounded."""
    if not exact.is_Rational or (exact.is_Integer and least_digits):
        return sympy.S.Zero
    places = max(1, sympy.multiplicity(2, exact.q), sympy.multiplicity(5, exact.q))
    long = not least_digits or abs(exact) * 10**places >= 10 ** (least_digits - 1)
    return sympy.Rational(1, 2 * 10**places) if long else sympy.S.Zero


def _is_decimal_text(value: Any) -> bool:
    try:
        return (
            isinstance(value, str) and "." in value and Decimal(value.replace("−", "-")).is_finite()
        )
    except InvalidOperation:
        return False


def rounding_radii(
    point: Any,
    exact: Sequence[sympy.Expr],
    variables: Sequence[sympy.Symbol],
    least_digits: int = LEAST_DIGITS,
) -> list[sympy.Expr]:
    """For a point that `read_point` read as `exact`: rationals, 0 where a coordinate is exact.

    A decimal of fewer than `least_digits` digits is meant as written; with 0, none is.
    """
    if bad := next((c for c in exact if c.free_symbols or c.is_real is False), None):
        raise InputError(f"the coordinate {bad} is no real algebraic number; give one, or a float")
    if isinstance(point, Mapping):
        given = in_order(point, variables)
    elif isinstance(point, np.ndarray):
        given = list(point.ravel())
    else:
        is_many = isinstance(point, Iterable | sympy.Tuple | sympy.MatrixBase) and not isinstance(
            point, str
        )
        given = list(point) if is_many else [point]
    size = sympy.Rational(max((abs(c).evalf(3) for c in exact), default=0))
    radii = []
    for value, c in zip(given, exact):
        bits = _precision(value)
        binary = sympy.S.Zero if bits is None else size * _ULPS / sympy.Integer(2) ** bits
        radii.append(
            max(binary, _last_place(c, least_digits)) if bits or _is_decimal_text(value) else binary
        )
    return radii
