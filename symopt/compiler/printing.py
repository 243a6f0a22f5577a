"""Short text for expressions of any size, for messages and summaries."""

from itertools import islice
from typing import Any

import sympy

from symopt.budget import undisturbed

_MAX_NODES = 1000  # SymPy's printer sorts terms, which takes seconds for a large sum
_SHOWN_TERMS = 6


def describe(value: Any, width: int = 80) -> str:
    """`value` in at most about `width` characters."""
    try:
        text = _abridge(value, width) if isinstance(value, sympy.Basic) else repr(value)
    except (ValueError, RecursionError):  # Python does not print integers past 4,300 digits
        return "(too long to print)"
    if len(text) <= width:
        return text
    return f"{text[: width * 2 // 3]} ... {text[-(width // 4) :]}"


def _abridge(expr: Any, width: int) -> str:
    if next(islice(sympy.preorder_traversal(expr), _MAX_NODES, None), None) is None:
        with undisturbed():  # the printer evaluates constants, to sort terms
            return str(expr)
    if expr.is_Relational:
        return f"{describe(expr.lhs, width)} {expr.rel_op} {describe(expr.rhs, width)}"
    if expr.is_Add:
        head = " + ".join(describe(term, width) for term in expr.args[:_SHOWN_TERMS])
        return f"{head.replace('+ -', '- ')} + ... ({len(expr.args):,} terms)"
    return f"{type(expr).__name__}(...)"
