r"""Membership, as in x, y \in [0, 1] or x, y integer, rewritten as what it stands for."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, takewhile

from symopt.compiler.text.census import TokenCounts, count_words
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import spelling
from symopt.compiler.text.vocabulary import ENDS, QUALITIES, Tag, Token, split_at
from symopt.errors import ParseError

_REMEDY = "Write x in [0, 1], x in {0, 1}, x in Z or x in R, or use inequalities."
# What may follow R or Z: a dimension and a sign, in either order.
_REALS = re.compile(r"(?P<power>\^(?:\w+|\{\w+\})|[²³ⁿ])|[_^]?\{?(?P<sign>\+\+?|\\geq?0|>0)\}?")
_SAID = re.compile(rf"(?:(?:is|are) (?:an? )?)?(?:(?:{'|'.join(QUALITIES)}) )+(?:numbers? )?")
_LONGEST_SAYING = 6  # words


def without_sets(
    source: Source, tokens: list[Token], census: TokenCounts
) -> tuple[list[Token], list[Token]]:
    """Return a list of relations with each membership spelt out, and the names of the integers."""
    if all(token.kind is not Tag.IN and token.text.lower() not in QUALITIES for token in tokens):
        return tokens, []
    result: list[Token] = []
    integers: list[Token] = []
    listed: list[Token] = []  # the "x, y," of "x, y, z in R"
    bounded: list[list[Token]] = []  # the names of each bound in this run, as in x >= 0, y >= 0
    settled = False  # whether those have had words of their own
    for whole, separator in _items(tokens):
        item, words = _cut_words(whole, census)
        if item and settled:
            bounded = []
        at = next((i for i, token in enumerate(item) if token.kind is Tag.IN), None)
        if at is not None:
            members = _members(source, [*listed, *item[:at]], item[at])
            members, relations, are_whole = _relations(
                source, members, item[at], item[at + 1 :], census
            )
            result += relations
            integers += members * are_whole
            bounded.append(members)
        elif words and len(item) <= 1:
            if item or listed:
                bounded = [[*listed, *item][::2]]
        elif len(item) == 1 and separator and separator[0].text == ",":
            listed += [*item, *separator]
            continue
        else:
            result += [*listed, *item, *(separator or [Token(Tag.SEPARATOR, ";", 0, 0)])]
            sides = [side for side in split_at(item, Tag.RELATION) if count_words([side])]
            is_bound = [len(side) for side in sides] == [1]
            bounded = [*bounded, [*listed[::2], *sides[0]]] if is_bound else []
        if words:
            described = _described(source, bounded, words)
            for word in words:
                quality = QUALITIES.get(word.text.lower(), "R")
                integers += described * (quality == "Z")
                result += [t for name in described for t in _having(name, quality)]
        joined = separator and source.text[separator[0].start : separator[0].end] in (",", "and")
        bounded, listed, settled = bounded if joined else [], [], bool(words)
    return result + listed, integers


def _cut_words(item: list[Token], census: TokenCounts) -> tuple[list[Token], list[Token]]:
    """Cut the "are positive integers" off the end of an item."""
    for at in range(max(len(item) - _LONGEST_SAYING, 0), len(item)):
        words = item[at:]
        if (
            (at == 0 or item[at - 1].kind in ENDS)
            and _SAID.fullmatch("".join(f"{word.text.lower()} " for word in words))
            and not any(w.text in QUALITIES and census.is_operand(w.text) for w in words)
        ):
            return item[:at], words
    return item, []


def _described(source: Source, bounded: list[list[Token]], words: list[Token]) -> list[Token]:
    """Return the names that the words speak of."""
    plural = any(word.text.lower() in ("integers", "reals", "numbers", "are") for word in words)
    names = bounded[0] if len(bounded) == 1 else []
    if len(names) <= plural or any(name.kind is not Tag.NAME for name in names):
        written = " ".join(word.text for word in words)
        raise source.error(
            words[0].start,
            f"It is unclear which variables '{written}' speaks of",
            f"List them after a semicolon, as in: x + y <= 4; x, y {written}.",
        )
    return names


def _made(place: Token, kind: Tag, text: str) -> Token:
    return Token(kind, text, place.start, place.end)


def _having(name: Token, quality: str) -> list[Token]:
    """Return the relation that a quality stands for, if any."""
    made = partial(_made, name._replace(start=name.end))
    zero, end = made(Tag.NUMBER, "0"), made(Tag.SEPARATOR, ";")
    if quality == "{0,1}":
        less_one = [name, made(Tag.SIGN, "-"), made(Tag.NUMBER, "1")]
        factor = [made(Tag.TIMES, "*"), made(Tag.OPEN, "{"), *less_one, made(Tag.CLOSE, "}")]
        return [name, *factor, made(Tag.RELATION, "="), zero, end]
    return [] if quality in "RZ" else [name, made(Tag.RELATION, quality), zero, end]


def named_members(tokens: list[Token]) -> list[Token]:
    r"""The names of "x, y" or "x \in S", as under \min; none if there are other relations."""
    if any(token.kind is Tag.RELATION for token in tokens):
        return []
    heads = (takewhile(lambda t: t.kind is not Tag.IN, item) for item, _ in _items(tokens))
    return [token for head in heads for token in head if token.kind is Tag.NAME]


def _items(tokens: Sequence[Token]) -> Iterator[tuple[list[Token], list[Token]]]:
    """Split at the separators outside brackets. Yield each part with the separator after it."""
    item: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.kind is Tag.OPEN) - (token.kind is Tag.CLOSE)
        if token.kind is Tag.SEPARATOR and depth == 0:
            yield item, [token]
            item = []
        else:
            item.append(token)
    yield item, []


def _members(source: Source, tokens: list[Token], sign: Token) -> list[Token]:
    if tokens and (tokens[0].text, tokens[-1].text) == ("(", ")"):
        tokens = tokens[1:-1]
    names, commas = tokens[::2], tokens[1::2]
    listed = len(names) > len(commas) and all(t.text == "," for t in commas)
    if not listed or any(t.kind is not Tag.NAME for t in names):
        raise source.error(sign.start, "Only names can stand before 'in'", _REMEDY)
    return names


def _relations(
    source: Source, members: list[Token], sign: Token, tokens: list[Token], census: TokenCounts
) -> tuple[list[Token], list[Token], bool]:
    """Return the members or a vector's entries, their relations, and whether they are integers."""
    made = partial(_made, sign)
    if tokens and tokens[0].kind is Tag.OPEN:
        before, after, is_power = _bracketed(source, sign, tokens)
    else:
        relation, is_power = _reals(source, sign, tokens)
        before, after = [], [made(Tag.RELATION, relation), made(Tag.NUMBER, "0")] * bool(relation)
    are_whole = spelling(tokens[0].text) in ("Z", "N_0")
    if is_power and len(members) == 1 and (before or after or are_whole):
        (vector,) = members
        members = [vector._replace(text=name) for name in census.components(vector.text)]
        if not members:
            name = vector.text
            raise source.error(
                vector.start,
                f"'{name}' is a vector here, but no entry of it occurs",
                f"Name the entries {name}_1, {name}_2 and so on.",
            )
    relations: list[Token] = []
    for member in members if before or after else ():
        if after and after[0].kind is Tag.OPEN:  # one of several values: their product is zero
            for token in after:
                relations += (member, made(Tag.SIGN, "-")) if token.kind is Tag.IN else (token,)
        else:
            relations += (*before, member, *after)
        relations.append(made(Tag.SEPARATOR, ";"))
    return members, relations, are_whole


