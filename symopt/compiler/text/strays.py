"""Refusing what parses, but is probably no part of the formula: labels, units and misspellings.

Each rule looks for a bracket or a name that the rest of the problem gives no reason for.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

from symopt.compiler.text.census import UNIT, count_words, key_of
from symopt.compiler.text.names import DECLARE, Names
from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import (
    ENDS,
    FUNCTIONS,
    REFUSED,
    STARTS,
    Tag,
    Token,
    is_function,
    split_at,
)

Texts = Mapping[Source, Sequence[Token]]

_POWERS = (Tag.POWER, Tag.SUPERSCRIPT)
_LABEL = re.compile(r"[(\[] ?(?:[0-9]{1,3}(?:[-.][0-9]{1,3})?[a-d]?|[^\W\d][\w ]*) ?[)\]]")
_ROW = re.compile(r"[cCR][0-9]+(?= +[^\W\dcCR])")  # R1 x + y <= 4
_UNITS = "ghklmsKLM"  # as in 10m or 5k
_UNKNOWNS = "abcpqruvwxyz"  # no units, even after a space
_LOOK_ALIKES = str.maketrans(  # Cyrillic, then Greek
    "асеорхуіјѕАВСЕНКМОРТХУ" + "οΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "aceopxyijsABCEHKMOPTXY" + "oABEZHIKMNOPTYX"
)


def check_labels(source: Source, tokens: Sequence[Token]) -> None:
    """Refuse the (2), [3] or (a) beside a formula: a factor would need no brackets."""
    for item in split_at(tokens, Tag.SEPARATOR):
        for at in (i for i, token in enumerate(item) if token.text in ("(", "[")):
            if label := _LABEL.match(source.text, item[at].start):
                end = next((i for i in range(at, len(item)) if item[i].kind is Tag.CLOSE), at)
                before, after = item[max(at - 5, 0) : at], item[end + 1 : end + 3]
                if _is_label(before, item[at : end + 1], after):
                    raise source.error(
                        label.start(),
                        f"'{label[0]}' may be a label, the number of an equation or a factor",
                        "Remove it, put # before a comment, or write the product with *.",
                    )


def _is_label(before: Sequence[Token], label: Sequence[Token], after: Sequence[Token]) -> bool:
    if any(is_function(token.text) for token in label):
        return False
    if not before:
        if not after:
            return False
        if after[0].start == label[-1].end and (after[0].kind is Tag.OPEN or len(label) > 4):
            return False
        negative = after[0].text == "-" and after[-1].start == after[0].end > label[-1].end + 1
        return negative or after[0].kind in STARTS  # (1) -x <= 1, (a) x <= 1
    last = before[-1]
    called = is_function(last.text) or any(  # sin (x), sin^2 (x)
        is_function(token.text) and following.kind in _POWERS
        for token, following in pairwise(before)
    )
    apart = last.end < label[0].start or last.kind is Tag.NUMBER
    ends_side = not after or (after[0].kind is Tag.RELATION and last.end < label[0].start)
    return ends_side and last.kind in ENDS and apart and not called


def check_factors(texts: Texts, lists: Sequence[Source], names: Names) -> None:
    """Refuse the kg of x <= 10 kg: a name that occurs only where a unit or a remark would."""
    tails = [(source, *tail) for source in lists for tail in _tails(texts[source])]
    for source in lists:
        for item in filter(None, split_at(texts[source], Tag.SEPARATOR)):
            for word in _margins(source, item, names):
                if names.uses[word.text] == 1 and not names.is_declared(word.text):
                    raise source.error(
                        word.start,
                        f"'{word.text}' may be a label, since it is no variable elsewhere",
                        f"Remove it, put its value in its place, or {DECLARE}.",
                    )
    if not tails:
        return
    marginal = {(source, token) for source, tail, _ in tails for token in tail}
    marginal |= {  # the first hours of 2x hours + y <= 10 hours
        (source, token)
        for source in lists
        for previous, token in pairwise(texts[source])
        if previous.kind in ENDS and token.kind is Tag.NAME and _is_remark(token.text, names)
    }
    elsewhere = names.uses - Counter(token.text for _, token in marginal)
    attested = {key_of(part) for word in elsewhere for part in names.parts(word)}

    def is_new(word: Token) -> bool:
        parts = names.parts(word.text)
        return not any(key_of(p) in attested or names.is_declared(p) or _is_fixed(p) for p in parts)

    for source, tail, bare in tails:
        words = [token for token in tail if token.kind is Tag.NAME]
        apart, bracketed = not source.text[tail[0].start - 1].isdigit(), tail[0].kind is Tag.OPEN
        for word in (
            filter(is_new, words) if all(map(is_new, words)) or (apart and bracketed) else ()
        ):
            if _is_remark(word.text, names) or (not bracketed and _is_unit(word.text, apart, bare)):
                raise source.error(
                    word.start,
                    f"'{word.text}' may be a unit or a remark, since it is no variable elsewhere",
                    "Remove it, put # before a comment, or write the product with *.",
                )


def _margins(source: Source, item: Sequence[Token], names: Names) -> Iterator[Token]:
    """Yield the R1 of R1 x <= 4, and the labor of x <= 4 - labor.

    If a last term occurs nowhere else, it meets any inequality, which then says nothing.
    """
    if _ROW.match(source.text, item[0].start):
        yield item[0]
    *rest, last = item
    if last.kind is Tag.NAME and rest and rest[-1].kind in (Tag.SIGN, Tag.RELATION):
        is_inequality = any(t.kind is Tag.RELATION and t.text[0] in "<>" for t in rest)
        is_word = _is_remark(last.text, names) and not _is_fixed(last.text)
        if is_inequality and is_word and count_words([rest]):
            yield last


def _tails(tokens: Sequence[Token]) -> Iterator[tuple[Sequence[Token], bool]]:
    """Yield what ends a side without an operator, and whether only a number precedes it."""
    for item in split_at(tokens, Tag.SEPARATOR):
        sides = split_at(item, Tag.RELATION)
        for side in sides:
            *others, term = split_at(side, Tag.SIGN)
            for at in range(1, len(term)):
                token, previous = term[at], term[at - 1]
                if previous.text.lower() in FUNCTIONS:
                    break
                if token.kind is Tag.NAME:
                    starts = token.text not in ("pi", "π")
                else:  # but not the braces of a \frac
                    starts = token.text in "([" or (
                        token.text == "{" and previous.text not in ("frac", "}")
                    )
                if starts and previous.kind in ENDS:
                    bare = not any(others) and not count_words([term[:at]]).keys() - {"pi", "π"}
                    if bare or side is sides[-1]:
                        yield term[at:], bare
                    break


def _is_fixed(word: str) -> bool:
    return is_function(word) or word.lower() in (*REFUSED, "e", "pi") or word[0] == "π"


def _is_remark(word: str, names: Names) -> bool:
    return not names.is_letter(word) and len(names.parts(word)) == 1


def _is_unit(word: str, apart: bool, after_number: bool) -> bool:
    if not (word.isascii() and word.isalnum() and UNIT.fullmatch(word)):
        return word in ("nm", "mn", "Ω")
    if not after_number:  # the s of x = 4 - 2 s is a slack
        return apart and word in _UNITS and word != "s"
    return word[0] not in _UNKNOWNS if apart else word[0] in _UNITS


def check_calls(texts: Texts, heading: Token) -> None:
    """Refuse f(1 - x) under the objective f(x) = x^2, where f alone stands for x^2."""
    for source, tokens in texts.items():
        for token, following in pairwise(tokens):
            if following.text == "(" and token.text == heading.text:
                raise source.error(
                    token.start,
                    f"'{token.text}(...)' may be a value of the objective or a product",
                    f"Write out the value, or {token.text} alone, or {token.text}*(...).",
                )


def check_twins(texts: Texts, names: Names, heading: Token | None) -> None:
    """Refuse X beside x, or chair beside chairs, unless one relation shows that both are meant."""
    alike: dict[str, list[str]] = {}
    for name in dict.fromkeys([*names.variables, *([heading.text] if heading else [])]):
        shape = key_of(name.translate(_LOOK_ALIKES)).casefold()
        alike.setdefault(re.sub(r"(?<=\w{3})s\Z", "", shape), []).append(name)
    twins = [pair for group in alike.values() for pair in combinations(group, 2)]
    places: list[
        tuple[Source, Sequence[Token], set[str]]
    ] = []  # each formula or relation, with the names in it
    for source, tokens in texts.items() if twins else ():
        for item in filter(None, split_at(tokens, Tag.SEPARATOR)):
            words = [*count_words([item]), *([heading.text] if heading and not places else [])]
            places.append((source, item, {key_of(p) for word in words for p in names.parts(word)}))
    for pair in twins:
        keys = set(map(key_of, pair))
        if len(keys) == 1 or all(map(names.is_declared, pair)):
            continue
        foreign = len({key_of(name.translate(_LOOK_ALIKES)) for name in pair}) == 1
        if not foreign and any(keys <= found for _, _, found in places):
            continue
        source, item, _ = [place for place in places if keys & place[2]][-1]
        raise source.error(
            item[0].start,
            f"'{pair[0]}' and '{pair[1]}' may be one variable or two"
            + ", since they are in different alphabets" * foreign,
            f"Keep to one spelling, or {DECLARE}.",
        )
