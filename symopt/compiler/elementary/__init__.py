"""Elementary functions of one variable on an interval: SymPy to the checker's formulas and back."""

from symopt.compiler.elementary.intervals import NoInterval, read_interval
from symopt.compiler.elementary.operations import UNDEFINED
from symopt.compiler.elementary.reading import FormulaReader, unsupported
from symopt.compiler.elementary.writing import formula_to_expr, in_basic_functions

__all__ = [
    "UNDEFINED",
    "FormulaReader",
    "NoInterval",
    "formula_to_expr",
    "in_basic_functions",
    "read_interval",
    "unsupported",
]
