"""Telling a product such as xy from a name such as cost, by its letters and its company."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from symopt.compiler.text.census import UNIT, key_of
from symopt.compiler.text.tokens import spelling
from symopt.compiler.text.vocabulary import FUNCTIONS, GREEK

# Letters that are used side by side as variables, and spell next to no words.
_FAMILIES = ("abcd", "ijk", "mn", "pqr", "st", "uvw", "wxyz", "XYZ", "αβγ")
_VOWEL = re.compile("[aeiou]", re.IGNORECASE)


def plain_factors(words: Iterable[str], alone: Collection[str]) -> set[str]:
    """Return the letters of the runs that are products, although the letters never stand alone.

    >>> sorted(plain_factors(["xy", "lw", "wh", "lh", "cost"], ()))
    ['h', 'l', 'w', 'x', 'y']
    """
    words = list(words)
    numbered = {key[0] for key in alone if key[1:].isdecimal()}  # x4 + y4 - xy has lost its powers
    found: set[str] = set()
    for word in words:
        units = UNIT.findall(word)
        letters, indexed = {unit[0] for unit in units}, {len(unit) > 1 for unit in units}
        related = (word[0] == "π" and len(word) < 4) or any(
            letters <= set(family) for family in _FAMILIES
        )
        if len(set(units)) < len(units) or len(units) == 1 or word[1:] in FUNCTIONS:
            continue
        if indexed == {True} and all(key_of(unit)[-1].isdigit() for unit in units):
            if related or len(letters) == 1:  # x1x2, x1y2
                found.update(map(key_of, units))
        elif indexed == {False} and related and not letters & numbered:
            found.update(map(key_of, units))
    # In names such as vx, vy, ax, ay, no letter both begins one pair and ends another.
    pairs = [word for word in words if _is_pair(word) and word.islower() and word[0] != word[1]]
    if {pair[0] for pair in pairs} & {pair[1] for pair in pairs}:
        shared = {letter for letter, count in Counter("".join(pairs)).items() if count > 1}
        shared |= found | set(alone)
        found.update(letter for pair in pairs if set(pair) <= shared for letter in pair)
    return found


def may_be_powers(words: Iterable[str]) -> bool:
    """Say whether the numbered names look like a pasted x⁴ + x²y², which has no 0 and no 1."""
    numbered = {unit for word in words for unit in UNIT.findall(word) if len(unit) > 1}
    return len(numbered) > 1 and all(re.fullmatch("[a-z][2-9]", unit) for unit in numbered)


def may_be_product(word: str, alone: Collection[str], stems: Collection[str]) -> bool:
    """Say whether anything speaks against reading as one name a run that does not split."""
    if re.search(r"[a-zA-Z]{2}_[a-zA-Z]{2}", word):  # unit_cost
        return False
    units = UNIT.findall(word)
    known = sum(key_of(unit) in alone for unit in units)
    pronounced = len(units) > 3 and _VOWEL.search(word) and 2 * known < len(units)  # rate by t
    return (
        bool(known and not pronounced)
        or all(key_of(unit[0]) in stems for unit in units)  # xy beside x4 and y4
        or (len(word) < 5 and bool(re.search("[xyz]{2}|^pi[rx]", word)))  # axy, pir
        or any(len(unit) > 1 for unit in units[:-1])  # s1d2
        or any(unit[0] in GREEK and unit[0].islower() for unit in units)  # αx
        or (word[-1] in "xyz" and word[:-1] in FUNCTIONS)  # sqrtx
    )


def is_lone_pair(word: str, words: Iterable[str]) -> bool:
    """Say whether this is two letters such as mv, and not one of a set such as vx and vy."""
    return _is_pair(word) and not any(
        other != word and other[0] == word[0] and _is_pair(other) for other in words
    )


def _is_pair(word: str) -> bool:
    one_case = word.islower() or word.isupper()
    return len(word) == 2 and spelling(word).isalpha() and one_case
