"""Polynomials, tensors and vectors of an example, and the multilinear form of a symmetric one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from symopt.compiler import compile
from symopt.compiler.symbols import leftover_parameters
from symopt.errors import InputError
from symopt.theorems.clock import poll
from symopt.theorems.findings import Finding
from symopt.theorems.reading import listed, rational, rationals

PAPER = "Chen, He, Li and Zhang (2012)"


def read_vectors(rows: Any, size: int, name: str) -> list[sp.Matrix]:
    vectors = [rationals(row, f"a row of {name}") for row in listed(rows, name, "rows")]
    if any(len(vector) != size for vector in vectors):
        raise InputError(f"each row of {name} needs {size} numbers, one for each variable")
    return [sp.Matrix(vector) for vector in vectors]


def read_polynomial(f: Any, variables: Any = None) -> sp.Poly:
    p = compile(f, variables)
    if p.parameters:
        raise leftover_parameters(p.parameters)
    if not p.variables:
        raise InputError(f"{f} has no variables; list them")
    terms = sp.Poly(p.as_expr(), *p.variables).terms()
    return sp.Poly({m: rational(c) for m, c in terms}, *p.variables, domain=sp.QQ)


def read_form(f: Any, variables: Any = None) -> sp.Poly:
    """From a polynomial or a symmetric tensor, whose default variables are x1, x2, ..."""
    if not isinstance(f, list | tuple | np.ndarray | sp.MatrixBase | sp.NDimArray):
        return read_polynomial(f, variables)
    tensor = np.array(listed(f, "f", "entries"), dtype=object)
    if len(set(tensor.shape)) > 1 or not tensor.size:
        raise InputError(f"the tensor has the shape {tensor.shape}; a symmetric one has equal axes")
    default = sp.symbols(f"x1:{len(tensor) + 1}")
    symbols = read_polynomial(0, default if variables is None else variables).gens
    if len(symbols) != len(tensor):
        raise InputError(f"the tensor needs {len(tensor)} variables; give these, or none")
    terms = []
    for index, entry in np.ndenumerate(tensor):
        poll()
        if rational(entry) != rational(tensor[tuple(sorted(index))]):
            raise InputError(
                f"the tensor is not symmetric at {index}; make it exactly so, or give its form"
            )
        terms.append(rational(entry) * sp.prod(symbols[i] for i in index))
    return sp.Poly(sp.Add(*terms), *symbols, domain=sp.QQ)


def along(p: sp.Poly, vector: Any) -> sp.Poly:
    """The derivative in a direction."""
    return sum(p.diff(x).mul_ground(v) for x, v in zip(p.gens, vector, strict=True))


def multilinear(p: sp.Poly, vectors: Sequence[Any]) -> Any:
    """F at as many vectors as its order. Their entries may be symbols."""
    value = p.as_expr()
    for k, vector in enumerate(vectors, 1):
        poll()
        value = sum(value.diff(x) * v for x, v in zip(p.gens, vector, strict=True)) / k
    return sp.expand(value)


def order(p: sp.Poly, count: int | None) -> Finding:
    """The hypothesis that p is a form, of this degree if one is given."""
    if count is None:
        return Finding("f is a form of positive degree", p.is_homogeneous and p.total_degree() > 0)
    holds = count > 0 and (p.is_zero or p.homogeneous_order() == count)
    return Finding("f is a form whose degree is the number of vectors", holds)
