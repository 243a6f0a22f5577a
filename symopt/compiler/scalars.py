"""Numbers of every kind to exact rationals.

A float means the shortest decimal that prints it. In SymPy, where Python has already turned the
1/3 of ``1/3*x`` into a float, a long one that rounds a simple fraction means that fraction.
"""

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
_DENOMINATOR = 1000  # the largest of a simple fraction
_ROUNDING = 2  # units in the last place, which covers 0.1 + 0.2
_COINCIDENCE = Fraction(1, 1000)  # about the chance that is allowed of a match by accident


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
    if isinstance(number, float):  # NumPy's own str follows its print options
        return _from_decimal(Decimal(float.__repr__(number)))
    if isinstance(number, np.floating):
        return _from_decimal(Decimal(np.format_float_scientific(number, unique=True)))
    if isinstance(number, Decimal):
        return _from_decimal(number)
    if isinstance(number, sympy.Float):
        decimal = _shortest_decimal(number._mpf_, number._prec)
        return (is_long(decimal) and _simple_fraction(number._mpf_, number._prec)) or decimal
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
    magnitude: int = math.ceil((exponent + bits) * math.log10(2))

    def rounded(digits: int) -> Rational:
        unit = fmpq(10) ** (magnitude - digits)
        return (exact / unit + fmpq(1, 2)).floor() * unit

    def reads_back(digits: int) -> bool:
        value = rounded(digits)
        return bool(libmp.from_rational(int(value.p), int(value.q), precision, "n") == binary)

    return rounded(bisect_left(range(precision // 3 + 4), True, key=reads_back))


def _simple_fraction(binary: Any, precision: int) -> Rational | None:
    """The fraction of small denominator that a float rounds, if there is one."""
    negative, mantissa, exponent, bits = binary
    exact = int(-mantissa if negative else mantissa) * Fraction(2) ** int(exponent)
    last_place = Fraction(2) ** int(exponent + bits - precision)
    near = exact.limit_denominator(_DENOMINATOR)
    # A large float has so few places after the point that it is close to many fractions.
    telling = near.denominator**2 * last_place <= _COINCIDENCE
    return to_rational(near) if telling and abs(near - exact) <= _ROUNDING * last_place else None


def is_long(number: Rational) -> bool:
    """Whether this is a decimal with so many significant digits that it looks rounded."""
    shifted = number * fmpz(10) ** number.q.bit_length()
    return shifted.q == 1 and len(str(abs(shifted.p)).rstrip("0")) >= _LONG


def without_floats(expr: Any) -> Any:
    """The expression with each float replaced by the rational that it means."""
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
