"""Whatever a user passes for f, as something that can be sampled in floats."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpq_poly

from symopt.budget import Budget, undisturbed
from symopt.compiler import Polynomial, compile, to_rational
from symopt.compiler.inputs import parse_expression, read_expression
from symopt.compiler.printing import describe
from symopt.compiler.scalars import to_float, without_floats
from symopt.compiler.symbols import choose_variables, leftover_parameters, read_variables
from symopt.conic import Array
from symopt.errors import InputError
from symopt.univariate.interpolation import chebyshev
from symopt.univariate.interpolation.formulas import numpy_function

Interval = tuple[float, float]

_MAX_EXACT_DEGREE = 2000  # beyond it an exact change of basis costs more than sampling


class Vectorized:
    """Calls a function on an array if it can take one, else point by point, and checks it."""

    def __init__(self, function: Callable[[Any], Any], name: str, budget: Budget) -> None:
        self._function, self._name, self._budget = function, name, budget
        self._takes_arrays = True

    def __call__(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            values = self._all_at_once(points)
            if values is None:
                values = np.array([self._at(x) for x in points.tolist()])
        bad = np.flatnonzero(~np.isfinite(values) | (values.imag != 0))
        if len(bad):
            value = complex(values[bad[0]])
            shown = "NaN" if np.isnan(value) else f"the complex number {value}"
            raise self._refusal(f"is {'infinite' if np.isinf(value) else shown}", points[bad[0]])
        return np.asarray(values.real, dtype=float)

    def _all_at_once(self, points: Array) -> Array | None:
        if self._takes_arrays and len(points) > 1:
            self._budget.check()
            try:
                values = np.ma.filled(self._function(points.copy()), np.nan)
                if values.shape == points.shape and values.dtype.kind in "biufc":
                    return np.asarray(values)
            except Exception:  # a function of scalars fails on arrays in any way it likes
                pass
            self._takes_arrays = False
        return None

    def _at(self, x: float) -> complex:
        self._budget.check()
        try:
            value = self._function(x)
        except InputError:
            raise
        except (ArithmeticError, ValueError) as error:
            raise self._refusal(f"raised {error!r}", x) from error
        if value is np.ma.masked:
            return np.nan
        try:
            entry = np.asarray(value).item()
            if not isinstance(entry, str | bytes):
                return complex(entry)
        except (TypeError, ValueError, OverflowError):
            pass
        raise self._refusal(f"returned {describe(value)}", x)

    def _refusal(self, what: str, x: float) -> InputError:
        return InputError(
            f"{self._name} {what} at x = {float(x)!r}; it must be one finite real number at "
            "every point of the interval, so repair it there or choose another interval"
        )


@dataclass(frozen=True)
class Function:
    """f and, if asked for, f'. A polynomial also has its Chebyshev `series` on the interval."""

    values: Vectorized
    slopes: Vectorized | None
    series: Array | None = None


def read_function(
    f: Any, derivative: Any, variables: Any, interval: Interval, hermite: bool, budget: Budget
) -> Function:
    slopes = series = None
    if _is_callable(f):
        if hermite and derivative is None:
            raise InputError(
                'kind="hermite" needs the slopes of a callable; pass derivative=, or give f '
                "as a SymPy expression"
            )
        values = f
    else:
        expression, x = _read_formula(f, variables)
        variables = [x]
        _check_assumptions(x, interval)
        series = _polynomial_series(expression, x, interval, budget)
        if series is not None:
            values, slopes = _series_functions(series, interval)
        else:
            values = numpy_function(expression, x, "f")
            if hermite and derivative is None:
                real = sympy.Dummy(real=True)  # so that Abs has a derivative
                slopes = numpy_function(expression.xreplace({x: real}).diff(real), real, "f'")
    if _is_callable(derivative):
        slopes = derivative
    elif derivative is not None:
        slopes = numpy_function(*_read_formula(derivative, variables), "the derivative")
    sampler = Vectorized(slopes, "the derivative", budget) if hermite and slopes else None
    return Function(Vectorized(values, "f", budget), sampler, series)


def _is_callable(f: Any) -> bool:
    return callable(f) and not isinstance(f, sympy.Basic | Polynomial)


def _read_formula(f: Any, variables: Any) -> tuple[sympy.Expr, sympy.Symbol]:
    listed = read_variables(variables)
    if isinstance(f, str):
        f = parse_expression(f, listed)
    elif isinstance(f, Polynomial):
        f = f.as_expr()
    elif isinstance(f, sympy.Lambda):
        f, listed = f.expr, list(f.variables)
    expression = without_floats(read_expression(f))
    seen = sorted(expression.free_symbols, key=str)
    chosen = choose_variables(listed, seen)
    if len(chosen) > 1:
        raise InputError(
            f"interpolation needs one variable, and there are {', '.join(map(str, chosen))}; "
            "substitute values for the others, or use symopt.minimize"
        )
    if parameters := [symbol for symbol in seen if symbol not in chosen]:
        raise leftover_parameters(parameters)
    return expression, chosen[0] if chosen else sympy.Symbol("x")


def _check_assumptions(x: sympy.Symbol, interval: Interval) -> None:
    """SymPy has already simplified f by them, so they must hold inside the interval."""
    a, b = interval
    if x.is_integer or (x.is_nonnegative and a < 0) or (x.is_nonpositive and b > 0):
        raise InputError(
            f"the assumptions of the symbol {x} do not hold on all of [{a}, {b}]; create it "
            "without them, or use symopt.minimize"
        )


def _polynomial_series(
    expression: sympy.Expr, x: sympy.Symbol, interval: Interval, budget: Budget
) -> Array | None:
    """Changed to the Chebyshev basis exactly: in floats, monomials cancel from degree 20 or so."""
    if not expression.is_polynomial(x):
        return None
    try:
        polynomial = compile(expression, [x], time_limit=max(budget.remaining, 1e-3))
    except InputError:  # too large to expand, or not real: sampling will tell
        return None
    n = polynomial.degree
    if n > _MAX_EXACT_DEGREE:
        return None
    with undisturbed():
        terms = {
            k: to_rational(c if c.is_Rational else c.evalf(30 + 2 * n))
            for (k,), c in polynomial.terms.items()
        }
    a, b = map(to_rational, interval)
    # With t = (z + 1/z)/2, T_k(t) = (z^k + z^-k)/2. This is Horner's rule for z^n p.
    z_times_x, total = fmpq_poly([(b - a) / 4, (a + b) / 2, (b - a) / 4]), fmpq_poly()
    for k in range(n, -1, -1):
        budget.check()
        total = total * z_times_x + fmpq_poly([terms.get(k, fmpq(0))]).left_shift(n - k)
    series = np.array([to_float(total[n + k] * (2 if k else 1)) for k in range(n + 1)])
    return series if np.abs(series).max() <= chebyshev.LARGEST_VALUE else None


def _series_functions(
    series: Array, interval: Interval
) -> tuple[Callable[[Any], Array], Callable[[Any], Array]]:
    a, b = interval
    centre, radius = a / 2 + b / 2, b / 2 - a / 2 or 1.0
    return (
        lambda x: chebyshev.evaluate(series, np.asarray((x - centre) / radius)),
        lambda x: chebyshev.evaluate(
            chebyshev.differentiate(series) / radius, np.asarray((x - centre) / radius)
        ),
    )
