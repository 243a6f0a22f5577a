"""SymPy's Boolean connectives and cases, left as written."""

from typing import Any

import sympy
from sympy.functions.elementary.piecewise import ExprCondPair


def connected(kind: Any, *parts: Any) -> Any:
    """Even unevaluated, SymPy's Or makes true of 1/x > 0 or 1/x <= 0, and forgets the pole."""
    if kind not in (sympy.And, sympy.Or):
        return kind(*parts, evaluate=False)
    flat = list(dict.fromkeys(p for c in parts for p in (c.args if type(c) is kind else [c])))
    if len(flat) < 2:
        return flat[0] if flat else kind()
    node = sympy.Basic.__new__(kind, *flat)
    node._argset = frozenset(flat)
    return node


def by_cases(*pairs: tuple[Any, Any]) -> sympy.Piecewise:
    """SymPy would multiply out a Piecewise within a condition, which doubles it at each level."""
    cases = (sympy.Basic.__new__(ExprCondPair, value, test) for value, test in pairs)
    return sympy.Basic.__new__(sympy.Piecewise, *cases)
