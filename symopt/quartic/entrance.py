"""Reading the arguments that the public functions share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import sympy as sp
from flint import fmpq

from symopt.budget import Budget
from symopt.checker.polynomials import Terms, degree
from symopt.compiler import Polynomial, compile, read_point, to_rational, to_sympy
from symopt.compiler.options import READING_GRACE
from symopt.errors import InputError


@dataclass(frozen=True)
class Quartic:
    """A polynomial with rational coefficients, and the symbols that its indices stand for."""

    terms: Terms
    variables: tuple[sp.Symbol, ...]

    @property
    def count(self) -> int:
        return len(self.variables)

    def read_point(self, point: Any) -> list[fmpq]:
        coordinates = read_point(point, self.variables)
        if not all(entry.is_Rational for entry in coordinates):
            raise InputError(
                f"this method needs a rational point, not {tuple(coordinates)}; "
                "give decimals near it"
            )
        return [to_rational(entry) for entry in coordinates]

    def name(self, vector: Sequence[fmpq]) -> dict[sp.Symbol, sp.Rational]:
        """The vector as a dict for ``subs``."""
        return {symbol: to_sympy(entry) for symbol, entry in zip(self.variables, vector)}


def compile_within(f: Any, variables: Any, budget: Budget) -> Polynomial:
    """With a little more than the limit: even an undecided answer needs its polynomial."""
    with budget.extended(READING_GRACE).enclosing():
        return compile(f, variables, time_limit=budget.time_limit + READING_GRACE)


def read_polynomial(f: Any, variables: Any, budget: Budget) -> Quartic:
    """`f`, of any degree, with no parameter left."""
    polynomial = compile_within(f, variables, budget)
    return Quartic(polynomial.exact_terms, tuple(polynomial.variables))


def read_quartic(f: Any, variables: Any, budget: Budget) -> Quartic:
    quartic = read_polynomial(f, variables, budget)
    if (found := degree(quartic.terms)) != 4:
        raise InputError(
            f"this method needs a polynomial of degree 4, and this one has degree {found}; "
            "use symopt.minimize for other degrees"
        )
    return quartic


def not_normal(direction: Iterable[Any]) -> InputError:
    return InputError(
        "the quartic is not normal: its terms of degree 4 are not positive in the direction "
        f"{tuple(direction)}; use symopt.minimize for such polynomials"
    )


def is_euclidean(norm: Any) -> bool:
    """Whether `norm` names the 2-norm, and not the infinity norm."""
    if not isinstance(norm, Real | sp.Expr | str) or norm not in (2, math.inf, sp.oo, "inf"):
        raise InputError(f"norm must be 2 or math.inf, not {norm!r}")
    return bool(norm == 2)
