"""Formulas as people type or paste them, read into SymPy without evaluating any code.

A text passes through `tokens`, `layout` (lines and headings), `names` (which runs of letters
are products) and `grammar`, which builds its expressions with `arithmetic` and `functions`.
"""

from symopt.compiler.text.encoding import decode, unify_lines
from symopt.compiler.text.limits import MAX_BYTES
from symopt.compiler.text.reading import parse_claim, parse_problem

__all__ = ["MAX_BYTES", "decode", "parse_claim", "parse_problem", "unify_lines"]
