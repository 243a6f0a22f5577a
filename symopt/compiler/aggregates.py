"""Finite sums and products, traces, determinants and entries of matrices, written out."""

from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from symopt.compiler.printing import describe
from symopt.compiler.rebuilding import may_be_undefined, rebuilt
from symopt.errors import InputError

MAX_SUMMANDS = 100_000  # in all the sums and products of one expression
MAX_ORDER = 8  # of a matrix whose determinant is multiplied out
_AGGREGATES = (sympy.Sum, sympy.Product, sympy.Trace, sympy.Determinant, MatrixElement)


def nodes(parts: Iterable[Any], leaves: Any = ()) -> Iterator[Any]:
    """Each node that has arguments, once, without those inside a node of the types `leaves`."""
    pending, seen = [part for part in parts if isinstance(part, sympy.Basic)], set()
    while pending:
        yield (node := pending.pop())
        for part in () if isinstance(node, leaves) else node.args:
            if id(part) not in seen and isinstance(part, sympy.Basic) and part.args:
                seen.add(id(part))
                pending.append(part)


def written_out(expr: Any) -> Any:
    """The same function of single entries such as x[1] and X[0, 1], and with the same domain."""
    is_scalar = not any(isinstance(node, _AGGREGATES) for node in nodes([expr]))
    return expr if is_scalar else _Writer().write(expr, {})


def explicit(matrix: Any) -> sympy.ImmutableMatrix:
    """A matrix expression, entry by entry."""
    symbols = matrix.atoms(sympy.MatrixSymbol)
    if not all(sympy.S(n).is_Integer for s in (matrix, *symbols) for n in s.shape):
        raise InputError(f"{describe(matrix)} has no fixed size; give its shape in whole numbers")
    if isinstance(matrix, sympy.MatrixExpr) and not isinstance(matrix, sympy.MatrixBase):
        matrix = matrix.xreplace({s: s.as_explicit() for s in symbols}).doit().as_explicit()
    return sympy.ImmutableMatrix(matrix)


def check_order(matrix: Any) -> None:
    if matrix.rows > MAX_ORDER:
        raise InputError(
            f"a matrix of order {matrix.rows} is too large for its determinant to be multiplied "
            f"out; the limit is {MAX_ORDER}"
        )


class _Writer:
    def __init__(self) -> None:
        self._summands = 0
        self._matrices: dict[Any, sympy.ImmutableMatrix] = {}

    def write(self, node: Any, indices: dict[Any, Any]) -> Any:
        """`indices` has the values of the indices of the sums around the node."""
        if node in indices:
            return indices[node]
        if isinstance(node, sympy.Sum | sympy.Product) and not node.function.is_Matrix:
            return self._over(node, node.limits, indices)
        if not isinstance(node, sympy.Trace | sympy.Determinant | MatrixElement):
            if getattr(node, "is_Matrix", False):
                return node
            return rebuilt(node, [self.write(part, indices) for part in node.args])
        source, *place = node.args
        if (source := source.xreplace(indices)) not in self._matrices:
            self._matrices[source] = explicit(source)
        matrix = self._matrices[source]
        if isinstance(node, sympy.Determinant):
            check_order(matrix)
            return self.write(matrix.det(method="berkowitz"), {})
        if isinstance(node, sympy.Trace):
            return self.write(matrix.trace(), {})
        row, column = (self.write(index, indices) for index in place)
        if not all(k.is_Integer and -n <= k < n for k, n in zip((row, column), matrix.shape)):
            raise InputError(
                f"{describe(source)} has no entry [{row}, {column}]; check the indices"
            )
        entry = matrix[row, column]
        if isinstance(entry, MatrixElement) and isinstance(entry.parent, sympy.MatrixSymbol):
            return entry
        if isinstance(entry, MatrixElement) and entry.parent == source:
            raise InputError(f"{describe(source)} cannot be written out; give its entries")
        return self.write(entry, {})

    def _over(self, node: Any, limits: Any, indices: dict[Any, Any]) -> Any:
        if not limits:
            return self.write(node.function, indices)
        index, *ends = limits[-1]
        low, high = (self.write(end, indices) for end in ends)
        if not (low.is_Integer and high.is_Integer and low <= high + 1):
            raise InputError(
                f"{describe(node)} needs whole numbers in rising order as its limits; "
                "substitute them, or evaluate it first, with .doit()"
            )
        self._summands += int(high - low) + 1
        if self._summands > MAX_SUMMANDS:
            raise InputError(
                f"the sums are too long; the limit is {MAX_SUMMANDS:,} terms. "
                "Build a problem of this size with Polynomial.from_terms"
            )
        values = map(sympy.Integer, range(low, high + 1))
        parts = [self._over(node, limits[:-1], {**indices, index: k}) for k in values]
        kind = sympy.Add if isinstance(node, sympy.Sum) else sympy.Mul
        return kind(*parts, evaluate=not any(map(may_be_undefined, parts)))
