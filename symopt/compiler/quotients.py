"""Expansion for a problem: rational functions whose coefficients are real algebraic numbers."""

from collections.abc import Sequence
from itertools import product
from math import lcm, prod
from typing import Any

import sympy
from flint import fmpq

from symopt.algebra.numbers import GENERATOR
from symopt.algebra.real_roots import RealRoot
from symopt.algebra.rings import terms_in
from symopt.budget import Budget
from symopt.checker.polynomials import (
    Rational,
    Terms,
    accumulate,
    add,
    constant,
    scale,
    variable,
)
from symopt.checker.statement import Definition, Quotient
from symopt.compiler import arithmetic, constants, limits
from symopt.compiler.coefficients import terms_to_expr
from symopt.compiler.expansion import (
    Expander,
    NotPolynomial,
    division_by_zero,
    not_polynomial,
    rational_value,
)
from symopt.compiler.printing import describe
from symopt.compiler.scalars import not_real, refuse_special, to_rational, to_sympy
from symopt.errors import InputError

Radical = tuple[Rational, int]  # a positive rational, and the order of its root


class QuotientExpander(Expander):
    """Records every divisor, and makes a generator of each algebraic number that it needs."""

    def __init__(self, budget: Budget, radicals: Sequence[Radical] = ()) -> None:
        """Roots of rationals that are listed in `radicals` are preferred as generators."""
        super().__init__(budget)
        self.constants: dict[int, RealRoot] = {}
        self.definitions: dict[int, Definition] = {}  # of auxiliaries, which a subclass adjoins
        self.radicals: dict[Radical, Terms] = {}
        self._independent: dict[int, Radical] = {}
        self._divisor_indices: dict[frozenset[Any], int] = {}
        for number, order in radicals:
            self._radical(number, order)

    def reduce(self, p: Terms) -> Terms:
        for index, number in self.constants.items():
            size = number.degree
            high = [m for m in p if len(m) >= size and m.count(index) >= size]
            if not high:
                continue
            p, remainders = dict(p), {}
            for monomial in high:
                self.budget.check()
                k = monomial.count(index)
                if k not in remainders:
                    remainders[k] = terms_in((GENERATOR**k % number.polynomial).coeffs(), index)
                others = tuple(i for i in monomial if i != index)
                accumulate(p, remainders[k], p.pop(monomial), others)
        return p

    def other(self, expr: Any) -> Quotient:
        if expr is sympy.GoldenRatio or expr is sympy.TribonacciConstant:
            return self.expand(expr.expand(func=True))
        if isinstance(expr, sympy.AlgebraicNumber):
            return self.expand(expr.as_expr())
        if isinstance(expr, sympy.CRootOf):
            if not expr.is_real:
                raise not_real(expr)
            coefficients = [to_rational(c) for c in reversed(expr.poly.all_coeffs())]
            number = constants.real_root(coefficients, int(expr.index), self.budget)
            return Quotient(self._adjoin(expr, number))
        if expr.free_symbols:
            raise not_polynomial(expr)
        refuse_special(expr)
        if isinstance(expr, sympy.cos | sympy.sin | sympy.tan):
            angle = expr.args[0]
            if (turn := angle / sympy.pi).is_Rational:
                if isinstance(expr, sympy.tan):
                    secant = self._inverse(expr, self.expand(sympy.cos(angle)))
                    return self.multiply(self.expand(sympy.sin(angle)), secant)
                turn = turn if isinstance(expr, sympy.cos) else sympy.S.Half - turn
                number = constants.cosine(to_rational(turn), self.budget)
                return Quotient(self._adjoin(expr, number))
        if expr.is_extended_real is False:
            raise not_real(expr)
        raise NotPolynomial(
            f"the coefficient {describe(expr)} is not known to be rational or algebraic",
            "replace it by a decimal approximation, or by a new variable between rational bounds",
        )

    def unusual_power(self, expr: Any, base: Quotient, exponent: Rational) -> Quotient:
        if exponent.q != 1:
            if base.over or not self._is_number(base.numerator):
                raise not_polynomial(expr)
            base = Quotient(self._root(expr, base.numerator, int(exponent.q)))
        if exponent < 0:
            base = self._inverse(expr, base)
        return self.power(base, abs(int(exponent.p)))

    def cancel(self, value: Quotient) -> Quotient:
        """`value` in lowest terms. Its divisors stay on record, so the domain does not grow."""
        numerator, over = value.numerator, []
        for index in value.over:
            smaller = None
            if index not in over:
                smaller = arithmetic.divide(numerator, self.divisors[index], self.budget)
            if smaller is None:
                over.append(index)
            else:
                numerator = smaller
        return Quotient(numerator, tuple(over))

    def _is_number(self, p: Terms) -> bool:
        return arithmetic.support(p) <= self.constants.keys()

    def _adjoin(self, expr: Any, number: RealRoot) -> Terms:
        if number.is_rational:
            return constant(number.low)
        index = self.index(expr)
        self.constants.setdefault(index, number)
        if len(self.constants) > limits.MAX_CONSTANTS:
            raise InputError(
                f"the input has too many irrational numbers; the limit is {limits.MAX_CONSTANTS}. "
                "Replace them by decimals"
            )
        return variable(index)

    def _root(self, expr: Any, base: Terms, order: int) -> Terms:
        if any(c.height_bits() > limits.MAX_RADICAND_DIGITS * 10 // 3 for c in base.values()):
            raise InputError(
                "a number under a root is too large; the limit is "
                f"{limits.MAX_RADICAND_DIGITS:,} digits. Replace the root by a decimal"
            )
        number = constants.combine(base, self.constants, self.budget)
        sign = number.sign_of(GENERATOR)
        if sign < 0:  # SymPy means the principal root, even for an odd order
            raise not_real(expr)
        if sign == 0:
            return {}
        if number.is_rational:
            return self._radical(number.low, order)
        root = constants.positive_root(number, order, self.budget)
        radicand = terms_to_expr(base, self.generators)
        return self._adjoin(sympy.Pow(radicand, sympy.Rational(1, order), evaluate=False), root)

    def _radical(self, number: Rational, order: int) -> Terms:
        """A root of a rational, if possible as a multiple of a product of the earlier ones."""
        constants.check_constant_degree(order)
        if (number, order) not in self.radicals:
            self.radicals[number, order] = self._dependent(number, order) or self._new_radical(
                number, order
            )
        return self.radicals[number, order]

    def _dependent(self, number: Rational, order: int) -> Terms | None:
        earlier = self._independent
        if prod(k for _, k in earlier.values()) > limits.MAX_CONSTANT_DEGREE:
            # Too many products to try. A missed relation only costs one more constant.
            height = number.p * number.q
            earlier = {i: (b, k) for i, (b, k) in earlier.items() if height.gcd(b.p * b.q) > 1}
        if prod(k for _, k in earlier.values()) > limits.MAX_CONSTANT_DEGREE:
            earlier = {}
        common = lcm(order, *(k for _, k in earlier.values()))
        for exponents in product(*(range(k) for _, k in earlier.values())):
            self.budget.check()
            ratio = number ** (common // order)
            for (base, k), exponent in zip(earlier.values(), exponents):
                ratio /= base ** (exponent * common // k)
            multiple = fmpq(ratio.p.root(common), ratio.q.root(common))
            if multiple**common == ratio:
                monomial = tuple(i for i, e in zip(earlier, exponents) for _ in range(e))
                return self.reduce({monomial: multiple})
        return None

    def _new_radical(self, number: Rational, order: int) -> Terms:
        base = RealRoot.from_rational(number)
        expr = sympy.Pow(to_sympy(number), sympy.Rational(1, order), evaluate=False)
        terms = self._adjoin(expr, constants.positive_root(base, order, self.budget))
        self._independent[self.index(expr)] = number, order
        return terms

    def _inverse(self, expr: Any, value: Quotient) -> Quotient:
        p = value.numerator
        if self._is_number(p):
            return Quotient(self.times_divisors(self._inverse_number(expr, p), value.over))
        content, factors = arithmetic.factor(p, self.budget)
        result = Quotient(self.times_divisors(constant(1 / content), value.over))
        for factor, multiplicity in factors:
            if self._is_number(factor):
                inverse = Quotient(self._inverse_number(expr, factor))
            else:
                index = self._divisor_indices.setdefault(
                    frozenset(factor.items()), len(self.divisors)
                )
                if index == len(self.divisors):
                    self.divisors.append(factor)
                inverse = Quotient(constant(1), (index,))
            result = self.multiply(result, self.power(inverse, multiplicity))
        return result

    def _inverse_number(self, expr: Any, p: Terms) -> Terms:
        """If c0 + c1 a + c2 a^2 + ... = 0, then 1/a = -(c1 + c2 a + ...)/c0."""
        if value := rational_value(Quotient(p)):
            return constant(1 / value)
        first, *rest = constants.combine(p, self.constants, self.budget).coefficients
        if not first:
            raise division_by_zero(expr)
        total: Terms = {}
        for c in reversed(rest):
            total = add(self.reduce(arithmetic.multiply(total, p, self.budget)), constant(c))
        return scale(total, fmpq(-1, first))
