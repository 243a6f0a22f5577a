"""The matrices, vectors and numbers of an example, read exactly."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symopt.compiler import to_rational
from symopt.compiler.printing import describe
from symopt.compiler.symbols import natural_order
from symopt.errors import InputError
from symopt.results import CriticalPoint
from symopt.theorems.fields import embed
from symopt.theorems.quadratics.matrices import array
from symopt.theorems.quadratics.numbers import value_at
from symopt.theorems.reading import number


def _listed(value: Any, name: str, what: str) -> list[Any]:
    value = value.tolist() if isinstance(value, np.ndarray | sp.MatrixBase) else value
    if not isinstance(value, Sequence | sp.Tuple) or isinstance(value, str | bytes) or not value:
        raise InputError(f"{name} cannot be {describe(value)}; give a list of {what}")
    return list(value)


def _entries(vector: Any, name: str, size: int) -> list[Any]:
    if isinstance(vector, np.ndarray | sp.MatrixBase) and 1 in vector.shape:
        vector = np.array(vector, dtype=object).ravel()
    entries = _listed(vector, name, "numbers")
    if len(entries) != size:
        raise InputError(f"{name} has length {len(entries)}; give {size} number(s)")
    return entries


def _number(value: Any, name: str) -> Any:
    if value is None:
        raise InputError(f"None cannot stand in {name}; give a number")
    return number(value)


def algebraic(values: Sequence[Any], name: str) -> Any:
    """The numbers, in one field so that they combine."""
    field, elements = embed(_number(value, name) for value in values)
    return array([value_at(field.root, field.lift(element)) for element in elements])


def rational(value: Any, name: str) -> Any:
    exact = _number(value, name)
    if not exact.is_Rational:
        raise InputError(f"{name} must be rational; give a fraction in place of {describe(exact)}")
    return to_rational(exact)


def rational_vector(vector: Any, name: str, size: int) -> Any:
    return array([rational(entry, name) for entry in _entries(vector, name, size)])


def rational_matrix(matrix: Any, name: str, columns: int | None = None) -> Any:
    """A square one, unless `columns` is given."""
    rows = _listed(matrix, name, "rows")
    return array([rational_vector(row, f"a row of {name}", columns or len(rows)) for row in rows])


def coordinates(point: Any, name: str, size: int) -> list[Any]:
    """Those of a sequence, a dict or a `CriticalPoint`, as they were written."""
    if isinstance(point, CriticalPoint):
        point = list(point.exact().values())
    elif isinstance(point, Mapping):
        # G names no variables, so only a dict whose two possible orders agree has one meaning.
        symbols = [sp.Symbol(str(key)) for key in point]
        if symbols != natural_order(symbols):
            raise InputError(
                f"the keys of {name} are not in alphabetical order, so their rows of G are "
                "unclear; give a list"
            )
        point = list(point.values())
    return _entries(point, name, size)
