"""Formulas as people type or paste them, read into SymPy without evaluating any code.

A text passes through `sections` ("minimize", "subject to"), `summation`, `tokens`, `layout` (lines
and headings), `sets` ("x in [0, 1]"), `names` and `runs` (which runs of letters are products),
`strays` (labels and units) and `grammar`, which builds with `arithmetic` and `functions`.
"""

from symopt.compiler.text.encoding import decode
from symopt.compiler.text.limits import MAX_BYTES
from symopt.compiler.text.long_sums import LongSum
from symopt.compiler.text.reading import parse_claim, parse_for_expansion, parse_problem
from symopt.compiler.text.sections import as_minimization, is_blank, stated_task

__all__ = [
    "MAX_BYTES",
    "LongSum",
    "as_minimization",
    "decode",
    "is_blank",
    "parse_claim",
    "parse_for_expansion",
    "parse_problem",
    "stated_task",
]
