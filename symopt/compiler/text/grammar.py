"""Recursive descent over the tokens of one text.

chain   = sum {relation sum}
sum     = product {sign product}
product = factor {["*" | "/"] factor}
factor  = {sign} atom ["^" factor | superscript]
atom    = number | name | "(" sum ")" | "|" sum "|" | call | root atom | fraction
call    = function ["^" number] ("(" sum {"," sum} ")" | factor {factor})
"""

import re
from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

from sympy import Abs, And, Basic, Expr, Rational, S

from symopt.compiler.connectives import by_cases, connected
from symopt.compiler.definiteness import definiteness
from symopt.compiler.text import functions, monomials
from symopt.compiler.text.arithmetic import MINUS_ONE, Arithmetic, Refusal, Value
from symopt.compiler.text.limits import MAX_DEPTH
from symopt.compiler.text.logic import assemble, is_condition, split_condition
from symopt.compiler.text.names import Names
from symopt.compiler.text.relations import Chain, spell_out
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import spelling, too_deep
from symopt.compiler.text.vocabulary import DEFINITE, ENDS, Tag, Token
from symopt.errors import ParseError

_P = ParamSpec("_P")
_T = TypeVar("_T")

_ATOMS = (Tag.NAME, Tag.NUMBER, Tag.OPEN, Tag.CONSTANT, Tag.FUNCTION, Tag.ROOT, Tag.FRACTION)
_LEAVES = (Tag.NAME, Tag.NUMBER)
_POWERS = (Tag.POWER, Tag.SUPERSCRIPT)
_MONOMIAL = Tag.MONOMIAL  # looking up a member of an Enum is slow in Python 3.11
_ENDS = (*ENDS, Tag.CONSTANT, _MONOMIAL)
_WIDE = re.compile(r"\t|\s\s|quad|hspace|\$|\\[ ;]")
_COLUMN = re.compile(r"\t|\s{3}|quad")
# The end of one relation and the start of the next: "4 - x", or the "0y" of x>=0y>=0
_SEAM = re.compile(r" *[-−–]? *(?:[0-9./]+ *[-−–—]|[01][a-df-z])")
_MATRIX = "Write psd([[x, 1], [1, y]]), as a relation of its own."
_CONSTANTS = {"e": S.Exp1, "E": S.Exp1}


