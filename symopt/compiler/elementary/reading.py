"""From a SymPy expression to a formula, node by node, so that its domain stays as written."""

from typing import Any

import sympy
from flint import fmpq
from sympy.logic.boolalg import BooleanFunction

from symopt.budget import Budget
from symopt.checker.formulas import Formula, exponent_of, is_constant
from symopt.compiler.elementary.identities import IDENTITIES
from symopt.compiler.elementary.operations import (
    ONE,
    UNDEFINED,
    X,
    absolute,
    choice,
    minus,
    negative,
)
from symopt.compiler.expansion import not_polynomial
from symopt.compiler.limits import MAX_FORMULA_NODES
from symopt.compiler.printing import describe
from symopt.compiler.relations import settle_infinite, sides
from symopt.compiler.scalars import is_long, refuse_special, to_rational
from symopt.errors import InputError

_NO_VALUES = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
_CLEARANCE = fmpq(1, 2**40)  # from a pole, since no cell that touches one has an enclosure
_REPEATED_NODES = 100  # And and Or repeat a branch, which is plainest while the branch is small


class FormulaReader:
    """Reads every symbol as the variable; the caller sees to it that there is only one."""

    def __init__(self, budget: Budget) -> None:
        self.long_floats: list[Any] = []
        self._budget = budget
        # Keyed by identity, with each key's object kept alive: shared parts are visited once.
        self._formulas: dict[int, tuple[Any, Formula]] = {}
        self._sizes: dict[int, tuple[Formula, int]] = {}

    def read(self, expr: Any) -> Formula:
        if id(expr) not in self._formulas:
            self._budget.check()
            formula = self._read(expr)
            if self._size(formula) > MAX_FORMULA_NODES:
                raise InputError(
                    f"the function is too large, with over {MAX_FORMULA_NODES:,} operations when "
                    "written out; simplify it, or nest Min, Max and the like less deeply"
                )
            self._formulas[id(expr)] = expr, formula
        return self._formulas[id(expr)][1]

    def _size(self, f: Formula) -> int:
        if not isinstance(f, tuple):
            return 1
        if id(f) not in self._sizes:
            self._sizes[id(f)] = f, 1 + sum(map(self._size, f[1:]))
        return self._sizes[id(f)][1]

    def _read(self, expr: Any) -> Formula:
        if isinstance(expr, sympy.Symbol):
            return X
        if expr.is_Rational or expr.is_Float:
            number = to_rational(expr)
            if expr.is_Float and is_long(number):
                self.long_floats.append(expr)
            return number
        if type(expr) in IDENTITIES:
            return IDENTITIES[type(expr)](*map(self.read, expr.args))
        if isinstance(expr, sympy.Piecewise):
            formula: Formula = UNDEFINED
            for piece, condition in reversed(expr.args):
                value = UNDEFINED if piece in _NO_VALUES else self.read(piece)
                formula = self._branch(condition, value, formula)
            return formula
        if expr is sympy.GoldenRatio or expr is sympy.TribonacciConstant:
            return self.read(expr.expand(func=True))
        if isinstance(expr, sympy.AlgebraicNumber):
            return self.read(expr.as_expr())
        if expr.is_Atom:
            refuse_special(expr)
        raise unsupported(expr)

    def _branch(self, condition: Any, then: Formula, otherwise: Formula) -> Formula:
        if condition.is_Relational:
            condition = settle_infinite(condition)[0]
        if condition is sympy.true or condition is sympy.false:
            return then if condition else otherwise
        if condition.is_Relational:
            greater, smaller, kind = sides(condition)
            if kind in (">", "!="):
                greater, smaller, then, otherwise = smaller, greater, otherwise, then
            g = minus(self.read(greater), self.read(smaller))
            return choice(negative(absolute(g)) if kind in ("=", "!=") else g, then, otherwise)
        if isinstance(condition, sympy.Not):
            return self._branch(condition.args[0], otherwise, then)
        if isinstance(condition, sympy.And | sympy.Or):
            every = isinstance(condition, sympy.And)
            if self._size(otherwise if every else then) > _REPEATED_NODES:
                return choice(self._branch(condition, ONE, -ONE), then, otherwise)
            return self._joined(condition.args, every, then, otherwise)
        if isinstance(condition, BooleanFunction):
            return self._branch(condition.to_nnf(simplify=False), then, otherwise)
        raise InputError(
            f"the condition {describe(condition)} of a Piecewise is no relation; "
            "write it with <, <=, Eq and the like, joined by &, | and ~"
        )

    def _joined(self, parts: Any, every: bool, then: Formula, otherwise: Formula) -> Formula:
        """And, or Or. A part that settles it does so even where another part is undefined."""
        margins = {part: _margins(self._branch(part, ONE, -ONE)) for part in parts}
        partial = [part for part in parts if margins[part]]
        unsettled, settled = (then, otherwise) if every else (otherwise, then)

        def test(part: Any, onward: Formula, stop: Formula) -> Formula:
            return self._branch(part, *((onward, stop) if every else (stop, onward)))

        for part in reversed(partial):
            unsettled = test(part, unsettled, settled)
        for k, part in enumerate(partial):
            if any(g not in margins[part] for earlier in partial[:k] for g in margins[earlier]):
                goes_on = test(part, ONE, -ONE)
                for margin in reversed(margins[part]):
                    goes_on = choice(margin, goes_on, ONE)
                unsettled = choice(goes_on, unsettled, settled)
        for part in reversed([part for part in parts if not margins[part]]):
            unsettled = test(part, unsettled, settled)
        return unsettled


def _margins(f: Formula) -> list[Formula]:
    """f is defined where all of these are >= 0, and each is defined where those before it are."""
    if not isinstance(f, tuple) or (is_constant(f) and f != UNDEFINED):
        return []
    name, parts = f[0], f[1:]
    own: list[Formula] = []
    if name == "undefined":
        own = [-ONE]
    elif name in ("asin", "acos"):
        own = [minus(ONE, absolute(parts[0]))]
    elif name == "tan":
        own = [minus(absolute(("cos", parts[0])), _CLEARANCE)]
    elif name == "log" or (name == "^" and exponent_of(f) < 0):
        is_division = name == "^" and exponent_of(f).q == 1
        own = [minus(absolute(parts[0]) if is_division else parts[0], _CLEARANCE)]
    elif name == "^" and exponent_of(f).q > 1:
        own = [parts[0]]
    return list(dict.fromkeys([*(g for part in parts for g in _margins(part)), *own]))


def unsupported(expr: Any) -> InputError:
    if not expr.free_symbols:
        return InputError(
            f"the coefficient {describe(expr)} cannot be stated in elementary functions; "
            "replace it by a decimal approximation"
        )
    if isinstance(expr, sympy.core.function.AppliedUndef):
        return InputError(
            f"{describe(expr)} is an undefined function; substitute a formula for {expr.func}"
        )
    if not isinstance(expr, sympy.Function):
        return not_polynomial(expr)
    return InputError(
        f"the function {expr.func} is not supported, as in {describe(expr)}; powers, exp, log, "
        "the trigonometric and hyperbolic functions and their inverses, Abs, sign, Heaviside, "
        "Min, Max and Piecewise are, and on an interval a Python callable gets a numerical answer"
    )
