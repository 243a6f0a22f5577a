"""Linear constraints from a matrix and a vector."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from symopt.compiler.points import read_value
from symopt.compiler.printing import describe
from symopt.compiler.scalars import FLOATS
from symopt.compiler.symbols import read_variables
from symopt.errors import InputError

_RELATIONS = {
    "<=": sympy.Le,
    "<": sympy.Lt,
    ">=": sympy.Ge,
    ">": sympy.Gt,
    "=": sympy.Eq,
    "==": sympy.Eq,
}


def linear_constraints(A: Any, b: Any, variables: Any, relation: str = "<=") -> list[sympy.Basic]:
    """The constraints ``A @ variables <= b``, as one SymPy relation for each row.

    Parameters
    ----------
    A
        A NumPy array, nested lists, a SymPy matrix or a SciPy sparse matrix. A flat sequence is
        one row. A float means what it does in a formula.
    b
        One number for each row, or one for all. An infinity leaves its row without a bound.
    variables
        Symbols or names, one for each column.
    relation
        "<=", "<", ">=", ">" or "=".

    Returns
    -------
    list
        The relations, to pass as constraints.

    Examples
    --------
    >>> linear_constraints(np.array([[1, 0.1], [0, 0]]), [2, 1], "x, y")
    [x + y/10 <= 2, 0 <= 1]
    """
    if not isinstance(relation, str) or relation not in _RELATIONS:
        raise InputError(f"relation={relation!r} is unknown; choose among <=, <, >=, >, =")
    if variables is None or isinstance(variables, set | frozenset):
        raise InputError("variables must list a Symbol or a name for each column of A, in order")
    symbols = [
        sympy.Symbol(v) if isinstance(v, str) else v for v in read_variables(variables) or ()
    ]
    count, entries = _matrix(A, len(symbols))
    rows: list[list[sympy.Expr]] = [[] for _ in range(count)]
    for i, j, entry in entries:
        rows[i].append(_number(entry, f"A[{i}, {j}]") * symbols[j])
    # Evaluated, a zero row or a symbol's sign would leave a bare truth value.
    return [
        _RELATIONS[relation](sympy.Add(*row), side, evaluate=False)
        for row, side in zip(rows, _right_sides(b, count))
    ]


def _matrix(A: Any, columns: int) -> tuple[int, Iterable[tuple[int, int, Any]]]:
    """The number of rows, and the entries that may differ from zero."""
    if hasattr(A, "tocoo"):
        sparse = A.tocoo()
        sparse = sparse.reshape(1, -1) if sparse.ndim == 1 else sparse
        shape, entries = sparse.shape, zip(sparse.row, sparse.col, sparse.data)
    else:
        dense = _array(A, "A")
        if dense.ndim == 1:
            dense = dense.reshape((1, -1) if dense.size else (0, columns))
        shape = dense.shape
        wanted = dense != 0 if dense.dtype.kind in "biufc" else np.ones(shape, dtype=bool)
        entries = zip(*wanted.nonzero(), dense[wanted]) if dense.ndim == 2 else zip((), (), ())
    if len(shape) != 2 or shape[1] != columns:
        raise InputError(
            f"A has shape {shape}, but needs shape (m, {columns}): a column for each variable"
        )
    return shape[0], entries


def _right_sides(b: Any, count: int) -> list[sympy.Expr]:
    sides = _array(b.toarray() if hasattr(b, "tocoo") else b, "b")
    if sides.shape not in ((), (count,), (count, 1), (1, count)):
        raise InputError(
            f"b has shape {sides.shape}, but needs shape ({count},): a number for each row of A"
        )
    entries = sides.ravel() if sides.ndim else [sides[()]] * count
    return [_infinity(entry) or _number(entry, f"b[{i}]") for i, entry in enumerate(entries)]


def _array(value: Any, name: str) -> NDArray[Any]:
    if isinstance(value, np.ndarray):
        if np.ma.is_masked(value):  # type: ignore[no-untyped-call, unused-ignore]
            raise InputError(f"{name} has masked entries; fill them with numbers")
        return np.asarray(value)
    if isinstance(value, list | tuple):
        # Entry by entry: a common dtype would round long integers, and lengthen short floats.
        value = [list(row) if isinstance(row, np.ndarray) and row.ndim else row for row in value]
    array = np.array(value, dtype=object)
    if any(isinstance(entry, list | tuple) for entry in array.flat):
        raise InputError(f"{name} has no shape, since its rows differ in length")
    return array


def _infinity(entry: Any) -> Any:
    if isinstance(entry, FLOATS) and abs(entry) == np.inf:
        return sympy.oo if entry > 0 else -sympy.oo
    return entry if entry is sympy.oo or entry is -sympy.oo else None


def _number(entry: Any, place: str) -> sympy.Expr:
    try:
        # Incidence matrices are often boolean.
        number = read_value(int(entry) if isinstance(entry, bool | np.bool_) else entry)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if number.free_symbols:
        raise InputError(f"{place} is {describe(number)}, not a number; substitute a value")
    return number
