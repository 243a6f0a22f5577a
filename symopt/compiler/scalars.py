"""Numbers of every kind to exact rationals. A float means the shortest decimal that prints it."""

import math
from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import fmpq, fmpz
from mpmath import libmp

from symopt.checker.polynomials import Rational
from symopt.compiler.limits import check_size
from symopt.compiler.printing import describe
from symopt.errors import InputError

FLOATS = (float, np.floating, sympy.Float, mpmath.mpf)
_LONG = 15  # digits; a float this long is probably a rounded 1/3 or sqrt(2)


def to_sympy(number: Rational) -> sympy.Rational:
    """A FLINT rational as a SymPy one.

    Examples
    --------
    >>> to_sympy(fmpq(2, 6))
    1/3
    """
    top, bottom = int(number.numerator), int(number.denominator)
    return sympy.Integer(top) if bottom == 1 else _from_coprime(top, bottom)


def _from_coprime(top: int, bottom: int) -> sympy.Rational:
    # Where SymPy allows it, skip a gcd that takes Python quadratic time.
    return getattr(sympy.Rational, "from_coprime_ints", sympy.Rational)(top, bottom)


def to_rational(number: Any) -> Rational:
    """A Python, NumPy, mpmath, FLINT or SymPy number as a FLINT rational.

    Examples
    --------
    >>> to_rational(0.1), to_rational(sympy.Rational(1, 3))
    (1/10, 1/3)
    """
    if isinstance(number, fmpq):
        return number
    if isinstance(number, sympy.Rational):
        return fmpq(number.p, number.q)
    if isinstance(number, int | np.integer | fmpz) and not isinstance(number, bool):
        return fmpq(int(number))
    if isinstance(number, Fraction):
        return fmpq(int(number.numerator), int(number.denominator))
    if isinstance(number, float | np.floating):
        return _from_decimal(Decimal(str(number)))
    if isinstance(number, Decimal):
        return _from_decimal(number)
    if isinstance(number, sympy.Float):
        return _shortest_decimal(number._mpf_, number._prec)
    if isinstance(number, mpmath.mpf):  # it does not record its own precision
        return _shortest_decimal(number._mpf_, max(mpmath.mp.prec, number._mpf_[3]))
    if isinstance(number, complex | np.complexfloating | mpmath.mpc):
        raise not_real(number)
    if isinstance(number, sympy.Expr):
        refuse_special(number)
    raise InputError(f"expected a rational number or a float, not {describe(number)}")


def to_float(number: Any) -> float:
    """The nearest float to a rational, or an infinity."""
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _from_decimal(number: Decimal) -> Rational:
    if not number.is_finite():
        raise _not_a_number() if number.is_nan() else _infinite()
    check_size(1, bits=abs(number.adjusted()) * 10 // 3)
    return fmpq(*number.as_integer_ratio())


def _shortest_decimal(binary: Any, precision: int) -> Rational:
    negative, mantissa, exponent, bits = binary
    if not mantissa:
        return _from_decimal(Decimal(libmp.to_float(binary)))
    if precision == 53 and abs(exponent + bits) < 1000:
        return _from_decimal(Decimal(repr(libmp.to_float(binary))))
    check_size(1, bits=abs(exponent) + bits)
    exact = int(-mantissa if negative else mantissa) * fmpq(2) ** int(exponent)
    magnitude = math.ceil((exponent + bits) * math.log10(2))

    def rounded(digits: int) -> Rational:
        unit = fmpq(10) ** (magnitude - digits)
        return (exact / unit + fmpq(1, 2)).floor() * unit

    def reads_back(digits: int) -> bool:
        value = rounded(digits)
        return bool(libmp.from_rational(int(value.p), int(value.q), precision, "n") == binary)

    return rounded(bisect_left(range(precision // 3 + 4), True, key=reads_back))


def is_long(decimal: Rational) -> bool:
    """Whether a terminating decimal has so many significant digits that it looks rounded."""
    shifted = decimal * fmpz(10) ** decimal.q.bit_length()
    return len(str(abs(shifted.p)).rstrip("0")) >= _LONG


def without_floats(expr: Any) -> Any:
    """The expression with each float replaced by its shortest decimal."""
    floats = expr.atoms(sympy.Float)
    return expr.xreplace({f: to_sympy(to_rational(f)) for f in floats}) if floats else expr


def refuse_special(expr: Any) -> None:
    """Raise if `expr` holds NaN, an infinity or the imaginary unit."""
    if expr.has(sympy.nan):
        raise _not_a_number()
    if expr.has(sympy.zoo):
        raise InputError(
            "the input contains zoo, the complex infinity that a division by zero leaves; "
            "check the denominators"
        )
    if expr.has(sympy.oo, -sympy.oo):
        raise _infinite()
    if expr.has(sympy.I):
        raise not_real(expr)


def not_real(number: Any) -> InputError:
    return InputError(
        f"{describe(number)} is complex, and only real numbers can be ordered; "
        "write the problem in real and imaginary parts"
    )


def _not_a_number() -> InputError:
    return InputError("the input contains NaN (nan, not a number); check the data it came from")


def _infinite() -> InputError:
    return InputError("the input contains infinity (oo) where a finite number is needed")
