"""Values and derivatives of a `Polynomial`, in the kind of number that they are asked in."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import fmpq, fmpz

from symopt.checker.polynomials import Monomial
from symopt.compiler.coefficients import SymbolicTerms, terms_to_expr
from symopt.compiler.floats import FloatPolynomial
from symopt.compiler.inputs import read_expression
from symopt.compiler.points import read_value
from symopt.compiler.printing import describe
from symopt.compiler.scalars import to_float, to_rational, to_sympy
from symopt.errors import InputError

# Empirical. Generated code makes a NumPy call for each operation, so it only wins while short.
_LAMBDIFIED_TERMS = 30
_LAMBDIFIED_VARIABLES = 8

_INTEGERS = (int, np.integer)
_EXACT = (*_INTEGERS, Fraction, fmpq, fmpz, sympy.Rational)
_MPMATH = (mpmath.mpf, mpmath.mpc, type(mpmath.pi))
_MACHINE = (float, np.floating, complex, np.complexfloating)


def as_array(points: Any) -> Any:
    """A NumPy array of machine numbers, or of the objects as they were given."""
    if isinstance(points, np.ndarray):
        return np.asarray(points) if points.dtype.kind in "fiucO" else points.astype(object)
    if isinstance(points, np.number):
        return np.asarray(points)
    if isinstance(points, sympy.MatrixBase | mpmath.matrix):
        array = np.array(points.tolist(), dtype=object)
        return array.ravel() if 1 in array.shape else array
    if isinstance(points, sympy.NDimArray):
        points = points.tolist()
    try:
        return np.array(points, dtype=object)
    except ValueError:
        raise InputError("the points of a batch must all have the same length") from None


class Evaluator:
    """Order 0 is the value, 1 the gradient, and 2 the Hessian."""

    def __init__(self, terms: SymbolicTerms, count: int, has_parameters: bool) -> None:
        self.terms, self.count, self.has_parameters = terms, count, has_parameters
        self._derivatives: dict[int, dict[Monomial, SymbolicTerms]] = {0: {(): terms}}
        self._functions: dict[int, Callable[..., Any]] = {}

    def __call__(self, points: Any, order: int) -> Any:
        """At an array of shape (..., count), a result of shape (...) + (count,) * order."""
        kinds = set(map(type, points.flat)) if points.dtype == object else {points.dtype.type}

        def some(types: Any) -> bool:
            return any(issubclass(kind, types) for kind in kinds)

        def only(types: Any) -> bool:
            return all(issubclass(kind, types) for kind in kinds)

        if some((bool, np.bool_, list, tuple, np.ndarray)):
            raise InputError(f"expected a point or a batch of points, not {describe(points)}")
        if self.has_parameters or not only((*_EXACT, *_MPMATH, *_MACHINE)):
            return self._symbolic(points, order)
        if some(_MPMATH):
            return self._pointwise(points, order, _to_mpmath, _to_mpmath, mpmath.fsum)
        if some((complex, np.complexfloating)):
            values = self._pointwise(points, order, _to_complex, _to_complex, sum)
            return values.astype(complex)
        if some(_MACHINE) or points.dtype != object:
            return self._floats(_to_float_array(points), order)
        if not all(isinstance(c, fmpq) for c in self.terms.values()):
            return self._symbolic(points, order)
        back: Callable[[fmpq], Any] = to_sympy
        if not some(sympy.Basic) and some((Fraction, fmpq, fmpz)):
            back = _to_fraction if some(Fraction) else fmpq
        return self._pointwise(points, order, to_rational, fmpq, lambda p: back(sum(p, fmpq(0))))

    def _derivative(self, order: int) -> dict[Monomial, SymbolicTerms]:
        """The nonzero partial derivatives of one order, keyed by their sorted variables."""
        if order not in self._derivatives:
            result: dict[Monomial, SymbolicTerms] = {}
            for key, terms in self._derivative(order - 1).items():
                for m, c in terms.items():
                    for i in set(m):
                        if not key or i >= key[-1]:
                            at = m.index(i)
                            part = result.setdefault((*key, i), {})
                            part[m[:at] + m[at + 1 :]] = c * m.count(i)
            self._derivatives[order] = result
        return self._derivatives[order]

    def _fill(self, points: Any, order: int, zero: Any, entry: Callable[[Any, Any], Any]) -> Any:
        result = np.full(points.shape[:-1] + (self.count,) * order, zero, dtype=object)
        for at in np.ndindex(points.shape[:-1]):
            for key in self._derivative(order):
                result[at + key] = result[at + key[::-1]] = entry(key, points[at])
        return result

    def _pointwise(
        self,
        points: Any,
        order: int,
        coordinate: Callable[[Any], Any],
        coefficient: Callable[[Any], Any],
        total: Callable[[Any], Any],
    ) -> Any:
        converted = {
            key: [(m, coefficient(c)) for m, c in terms.items()]
            for key, terms in self._derivative(order).items()
        }

        def entry(key: Monomial, point: Any) -> Any:
            x = list(point)
            return total([prod([x[i] for i in m], start=c) for m, c in converted[key]])

        return self._fill(_convert(points, coordinate), order, total([]), entry)

    def _symbolic(self, points: Any, order: int) -> Any:
        def coordinate(value: Any) -> Any:
            return read_value(value) if isinstance(value, str) else read_expression(value)

        parts = self._derivative(order)
        points = _convert(points, coordinate)
        return self._fill(points, order, sympy.S.Zero, lambda key, x: terms_to_expr(parts[key], x))

    @cached_property
    def _arrays(self) -> FloatPolynomial:
        return FloatPolynomial({m: _to_float(c) for m, c in self.terms.items()}, self.count)

    def _floats(self, points: Any, order: int) -> Any:
        if len(self.terms) > _LAMBDIFIED_TERMS or self.count > _LAMBDIFIED_VARIABLES:
            methods = (self._arrays.value, self._arrays.gradient, self._arrays.hessian)
            return np.asarray(methods[order](points))
        if order not in self._functions:
            self._functions[order] = _lambdify(list(self._derivative(order).values()), self.count)
        result: Any = np.zeros(points.shape[:-1] + (self.count,) * order)
        with np.errstate(all="ignore"):
            values = self._functions[order](*np.moveaxis(points, -1, 0))
        for key, value in zip(self._derivative(order), values):  # this broadcasts the constants
            result[(..., *key)] = result[(..., *key[::-1])] = value
        return result


def _lambdify(polynomials: Sequence[SymbolicTerms], count: int) -> Callable[..., Any]:
    """Neither the user's names nor rounded digits enter the code: coefficients are arguments."""
    x = sympy.symbols(f"x:{count}", seq=True) if count else ()
    values = [_to_float(c) for p in polynomials for c in p.values()]
    names = [sympy.Symbol(f"c{i}") for i in range(len(values))]
    unused = iter(names)
    exprs = [terms_to_expr({m: next(unused) for m in p}, x) for p in polynomials]
    function = sympy.lambdify([*names, *x], exprs, modules="math")
    return lambda *columns: function(*values, *columns)


def _convert(points: Any, function: Callable[[Any], Any]) -> Any:
    result = np.empty(points.shape, dtype=object)
    for at in np.ndindex(points.shape):
        result[at] = function(points[at])
    return result


def _to_float_array(points: Any) -> Any:
    return (_convert(points, _to_float) if points.dtype == object else points).astype(float)


def _to_float(number: Any) -> float:
    return to_float(number) if isinstance(number, _EXACT) else float(number)


def _to_complex(number: Any) -> complex:
    return complex(_to_float(number) if isinstance(number, _EXACT) else number)


def _to_fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _to_mpmath(number: Any) -> Any:
    if isinstance(number, _EXACT):
        return mpmath.fdiv(int(number.numerator), int(number.denominator))
    if isinstance(number, sympy.Expr):
        return mpmath.mpf(number.evalf(mpmath.mp.dps + 5)._mpf_)
    return mpmath.mpmathify(number)
