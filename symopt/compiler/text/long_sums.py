"""A long sum of monomials, read straight into exact terms, since SymPy is slow to build it."""

from collections.abc import Iterator, Sequence
from itertools import chain, starmap
from typing import NamedTuple

from flint import fmpq
from sympy import Add, Expr, Mul, S, Symbol

from symopt.checker.polynomials import Monomial, Rational, Terms
from symopt.compiler.scalars import to_rational
from symopt.compiler.text import monomials
from symopt.compiler.text.arithmetic import Arithmetic, decimal
from symopt.compiler.text.grammar import Parser
from symopt.compiler.text.names import Names
from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import Tag, Token

LONG = 2000  # terms; a shorter sum is kept in SymPy, as it was written
_HIGH = 32  # past this degree, the terms must be weighed before they are built


class LongSum(NamedTuple):
    """Terms whose indices refer to `symbols`."""

    terms: Terms
    symbols: list[Symbol]


class _NotPlain(Exception):
    """The sum needs the general path."""


def read_long_sum(source: Source, tokens: Sequence[Token], names: Names) -> LongSum | None:
    """Return None unless the formula is long, and is a sum of monomials of low degree."""
    plain: list[tuple[str, Token]] = []
    others: list[Token] = []
    depth, monomial = 0, Tag.MONOMIAL
    for token in tokens:
        if token.kind is monomial and depth == 0:  # it has a sign on either side
            plain.append((others.pop().text, token))
        else:
            others.append(token)
            if token.text not in "+-":
                depth += (token.kind is Tag.OPEN) - (token.kind is Tag.CLOSE)
    if len(plain) < LONG:
        return None
    reader = _Reader(source, names)
    terms: Terms = {}
    try:
        rest = list(reader.terms_of(Parser(source, others, names, Arithmetic()).formula()))
        for key, coefficient in chain(rest, starmap(reader.term, plain)):
            terms[key] = terms[key] + coefficient if key in terms else coefficient
    except _NotPlain:
        return None
    return LongSum({key: c for key, c in terms.items() if c}, list(reader.indices))


class _Reader:
    def __init__(self, source: Source, names: Names) -> None:
        self.indices: dict[Symbol, int] = {}
        self._source = source
        self._names = names
        self._powers: dict[str, Monomial] = {}

    def term(self, sign: str, token: Token) -> tuple[Monomial, Rational]:
        indices: list[int] = []
        coefficient = fmpq(-1 if sign == "-" else 1)
        for factor in monomials.factors(token.text):
            if factor in self._powers:
                indices += self._powers[factor]
            elif factor[0] == "/":
                coefficient /= int(factor[1:])
            elif factor[0].isdigit():
                self._names.check_leaf(self._source, factor, token.start)
                coefficient *= decimal(factor)
            else:
                base, exponent = monomials.base_and_exponent(factor)
                self._names.check_leaf(self._source, base, token.start + token.text.index(base))
                self._powers[factor] = self._power(self._names.symbol(base), int(exponent or 1))
                indices += self._powers[factor]
        return _sorted(indices), coefficient

    def terms_of(self, expression: Expr) -> Iterator[tuple[Monomial, Rational]]:
        for term in Add.make_args(expression):
            indices: list[int] = []
            coefficient = fmpq(1)
            for factor in Mul.make_args(term):
                base, exponent = factor.args if factor.is_Pow else (factor, S.One)
                if factor.is_Rational:
                    coefficient *= to_rational(factor)
                elif base.is_Symbol and exponent.is_Integer and exponent.p > 0:
                    indices += self._power(base, exponent.p)
                else:
                    raise _NotPlain
            yield _sorted(indices), coefficient

    def _power(self, symbol: Symbol, exponent: int) -> Monomial:
        if not symbol.is_commutative:
            raise _NotPlain
        return (self.indices.setdefault(symbol, len(self.indices)),) * exponent


def _sorted(indices: list[int]) -> Monomial:
    if len(indices) > _HIGH:
        raise _NotPlain
    return tuple(sorted(indices))
