"""Expansion for `compile`, where a coefficient may be any real expression in the parameters."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import sympy
from flint import fmpq

from symopt.budget import Budget
from symopt.checker.polynomials import Monomial, Rational, variable
from symopt.checker.statement import Quotient
from symopt.checker.work import spend
from symopt.compiler import limits
from symopt.compiler.arithmetic import renumber
from symopt.compiler.expansion import Expander, not_polynomial
from symopt.compiler.printing import describe
from symopt.compiler.scalars import (
    not_real,
    refuse_special,
    to_rational,
    to_sympy,
    without_floats,
)
from symopt.compiler.symbols import choose_variables, name_of
from symopt.errors import InputError

# Like the checker's Terms, but a coefficient that is not rational is a SymPy expression.
SymbolicTerms: TypeAlias = dict[Monomial, Any]


def as_sympy(coefficient: Any) -> sympy.Expr:
    return to_sympy(coefficient) if isinstance(coefficient, fmpq) else coefficient


def terms_to_expr(terms: SymbolicTerms, generators: Sequence[Any]) -> sympy.Expr:
    spend(50 * len(terms))  # counted only for a certificate that was read from a file
    return sympy.Add(
        *(
            sympy.Mul(as_sympy(c), *(generators[i] ** m.count(i) for i in set(m)))
            for m, c in terms.items()
        )
    )


class CoefficientExpander(Expander):
    """Keeps whole, as one more generator, each non-polynomial part that is free of variables."""

    def __init__(self, listed: Sequence[sympy.Symbol | str] | None, budget: Budget) -> None:
        super().__init__(budget)
        self._listed = listed
        self._names = None if listed is None else set(map(name_of, listed))

    def _holds_variable(self, expr: Any) -> bool:
        return any(self._names is None or str(s.name) in self._names for s in expr.free_symbols)

    def other(self, expr: Any) -> Quotient:
        if self._holds_variable(expr):
            raise not_polynomial(expr)
        exact = without_floats(expr)
        refuse_special(exact)
        if exact.is_number and exact.is_extended_real is False:
            raise not_real(expr)
        for symbol in exact.atoms(sympy.Symbol) & exact.free_symbols:
            self.index(symbol)
        return Quotient(variable(self.index(exact)))

    def unusual_power(self, expr: Any, base: Quotient, exponent: Rational) -> Quotient:
        if self._holds_variable(expr):
            if exponent.q != 1:
                raise not_polynomial(expr)
            raise InputError(
                f"{describe(expr)} is not a polynomial: it divides by a variable; "
                "compile the numerator and the denominator separately"
            )
        limits.check_degree(abs(int(exponent.p)))
        value = terms_to_expr(base.numerator, self.generators) ** to_sympy(exponent)
        return self.expand(value) if value.is_Rational else self.other(value)

    def collect(self, value: Quotient) -> tuple[tuple[sympy.Symbol, ...], SymbolicTerms]:
        """The variables, and `value` in them, with the other generators in its coefficients."""
        variables = choose_variables(self._listed, self.symbols)
        position = {v: i for i, v in enumerate(variables)}
        places = [position.get(g, -1) for g in self.generators]
        if -1 not in places:
            return variables, renumber(value.numerator, places)
        groups: dict[Monomial, SymbolicTerms] = {}
        for monomial, coefficient in value.numerator.items():
            key = tuple(sorted(places[i] for i in monomial if places[i] >= 0))
            groups.setdefault(key, {})[tuple(i for i in monomial if places[i] < 0)] = coefficient
        terms = {}
        for key, group in groups.items():
            self.budget.check()
            coefficient = terms_to_expr(group, self.generators)
            if coefficient != 0:  # sqrt(2)**2 - 2, for one, only cancels here
                terms[key] = to_rational(coefficient) if coefficient.is_Rational else coefficient
        return variables, terms
