"""From a formula back to SymPy."""

import sympy

from symopt.checker.formulas import Formula
from symopt.compiler.elementary.identities import IDENTITIES
from symopt.compiler.scalars import to_sympy

_OPERATIONS = {"+": sympy.Add, "*": sympy.Mul, "^": sympy.Pow, "abs": sympy.Abs}


def formula_to_expr(f: Formula, x: sympy.Expr, y: sympy.Expr | None = None) -> sympy.Expr:
    """The formula as a function of `x`, unevaluated: SymPy would turn exp(log(x)) into x.

    Examples
    --------
    >>> formula_to_expr(("exp", ("log", ("x",))), sympy.Symbol("t"))
    exp(log(t))
    """
    if not isinstance(f, tuple):
        return to_sympy(f)
    name, parts = f[0], [formula_to_expr(part, x, y) for part in f[1:]]
    if not parts:
        return {"x": x, "y": y, "pi": sympy.pi, "undefined": sympy.nan}[name]
    if name == "if":
        g, then, otherwise = parts
        condition = sympy.Ge(g, 0, evaluate=False)
        return sympy.Piecewise((then, condition), (otherwise, True), evaluate=False)
    return (_OPERATIONS.get(name) or getattr(sympy, name))(*parts, evaluate=False)


def in_basic_functions(call: sympy.Expr) -> sympy.Expr | None:
    """A function of one or two arguments in terms of those that the checker knows, if it can be."""
    if type(call) not in IDENTITIES:
        return None
    return formula_to_expr(IDENTITIES[type(call)](*[("x",), ("y",)][: len(call.args)]), *call.args)
