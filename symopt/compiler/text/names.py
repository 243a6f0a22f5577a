"""Deciding what each run of letters means, from all the texts of a call together."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from sympy import Symbol

from symopt.compiler.text.census import UNIT, count_words, key_of, stem_of
from symopt.compiler.text.runs import is_lone_pair, may_be_powers, may_be_product, plain_factors
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import spelling
from symopt.compiler.text.vocabulary import (
    ELEMENTARY,
    FUNCTIONS,
    GREEK_NAMES,
    REFUSED,
    Tag,
    Token,
    is_function,
)

# For the loops over all tokens: looking up a member of an Enum is slow in Python 3.11.
_NAME, _NUMBER = Tag.NAME, Tag.NUMBER
_VARYING = (Tag.NAME, Tag.MONOMIAL)
_POWERS, _FACTORS = (Tag.POWER, Tag.SUPERSCRIPT), (Tag.OPEN, Tag.NAME)
_LONGEST_FUNCTION = max(map(len, FUNCTIONS))
# sinx, sin3x, ln2. The longest name comes first, so that sinhx is not sin with hx.
_RUN_ON = re.compile(rf"({'|'.join(sorted(ELEMENTARY, key=len, reverse=True))})[0-9]*(.*)")
DECLARE = "list the variables (--variables, or variables= in Python)"

# Letters that often mean a number, with the neighbours that mark them as variables.
_EULER, _IMAGINARY = "Euler's number", "the imaginary unit"
_SPELLED = {
    _EULER: "Write exp(1) for the number, and a power of ten as in 1e-3.",
    _IMAGINARY: "Coefficients must be real, not complex.",
}
_NUMBER_LIKE = {
    "e": (_EULER, "df"),
    "E": (_EULER, "DF"),
    "i": (_IMAGINARY, "hjk"),
    "I": (_IMAGINARY, "HJK"),
    "j": (_IMAGINARY, "ik"),
}


class _Doubt(Exception):
    """The cause and the remedy of an error whose place the caller knows."""


class Names:
    """The variables of one call.

    A run of letters is a product when each letter stands alone, or `runs` finds it to be a
    factor. Declared names stand alone by definition, and are never split.
    """

    def __init__(
        self,
        goals: Sequence[Sequence[Token]],
        conditions: Sequence[Sequence[Token]],
        declared: Mapping[str, Symbol],
        over: Sequence[str] = (),
        integers: Iterable[str] = (),
    ) -> None:
        r"""`over` holds names, such as those under \min, that are variables or vectors."""
        texts = [*goals, *conditions]
        self._bounded = {name for tokens in conditions for name in _bounded_names(tokens)}
        self._declared = declared
        self._integers = set(map(key_of, integers))
        self._declared_keys = {key_of(name): symbol for name, symbol in declared.items()}
        self._symbols: dict[str, Symbol] = {}
        self._readings: dict[str, list[tuple[Tag, str]]] = {}
        in_goal = count_words(goals)
        self.uses = in_goal + count_words(conditions)
        self._called: Counter[str] = Counter()
        self._raised: set[str] = set()
        self._exponentials = {name for tokens in texts for name in _exponential_bases(tokens)}
        self._functions = {
            word for word in self.uses if is_function(word) and not self.is_declared(word)
        }
        for tokens in texts:
            for token, following in pairwise(tokens):
                if token.kind is _NAME and following.text == "(":
                    self._called[token.text] += 1
                elif token.kind is _NAME and following.kind in _POWERS:
                    self._raised.add(token.text)
        self._alone = set(self._declared_keys) | {
            key_of(word) for word in self.uses if self.is_letter(word)
        }
        indexed = {stem_of(key) for key in self._alone if stem_of(key) != key} if over else ()
        scalars = {key_of(name) for name in over if key_of(name) not in indexed}
        self._alone |= scalars
        self._bounded |= scalars
        undeclared = (word for word in self.uses if not self.is_declared(word))
        runs = (
            w
            for w in undeclared
            if w != "pi" and not is_function(w) and key_of(w) not in self._alone
        )
        self._alone |= plain_factors(runs, self._alone)
        self._powers_lost = may_be_powers(self.uses) and not any(
            token.kind in _POWERS or "^" in token.text or "*" in token.text
            for tokens in texts
            for token in tokens
        )
        self._longest = max((len(UNIT.findall(key)) for key in self._alone), default=0)
        self._in_goal_keys = {key_of(p) for word in (*in_goal, *declared) for p in self.parts(word)}
        self._stems = {key.rstrip("0123456789") for key in self._alone}

    @property
    def variables(self) -> list[str]:
        """The names that are declared or were read."""
        return [*self._declared, *(symbol.name for symbol in self._symbols.values())]

    def find(self, name: str) -> Symbol | None:
        """Return the symbol of a name, if that is declared or was read."""
        return self.symbol(name) if self.is_declared(name) else self._symbols.get(key_of(name))

    def is_letter(self, word: str) -> bool:
        """Say whether this is one letter, Latin or Greek, with any subscript."""
        return bool(UNIT.fullmatch(word)) or _is_greek_word(word)

    def parts(self, word: str) -> list[str]:
        """Return the factors of a word that is a product, and otherwise the word."""
        whole = self.is_declared(word) or self.is_letter(word)
        return [word] if whole else next(iter(self._products(UNIT.findall(word))), [word])

    def symbol(self, name: str) -> Symbol:
        """Return the symbol for the text of a name token that `resolve` gave."""
        if name in self._declared:
            return self._declared[name]
        key = key_of(name)
        return self._declared_keys[key] if key in self._declared_keys else self._symbols[key]

    def resolve(self, source: Source, tokens: Sequence[Token]) -> Iterator[Token]:
        """Yield the tokens with products split, and functions and constants marked."""
        for i, token in enumerate(tokens):
            try:
                if token.kind is _NUMBER:
                    self._check_number(token.text)
                if token.kind is not _NAME:
                    yield token
                    continue
                if token.text not in self._readings:
                    self._readings[token.text] = self._read(token.text, tokens[i + 1 : i + 4])
                reading = self._readings[token.text]
                if len(reading) == 1 and reading[0][0] is _NAME:
                    self._check_neighbours(token, tokens[i + 1 : i + 4])
                    yield token
                    continue
            except _Doubt as doubt:
                raise source.error(token.start, *doubt.args) from None
            start = token.start
            for kind, text in reading:
                end = token.end if len(reading) == 1 else start + len(text)
                yield Token(kind, text, start, end)
                start = end

    def first_outside(self, names: Iterable[str]) -> str | None:
        """Return a name that was read, and is neither among `names` nor an entry of one."""
        keys = {key_of(part) for name in names for part in (name, *UNIT.findall(name))}
        read = (s.name for key, s in self._symbols.items() if keys.isdisjoint((key, stem_of(key))))
        return next(read, None)

    def check_leaf(self, source: Source, leaf: str, start: int) -> None:
        """Do for a name or a number within a monomial what `resolve` does for a token."""
        try:
            if leaf[0].isdigit():
                self._check_number(leaf)
            else:
                self._admit(leaf)
        except _Doubt as doubt:
            raise source.error(start, *doubt.args) from None

    def is_declared(self, word: str) -> bool:
        return word in self._declared or key_of(word) in self._declared_keys

    def _read(self, word: str, following: Sequence[Token]) -> list[tuple[Tag, str]]:
        if self.is_declared(word):
            return [(Tag.NAME, word)]
        if word.lower() in REFUSED:
            cause, remedy = REFUSED[word.lower()]
            raise _Doubt(f"'{word}' {cause}", remedy)
        if is_function(word):
            return [(Tag.FUNCTION, word)]
        if pieces := self._peel(word, following):
            return pieces
        if (bare := _RUN_ON.fullmatch(word)) and (
            bare[2] in ("", "x", "y", "z") or key_of(bare[2]) in self._alone
        ):
            name = bare[1]
            raise _Doubt(
                f"'{word}' may be a name or the function {name}",
                f"Write {name}({word[len(name) :]}), or {DECLARE}.",
            )
        # In xsin(y) the function is plain to see, whichever letters stand alone.
        if following and following[0].text == "(" and word[1:] in FUNCTIONS:
            raise _Doubt(f"'{word}' runs into a function", f"Write {word[0]}*{word[1:]}(...).")
        return [self._admit(piece) for piece in self._split(word)]

    def _peel(self, word: str, following: Sequence[Token]) -> list[tuple[Tag, str]] | None:
        """Split xsin(x), xe^x and πx, if the rest of the word also stands alone."""
        head, last = word[:-1], word[-1]
        euler = last in "eE" and not self.is_declared(last) and last not in self._bounded
        if euler and word in self._exponentials and key_of(head) in self._alone:
            return [self._admit(head), (Tag.CONSTANT, last)]
        for pi in ("π", "pi") if self._functions else ("π",):
            if word.startswith(pi) and key_of(word[len(pi) :]) in self._alone:
                return [self._admit(pi), self._admit(word[len(pi) :])]
        if following and following[0].kind in (*_POWERS, *_FACTORS, _NUMBER):
            for cut in range(max(len(word) - _LONGEST_FUNCTION, 1), len(word)):
                head, name = word[:cut], word[cut:]
                if name in FUNCTIONS and not self.is_declared(name) and key_of(head) in self._alone:
                    return [self._admit(head), (Tag.FUNCTION, name)]
        return None

    def _split(self, word: str) -> list[str]:
        units = UNIT.findall(word)
        if re.fullmatch(r"(?:[a-zA-Z]_[a-zA-Z]){2,}", word):  # x_iy_i
            raise _ambiguous(word, re.findall("...", word))
        if len(units) == 1 or word.lower() == "pi" or self._first_entry(word):
            return [word]
        products = self._products(units)
        if _is_greek_word(word) and not products:
            return [word]
        if len(products) == 1 and not _is_greek_word(word):
            return products[0]
        if not products and all(re.fullmatch(r"._[0-9_]+", spelling(unit)) for unit in units):
            return units
        if not products and not may_be_product(word, self._alone, self._stems):
            bounded = word in self._bounded and word not in self._raised
            if bounded or not is_lone_pair(word, self.uses):
                return [word]
        raise _ambiguous(word, products[0] if products else units)

    def _products(self, units: list[str]) -> list[list[str]]:
        """Return up to two ways to join the units into several names that stand alone."""
        ways: list[list[list[str]]] = [[[]]]
        for end in range(1, len(units) + 1):
            found = []
            for start in range(max(end - self._longest, 0), end):
                if ways[start] and key_of(piece := "".join(units[start:end])) in self._alone:
                    found += [[*way, piece] for way in ways[start] if end - start < len(units)]
            ways.append(found[:2])
        return ways[-1]

    def _first_entry(self, name: str) -> str | None:
        """Return the x1 for which x, x_i or xi may stand."""
        vector = re.fullmatch(r"(\D+?)(_?[ijkn])?", spelling(name))
        if vector is None or (first := key_of(f"{vector[1]}1")) not in self._alone:
            return None
        indexed = bool(vector[2]) and vector[2][0] == "_"
        related = name in self._bounded or first in self._in_goal_keys
        return first if indexed or (related and key_of(name) not in self._in_goal_keys) else None

    def _admit(self, name: str) -> tuple[Tag, str]:
        """Make a symbol for a name, unless it is a constant or may mean something else."""
        if self.is_declared(name):
            return Tag.NAME, name
        key, spelt = key_of(name), spelling(name)
        if key == "pi":
            return Tag.CONSTANT, name
        if name in ("Pi", "PI") and name not in self._bounded:
            raise _Doubt(f"'{name}' may be a variable or the number π", f"Write pi, or {DECLARE}.")
        if key in _NUMBER_LIKE and not self._is_variable(key):
            if _NUMBER_LIKE[key][0] == _EULER and (self._functions or self._exponentials):
                return Tag.CONSTANT, key
            raise _Doubt(
                f"'{name}' may be a variable or {_NUMBER_LIKE[key][0]}",
                f"{_SPELLED[_NUMBER_LIKE[key][0]]} If {name} is a variable, {DECLARE}.",
            )
        stem, index = spelt[0], spelt[1:]
        if index.isdecimal() and index not in ("0", "1") and key_of(stem) in self._alone:
            raise _Doubt(
                f"'{name}' beside '{stem}' may be a name, a power or a product",
                f"Write {stem}_{index}, {stem}^{index} or {index}*{stem}, or {DECLARE}.",
            )
        if index.isdecimal() and self._powers_lost:
            raise _Doubt(
                f"'{name}' may be a name or a pasted power",
                f"Write {stem}_{index} or {stem}^{index}, or {DECLARE}.",
            )
        if name in "Oo" and name not in self._bounded and name not in self._in_goal_keys:
            raise _Doubt(f"The letter {name} may be meant as a zero", f"Write 0, or {DECLARE}.")
        if first := self._first_entry(name):
            raise _Doubt(
                f"'{name}' may be a variable of its own or stand for {first} and the others",
                f"List them, as in {first}, {first[:-1]}2 >= 0, or {DECLARE}.",
            )
        facts = {"integer": True} if key in self._integers else {}
        symbol = self._symbols.setdefault(key, Symbol(spelt, **facts))
        if symbol.name != spelt:
            raise _Doubt(
                f"'{name}' and '{symbol.name}' may be one variable or two",
                f"Keep to one spelling, or {DECLARE}.",
            )
        return Tag.NAME, name

    def _is_variable(self, letter: str) -> bool:
        """Say whether a letter that often means a number is used as a variable."""
        if letter not in self._alone:
            return False
        if letter in self._declared_keys or letter in self._bounded:
            return True
        if letter in "eE" and letter in self._exponentials:
            return False
        if self._alone.intersection(_NUMBER_LIKE[letter][1]):
            return True
        if letter in "eE" and (self._exponentials or self._functions - {"sqrt", "cbrt"}):
            return False
        # Nobody squares the imaginary unit, but e^2 is a common coefficient.
        return letter in self._raised and (letter != "e" or len(self.uses) == 1)

    def _check_number(self, number: str) -> None:
        """Refuse 2e-3 where it could be 2*e - 3. Nobody writes a coefficient of 1."""
        mantissa, marked, exponent = number.lower().partition("e")
        if not marked or mantissa == "1":
            return
        tail = number[len(mantissa) :]
        # Among a, b, c, d and f, the letter e is a variable even if it is written nowhere else.
        near = {letter.lower() for letter in "cdfCDF" if letter in self._alone}
        is_variable = self._is_variable(tail[0]) or (
            mantissa.isdecimal() and (near >= {"c", "d"} or (exponent[0] == "+" and "f" in near))
        )
        if tail in self._alone or (exponent[0] in "+-" and is_variable):
            raise _Doubt(
                f"'{number[:40]}' may be one number or a multiple of a variable",
                f"Write {mantissa[:40]}*10^({exponent[:40]}) or {mantissa[:40]}*{tail[:40]}.",
            )

    def _check_neighbours(self, token: Token, following: Sequence[Token]) -> None:
        """Refuse a name that the next tokens make look like a call, an index or prose."""
        if not following or following[0].kind not in _FACTORS:
            return
        word, after = token.text, following[0]
        if after.kind is Tag.NAME:
            for name in (word, after.text):
                if self.uses[name] == 1 and self._is_plain_word(name):
                    raise _Doubt(
                        f"'{word} {after.text}' may be words or a product",
                        "Put * between factors, and start a comment with #.",
                    )
            return
        if after.text != "(":
            return
        lone = following[1] if len(following) == 3 and following[2].text == ")" else None
        if lone is not None and lone.text.isdecimal():
            raise _Doubt(
                f"'{word}({lone.text})' may be an indexed variable or a product",
                f"Write {word}_{lone.text} or {word}*{lone.text}.",
            )
        only_called = self._called[word] == self.uses[word] and not self.is_declared(word)
        if only_called and (lone is not None or word in "fg" or not UNIT.fullmatch(word)):
            raise _Doubt(
                f"'{word}' is no known function",
                f"For a product write {word}*(...), or {DECLARE}.",
            )

    def _is_plain_word(self, word: str) -> bool:
        if not word.isalpha() or len(word) == 1 or word in GREEK_NAMES:
            return False
        if word.lower() in FUNCTIONS or word.lower() in REFUSED:  # these have their own messages
            return False
        if word in self._exponentials or (word[1:] in FUNCTIONS and word[0] in self._alone):
            return False
        return not self.is_declared(word) and not self._products(list(word))


def _exponential_bases(tokens: Sequence[Token]) -> Iterator[str]:
    """Yield the token before each power whose exponent holds a name, such as the e of e^-x."""
    power = Tag.POWER
    for i in (i for i, token in enumerate(tokens) if token.kind is power and i):
        base, depth = tokens[i - 1].text, 0
        for j in range(i + 1, len(tokens)):
            token = tokens[j]
            if token.kind in _VARYING:
                if not is_function(base):  # sin^2 x
                    yield base
                break
            depth += (token.kind is Tag.OPEN) - (token.kind is Tag.CLOSE)
            if depth <= 0 and token.kind is not Tag.SIGN:
                break


def _bounded_names(tokens: Sequence[Token]) -> Iterator[str]:
    """Yield each name that is compared with a number, as in e >= 0, or listed, as in e, x >= 0."""
    sides: list[list[Token]] = [[]]
    joints: list[Token] = []
    for token in tokens:
        if token.kind in (Tag.RELATION, Tag.SEPARATOR):
            sides.append([])
            joints.append(token)
        else:
            sides[-1].append(token)
    for joint, (left, right) in zip(joints, pairwise(sides)):
        if joint.kind is Tag.RELATION:
            for side, other in ((left, right), (right, left)):
                if len(side) == 1 and all(token.kind not in _VARYING for token in other):
                    yield side[0].text
    for before, side, after in zip([None, *joints], sides, joints):
        starts = before is None or before.kind is Tag.SEPARATOR
        if starts and len(side) == 1 and after.text == ",":
            yield side[0].text


def _ambiguous(word: str, factors: Sequence[str]) -> _Doubt:
    return _Doubt(
        f"'{word}' may be one name or a product",
        f"Write a product with *, as in {'*'.join(factors)}, or {DECLARE}.",
    )


def _is_greek_word(word: str) -> bool:
    return spelling(word).rstrip("0123456789").partition("_")[0] in GREEK_NAMES