def _reals(source: Source, sign: Token, tokens: list[Token]) -> tuple[str, bool]:
    """How the members of R, Z_+ or R_{++} compare with 0, and whether the set has a dimension."""
    name = spelling(tokens[0].text) if tokens else ""
    if name == "N" or (name == "Z" and re.match(r"\^\{?\+", source.text[tokens[0].end :][:3])):
        raise source.error(
            tokens[0].start,
            "This set may begin at 0 or at 1",
            "Write x >= 0 integer, or x >= 1 integer.",
        )
    if name not in ("R", "Z", "N_0"):
        raise _unknown(source, sign)
    written = source.text[tokens[0].end : tokens[-1].end].replace(" ", "")
    parts = list(_REALS.finditer(written))
    signs = [part["sign"] for part in parts if part["sign"]]
    if "".join(part[0] for part in parts) != written or len(signs) > 1:
        raise _unknown(source, sign)
    relation = ">=" * (name == "N_0") if not signs else ">" if signs[0] in ("++", ">0") else ">="
    return relation, len(parts) > len(signs)


def _bracketed(
    source: Source, sign: Token, tokens: list[Token]
) -> tuple[list[Token], list[Token], bool]:
    """The tokens before and after a member, and whether the set is raised to a power."""
    depths = accumulate((t.kind is Tag.OPEN) - (t.kind is Tag.CLOSE) for t in tokens)
    end = next(i for i, depth in enumerate(depths) if depth == 0)
    opening, closing, power = tokens[0], tokens[end], tokens[end + 1 :]
    written = source.text[closing.end : tokens[-1].end].replace(" ", "")
    if power and not ((match := _REALS.fullmatch(written)) and match["power"]):
        raise _unknown(source, sign)
    entries, separators = zip(*_items(tokens[1:end]))
    _check_commas(source, opening, [separator for (separator,) in separators[:-1]])
    if not all(entries) or opening.text == "|" or (opening.text != "{" and len(entries) != 2):
        raise _unknown(source, sign)
    made = partial(_made, sign)
    left, right = made(Tag.OPEN, "("), made(Tag.CLOSE, ")")
    if opening.text == "{":
        factors = [t for entry in entries for t in (left, sign, left, *entry, right, right)]
        return [], [*factors, made(Tag.RELATION, "="), made(Tag.NUMBER, "0")], bool(power)
    low, high = entries
    before = [*low, made(Tag.RELATION, "<=" if opening.text == "[" else "<")]
    after = [made(Tag.RELATION, "<=" if closing.text == "]" else "<"), *high]
    if any(t.kind in (Tag.RELATION, Tag.IN) for t in (*low, *high)):
        raise _unknown(source, sign)
    before = [] if _is_infinite(low, "-") else before
    after = [] if _is_infinite(high, "+") else after
    return before, after, bool(power)


def _is_infinite(end: list[Token], sign: str) -> bool:
    *signs, last = (token.text for token in end)
    return last in ("∞", "inf", "infty", "oo", "infinity") and ("".join(signs) or "+") == sign


def _check_commas(source: Source, opening: Token, separators: list[Token]) -> None:
    """Refuse [0,5, 1] and [1,000]: a comma between digits must be the only way to read it."""
    text = source.text
    tight = [t for t in separators if re.fullmatch("[0-9],[0-9]", text[t.start - 1 : t.end + 1])]
    alone = len(tight) == len(separators) and (opening.text == "{" or len(tight) == 1)
    for comma in tight:
        if not alone or re.fullmatch("0[0-9]", text[comma.end : comma.end + 2]):
            raise source.decimal_comma(comma.start)


def _unknown(source: Source, sign: Token) -> ParseError:
    return source.error(sign.start, "This set is no interval or list that can be read", _REMEDY)
