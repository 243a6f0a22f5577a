"""Which words occur in the texts of a call, before it is known what they mean."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

from symopt.compiler.text import monomials
from symopt.compiler.text.tokens import INDEX, LETTER, spelling
from symopt.compiler.text.vocabulary import GREEK, Tag, Token

UNIT = re.compile(rf"{LETTER}{INDEX}*")  # one letter with its subscripts


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """Return what the spellings of one name share: x1 and x_1, or alpha and α."""
    name = spelling(name)
    return re.sub(r"(?<![0-9])_(?=[0-9])", "", GREEK.get(name[:1], name[:1]) + name[1:])


def stem_of(name: str) -> str:
    """Return the x of x_1, x2 or x_{1,2}."""
    return re.sub(r"[0-9][0-9_]*\Z", "", key_of(name))


def count_words(texts: Iterable[Sequence[Token]]) -> Counter[str]:
    """Count the uses of each word."""
    words: list[str] = []
    terms: list[str] = []
    name, term = Tag.NAME, Tag.MONOMIAL  # looking up a member of an Enum is slow in Python 3.11
    for tokens in texts:
        words += [token.text for token in tokens if token.kind is name]
        terms += [token.text for token in tokens if token.kind is term]
    return Counter(words + monomials.names(" ".join(terms)))


class TokenCounts:
    """Answers for the few notations that need them, so counted on demand."""

    def __init__(
        self, texts: Sequence[Sequence[Token]], declared: Iterable[str], objective: Sequence[Token]
    ) -> None:
        self._objective = objective
        self._texts = texts
        self._declared = list(declared)

    def is_unique(self, word: str) -> bool:
        """Say whether a word is written just once, even as a part of another."""
        return self._uses[word] == 1

    def occurs(self, word: str) -> bool:
        """Say whether a name is written or declared, in any spelling or as a part of another."""
        return key_of(word) in map(key_of, self._uses)

    def is_operand(self, word: str) -> bool:
        """Say whether a word is declared, or is somewhere computed with."""
        return word in self._operands

    def components(self, vector: str) -> list[str]:
        """List the names such as x_1 and x_2, in the order in which they occur."""
        return list(self._entries.get(key_of(vector), {}).values())

    @cached_property
    def _uses(self) -> Counter[str]:
        uses: Counter[str] = Counter()
        for word, count in (count_words(self._texts) + Counter(self._declared)).items():
            for part in dict.fromkeys((word, *UNIT.findall(word))):
                uses[part] += count
        return uses

    @cached_property
    def _operands(self) -> set[str]:
        operators = (Tag.SIGN, Tag.TIMES, Tag.DIVIDE, Tag.POWER, Tag.RELATION)
        found = {*self._declared, *(token.text for token in self._objective)}
        for tokens in self._texts:
            for left, right in pairwise(tokens):
                if left.kind in operators or right.kind in operators:
                    found.update((left.text, right.text))
        return found

    @cached_property
    def _entries(self) -> dict[str, dict[str, str]]:
        entries: dict[str, dict[str, str]] = {}
        for word in self._uses:
            if (stem := stem_of(word)) != key_of(word):
                entries.setdefault(stem, {}).setdefault(key_of(word), word)
        return entries