class Parser:
    """The reader of one text."""

    def __init__(
        self, source: Source, tokens: Iterable[Token], names: Names, arithmetic: Arithmetic
    ) -> None:
        self._source = source
        self._names = names
        self._arithmetic = arithmetic
        self._tokens = list(names.resolve(source, list(tokens)))
        end = self._tokens[-1].end if self._tokens else 0
        self._tokens.append(Token(Tag.END, "", end, end))
        self._position = 0
        self._next = self._tokens[0]
        self._depth = 0
        self._leaves: dict[str, Value] = {}  # names, numbers and their powers, as read before

    def formula(self) -> Expr:
        """Read the whole text as one formula."""
        if self._next.kind is Tag.END:
            raise ParseError(f"The {self._source.role} is empty. Give a formula, such as x^2 - x.")
        value = self._sum()
        if self._next.kind in (Tag.RELATION, Tag.IN):
            raise self._error(
                "Expected a formula, but this is a relation",
                "Give the function alone, and the constraints separately.",
            )
        self._expect(Tag.END)
        return value.expression

    def conditions(self) -> list[Basic]:
        """Read the whole text as a list of relations."""
        chains = []
        while self._next.kind is not Tag.END:
            if self._next.kind is Tag.SEPARATOR:
                self._take()
            elif self._next.kind is Tag.FUNCTION and self._next.text.lower() in DEFINITE:
                chains.append(self._definiteness())
            else:
                chains.append(self._chain())
        return spell_out(self._source, chains)

    def _definiteness(self) -> Chain:
        """Read psd([[x, 1], [1, y]])."""
        word = self._take()
        matrices = self._list(lambda: self._list(lambda: self._list(self._sum)))
        self._expect(Tag.SEPARATOR, Tag.END)
        if len(matrices) > 1:
            raise self._error(f"'{word.text}' takes one matrix", _MATRIX, word)
        rows = [[entry.expression for entry in row] for row in matrices[0]]
        condition = definiteness(rows, strict=word.text.lower() == "posdef")
        return Chain(word, [Value(condition, constant=False)], [], self._next)

    def _piecewise(self, word: Token) -> Value:
        """Read piecewise(x < 0, -x, x^2): conditions with their values, and the value elsewhere."""
        parts = self._list(self._condition_or_sum)
        if len(parts) % 2:
            parts.insert(-1, Value(S.true, constant=True))
        tests, values = ([part.expression for part in parts[k::2]] for k in (0, 1))
        if any(isinstance(t, Expr) for t in tests) or not all(isinstance(v, Expr) for v in values):
            raise self._error(
                "Conditions and values must take turns", "Write piecewise(x < 0, -x, x^2).", word
            )
        return Value(by_cases(*zip(values, tests)), constant=False, verbatim=True)

    def _condition_or_sum(self) -> Value:
        tokens: list[Token] = []
        depth = 0
        for token in self._tokens[self._position : -1]:
            depth += (token.kind is Tag.OPEN) - (token.kind is Tag.CLOSE)
            if depth < 0 or (depth == 0 and token.text == ","):
                break
            tokens.append(token)
        if not is_condition(tokens):
            return self._sum()
        self._position += len(tokens) - 1
        self._take()
        parts = assemble(
            split_condition(self._source, tokens),
            lambda leaf: Parser(
                self._source, leaf.tokens, self._names, self._arithmetic
            ).conditions(),
        )
        return Value(connected(And, *parts), constant=False)

    @property
    def _touching(self) -> bool:
        return self._tokens[self._position - 1].end == self._next.start

    def _take(self) -> Token:
        self._position += 1
        token, self._next = self._next, self._tokens[self._position]
        return token

    def _error(self, cause: str, remedy: str, token: Token | None = None) -> ParseError:
        return self._source.error((token or self._next).start, cause, remedy)

    def _expect(self, *kinds: Tag) -> None:
        token = self._next
        if token.kind not in kinds:
            written = self._source.text[token.start : token.end]
            raise self._error(
                f"Unexpected '{written}'", "Join the parts of a formula with + - * / or ^."
            )

    def _build(
        self, token: Token, operation: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs
    ) -> _T:
        try:
            return operation(*args, **kwargs)
        except Refusal as refusal:
            raise self._source.error(token.start, *refusal.args) from None

    def _chain(self) -> Chain:
        first, sides, signs = self._next, [self._sum()], []
        while self._next.kind is Tag.RELATION:
            signs.append(self._take())
            start = self._position
            sides.append(self._sum())
            if self._next.kind is Tag.RELATION:
                self._check_middle(start, after_variable=not sides[-2].constant)
        for sign, before, middle, after in zip(signs, sides, sides[1:], sides[2:]):
            # A formula in a range has numbers at both ends. Here each half is a bound by itself.
            is_lopsided = not before.constant and (middle.constant or after.constant)
            if is_lopsided and (seam := _SEAM.match(self._source.text, sign.end)):
                raise self._two_relations(seam.end() - 1)
        self._expect(Tag.SEPARATOR, Tag.END)
        return Chain(first, sides, signs, self._next)

    def _check_middle(self, start: int, after_variable: bool) -> None:
        """Refuse a chain whose spacing shows two relations, as in x <= 4 -y <= 1."""
        text, depth = self._source.text, 0
        for at in range(start + 1, self._position):
            previous, token, following = self._tokens[at - 1 : at + 2]
            depth += (previous.kind is Tag.OPEN) - (previous.kind is Tag.CLOSE)
            gap = text[previous.end : token.start].removesuffix("\\left")
            if depth or "\n" in gap or "&" in gap:
                continue
            if token.kind is _MONOMIAL:
                doubtful = after_variable and monomials.has_spaced_product(token.text)
            elif previous.kind not in _ENDS or not gap:
                continue
            elif token.kind is Tag.SIGN:
                after = text[token.end : following.start]
                wide = bool(_WIDE.search(gap))
                doubtful = (wide or not after) if after_variable else wide and len(after) < len(gap)
            else:
                doubtful = token.kind in _ATOMS and (after_variable or bool(_WIDE.search(gap)))
            if doubtful:
                raise self._two_relations(token.start)

    def _two_relations(self, place: int) -> ParseError:
        return self._source.error(
            place,
            "This may start a new relation or continue the formula",
            "Write the relations one by one, with commas between them.",
        )

    def _sum(self) -> Value:
        first, terms = self._next, [self._product()]
        while self._next.kind is Tag.SIGN:
            terms.append(self._product())
        return self._build(first, self._arithmetic.add, terms)

    def _product(self) -> Value:
        first = self._next
        negated = self._negated()
        if self._next.kind is _MONOMIAL:
            return self._monomial(self._take(), negated)
        factors = [MINUS_ONE] if negated else []
        factors.append(self._factor())
        while True:
            token = self._next
            if token.kind is Tag.TIMES:
                self._take()
                factors.append(self._factor())
            elif token.kind is Tag.DIVIDE:
                self._take()
                factors.append(self._reciprocal(token, self._factor()))
                self._check_denominator(token)
            elif token.kind in _ATOMS:
                self._check_juxtaposition()
                factors.append(self._factor())
            else:
                return self._build(first, self._arithmetic.multiply, factors)

    def _monomial(self, token: Token, negated: bool) -> Value:
        written = monomials.factors(token.text)
        factors = [self._leaves.get(text) or self._plain_factor(text, token) for text in written]
        return self._build(token, self._arithmetic.monomial, factors, negated)

    def _plain_factor(self, text: str, token: Token) -> Value:
        base, exponent = monomials.base_and_exponent(text.removeprefix("/"))
        self._names.check_leaf(self._source, base, token.start + token.text.index(base))
        if base[0].isdigit():
            value = self._build(token, self._arithmetic.number, base)
        else:
            value = Value(self._names.symbol(base), constant=False)
        if exponent or text[0] == "/":
            power = self._build(token, self._arithmetic.number, exponent or "-1")
            value = self._build(token, self._arithmetic.power, value, power)
        self._leaves[text] = value
        return value

    def _check_denominator(self, slash: Token) -> None:
        """Refuse 1/2x, which people mean both ways; only "1/2 x" is plainly a coefficient."""
        if self._next.kind not in _ATOMS:
            return
        last = [token.kind for token in self._tokens[max(self._position - 4, 0) : self._position]]
        coefficient = last[-3:] == [Tag.NUMBER, Tag.DIVIDE, Tag.NUMBER] and last[0] not in _POWERS
        if self._touching or not coefficient:
            raise self._error(
                "It is ambiguous where the denominator ends",
                "Use * or brackets: 1/2*x for half of x, or 1/(2x).",
                slash,
            )

    def _check_juxtaposition(self) -> None:
        token, previous = self._next, self._tokens[self._position - 1]
        if token.kind is Tag.NUMBER:
            raise self._error(
                "An operator is missing before this number",
                "Write * for a product or ^ for a power, and numbers without spaces.",
            )
        if token.kind is Tag.FRACTION and previous.kind is Tag.NUMBER:
            exponent = self._position > 1 and self._tokens[self._position - 2].kind is Tag.POWER
            if not exponent:
                raise self._error(
                    "This may be a mixed number or a product", "Put + or * before the fraction."
                )
        gap = self._source.text[previous.end : token.start]
        if _COLUMN.search(gap) and "\n" not in gap:
            raise self._error(
                "This wide space may set off a label or a new relation, or stand for a product",
                "Put # before a comment, a comma between relations, or * between factors.",
            )

    def _negated(self) -> bool:
        negated = False
        while self._next.kind is Tag.SIGN:
            sign = self._take()
            negated ^= sign.text == "-"
            if self._next.kind is Tag.SIGN and self._touching:
                self._check_double_sign(sign)
        return negated

    def _check_double_sign(self, sign: Token) -> None:
        """Refuse x = +-2 and x <= 4 -- labor. Programs write x+-2, which is plain."""
        before = self._tokens[max(self._position - 3, 0) : self._position - 1]
        after = self._tokens[self._position + 1 : self._position + 3]
        kinds = [token.kind for token in (*before, *after)]
        tolerance = kinds[:3] == [Tag.RELATION, Tag.NUMBER, Tag.NUMBER] and kinds[3] not in (
            *_ATOMS,
            Tag.TIMES,
        )
        spaced = self._source.text[sign.start - 1] in " \t"
        if sign.text == self._next.text:
            doubtful = spaced and after[0].start > self._next.end
        else:
            doubtful = not before or before[-1].kind not in _ENDS or spaced or tolerance
        if doubtful:
            raise self._error(
                "Two signs in a row may stand for ± or a dash", "Choose + or -.", sign
            )

    def _factor(self) -> Value:
        first, negated = self._next, self._negated()
        self._descend()
        value = self._atom()
        if self._next.kind in _POWERS:
            operator = self._take()
            exponent = self._exponent(operator, value.expression is S.Exp1)
            value = self._build(operator, self._arithmetic.power, value, exponent)
        self._depth -= 1
        if negated:
            return self._build(first, self._arithmetic.multiply, [MINUS_ONE, value])
        return value

    def _descend(self) -> None:
        if self._depth > MAX_DEPTH:
            raise too_deep(self._source, self._next)
        self._depth += 1

    def _exponent(self, operator: Token, of_e: bool) -> Value:
        if operator.kind is Tag.SUPERSCRIPT:
            return self._build(operator, self._arithmetic.number, operator.text)
        signed = self._next.kind is Tag.SIGN
        exponent = self._factor()
        last = self._tokens[self._position - 1]
        # 2^xy, e^2x, e^-x^2/2
        runs_on = self._next.kind in _ATOMS and (
            last.kind is Tag.NAME or (of_e and last.kind is not Tag.CLOSE)
        )
        runs_on |= signed and self._next.text == "/" and not exponent.constant
        halved = self._source.text[operator.end : self._next.end] in ("1/", "-1/", "−1/")
        if self._touching and (runs_on or halved):
            raise self._error(
                "It is ambiguous where the exponent ends",
                "Use brackets, as in x^(1/2), (x^1)/2 or e^(2x).",
                operator,
            )
        return exponent

    def _atom(self) -> Value:
        token = self._next
        if token.text in self._leaves and token.kind in _LEAVES:
            return self._leaves[self._take().text]
        if token.kind not in _ATOMS:
            written = self._source.text[token.start : token.end]
            place = f"before '{written}'" if written else "at the end"
            raise self._error(
                f"A number, a name or a bracket is missing {place}",
                "Complete the formula, or remove the stray sign.",
            )
        self._take()
        if token.kind is Tag.NAME:
            value = Value(self._names.symbol(token.text), constant=False)
            return self._leaves.setdefault(token.text, value)
        if token.kind is Tag.NUMBER:
            value = self._build(token, self._arithmetic.number, token.text)
            return self._leaves.setdefault(token.text, value)
        if token.kind is Tag.OPEN:
            value = self._sum()
            self._expect(Tag.CLOSE)
            self._take()
            if token.text == "|":
                return self._build(token, self._arithmetic.apply, Abs, [value])
            return value
        if token.kind is Tag.CONSTANT:
            return Value(_CONSTANTS.get(token.text, S.Pi), constant=True)
        if token.kind is Tag.FUNCTION:
            return self._call(token)
        return self._radical(token) if token.kind is Tag.ROOT else self._fraction(token)

    def _call(self, function: Token) -> Value:
        name = spelling(function.text).lower()
        if name == "piecewise":
            return self._piecewise(function)
        if name in DEFINITE:
            raise self._error(f"'{name}' is a condition, not a number", _MATRIX, function)
        self._build(function, functions.check_supported, name)
        exponent = self._function_power(name) if self._next.kind in _POWERS else None
        opening = self._next
        if opening.kind is Tag.OPEN and opening.text != "|":
            arguments = self._list(self._sum)
            # LaTeX shows no braces, so \sin{x}^2 looks like sin(x^2).
            bare = opening.text == "{" and self._tokens[self._position - 2].text != ")"
            if bare and self._next.kind in _POWERS:
                raise self._unclear_argument(function)
        elif functions.needs_brackets(name) or opening.kind not in _ATOMS:
            raise self._error(f"'{name}' needs brackets", f"Write {name}(...).", function)
        elif opening.text == "|":
            arguments = [self._atom()]
            if self._next.kind in _POWERS:
                raise self._unclear_argument(function)
        else:
            arguments = [self._bare_argument(function)]
        value = self._build(function, functions.call, self._arithmetic, name, arguments)
        if exponent is None:
            return value
        return self._build(function, self._arithmetic.power, value, exponent)

    def _function_power(self, name: str) -> Value:
        """Read the 2 of sin^2(x)."""
        operator = self._take()
        exponent = None
        if operator.kind is Tag.SUPERSCRIPT:
            exponent = self._build(operator, self._arithmetic.number, operator.text)
        elif self._next.kind is Tag.NUMBER or self._next.text == "{":
            exponent = self._atom()
        if exponent is None or not exponent.expression.is_Integer or exponent.expression.p < 1:
            raise self._error(
                f"This power of '{name}' may mean an inverse, a derivative or a power of its value",
                f"Write the inverse by name, such as asin(x), or the power last: {name}(x)^(-1).",
                operator,
            )
        return exponent

    def _list(self, entry: Callable[[], _T]) -> list[_T]:
        if self._next.kind is not Tag.OPEN:
            raise self._error("A bracket is missing", "Put the list in brackets.")
        self._take()
        arguments = [entry()]
        while self._next.text == ",":
            self._take()
            arguments.append(entry())
        self._expect(Tag.CLOSE)
        self._take()
        return arguments

    def _bare_argument(self, function: Token) -> Value:
        """Read the 3x of sin 3x: constants and one name, which end at a sign or a function."""
        factors = [self._factor()]
        while factors[-1].constant and self._next.kind in (Tag.NAME, Tag.CONSTANT):
            previous = self._tokens[self._position - 1]
            if not self._touching and Tag.CONSTANT not in (previous.kind, self._next.kind):
                break  # ln 2 x
            factors.append(self._factor())
        ahead = self._tokens[self._position + (self._next.kind in (Tag.TIMES, Tag.DIVIDE))]
        if ahead.kind in (*_ATOMS, *_POWERS) and ahead.kind is not Tag.FUNCTION:
            raise self._unclear_argument(function)
        if ahead is not self._next and ahead.kind is Tag.SIGN:
            raise self._unclear_argument(function)
        return self._build(function, self._arithmetic.multiply, factors)

    def _unclear_argument(self, function: Token) -> ParseError:
        name = function.text
        return self._error(
            f"It is ambiguous where the argument of '{name}' ends",
            f"Use brackets, as in {name}(x/2) or {name}(x)/2.",
            function,
        )

    def _radical(self, sign: Token) -> Value:
        self._descend()
        index = self._atom() if self._next.text == "[" else Value(Rational(int(sign.text)), True)
        bracketed = self._next.kind is Tag.OPEN
        radicand = self._atom()
        self._depth -= 1
        if not bracketed and self._touching and self._next.kind in (*_ATOMS, *_POWERS):
            raise self._error(
                "It is ambiguous where the root ends", "Write sqrt(2)*x or sqrt(2x).", sign
            )
        return self._build(sign, self._arithmetic.root, radicand, index)

    def _reciprocal(self, token: Token, value: Value) -> Value:
        return self._build(token, self._arithmetic.power, value, MINUS_ONE)

    def _fraction(self, token: Token) -> Value:
        digits = self._next.text
        if token.text != "frac":  # ½
            top, bottom = map(self._arithmetic.number, token.text.split("⁄"))
        elif len(digits) == 2 and digits.isdecimal():  # \frac12
            top, bottom = map(self._arithmetic.number, self._take().text)
        else:
            top, bottom = self._braced(), self._braced()
        return self._build(token, self._arithmetic.multiply, [top, self._reciprocal(token, bottom)])

    def _braced(self) -> Value:
        if self._next.text != "{":
            raise self._error("\\frac needs two parts in braces", "Write \\frac{1}{2}.")
        self._descend()
        value = self._atom()
        self._depth -= 1
        return value
