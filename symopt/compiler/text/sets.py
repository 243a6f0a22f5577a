r"""Membership, as in x, y \in [0, 1], rewritten as the relations that it stands for."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, takewhile

from symopt.compiler.text.census import Census
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import spelling
from symopt.compiler.text.vocabulary import Kind, Token
from symopt.errors import ParseError

_REMEDY = "Write x in [0, 1], x in {0, 1} or x in R, or use inequalities."
# What may follow R: a dimension and a sign, in either order.
_REALS = re.compile(r"(?P<power>\^(?:\w+|\{\w+\})|[²³ⁿ])|[_^]?\{?(?P<sign>\+\+?|\\geq?0|>0)\}?")


def without_sets(source: Source, tokens: list[Token], census: Census) -> list[Token]:
    """Return a list of relations with each membership spelt out."""
    if all(token.kind is not Kind.IN for token in tokens):
        return tokens
    result: list[Token] = []
    listed: list[Token] = []  # the "x, y," of "x, y, z in R"
    for item, separator in _items(tokens):
        at = next((i for i, token in enumerate(item) if token.kind is Kind.IN), None)
        if at is not None:
            members = _members(source, [*listed, *item[:at]], item[at])
            result += _relations(source, members, item[at], item[at + 1 :], census)
        elif len(item) == 1 and separator and separator[0].text == ",":
            listed += [*item, *separator]
            continue
        else:
            result += [*listed, *item, *separator]
        listed = []
    return result + listed


def named_members(tokens: list[Token]) -> list[Token]:
    r"""The names of "x, y" or "x \in S", as under \min; none if there are other relations."""
    if any(token.kind is Kind.RELATION for token in tokens):
        return []
    heads = (takewhile(lambda t: t.kind is not Kind.IN, item) for item, _ in _items(tokens))
    return [token for head in heads for token in head if token.kind is Kind.NAME]


def _items(tokens: Sequence[Token]) -> Iterator[tuple[list[Token], list[Token]]]:
    """Split at the separators outside brackets. Yield each part with the separator after it."""
    item: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.kind is Kind.OPEN) - (token.kind is Kind.CLOSE)
        if token.kind is Kind.SEPARATOR and depth == 0:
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
    if not listed or any(t.kind is not Kind.NAME for t in names):
        raise source.error(sign.start, "Only names can stand before 'in'", _REMEDY)
    return names


def _relations(
    source: Source, members: list[Token], sign: Token, tokens: list[Token], census: Census
) -> Iterator[Token]:
    def made(kind: Kind, text: str) -> Token:
        return Token(kind, text, sign.start, sign.end)

    if tokens and tokens[0].kind is Kind.OPEN:
        before, after, is_power = _bracketed(source, sign, tokens)
    else:
        relation, is_power = _reals(source, sign, tokens)
        before, after = [], [made(Kind.RELATION, relation), made(Kind.NUMBER, "0")] * bool(relation)
    if is_power and len(members) == 1 and (before or after):
        (vector,) = members
        members = [vector._replace(text=name) for name in census.components(vector.text)]
        if not members:
            name = vector.text
            raise source.error(
                vector.start,
                f"'{name}' is a vector here, but no entry of it occurs",
                f"Name the entries {name}_1, {name}_2 and so on.",
            )
    for member in members if before or after else ():
        if after and after[0].kind is Kind.OPEN:  # one of several values: their product is zero
            for token in after:
                if token.kind is Kind.IN:
                    yield from (member, made(Kind.SIGN, "-"))
                else:
                    yield token
        else:
            yield from (*before, member, *after)
        yield made(Kind.SEPARATOR, ";")


def _reals(source: Source, sign: Token, tokens: list[Token]) -> tuple[str, bool]:
    """How the members of R, R_+ or R_{++} compare with 0, and whether the set has a dimension."""
    name = spelling(tokens[0].text) if tokens else ""
    if name[:1] in ("Z", "N"):
        raise source.error(
            tokens[0].start,
            "Integers cannot be declared in the text",
            "Use --integer, or in Python Symbol('n', integer=True).",
        )
    if not tokens or tokens[0].kind is not Kind.NAME or name != "R":
        raise _unknown(source, sign)
    written = source.text[tokens[0].end : tokens[-1].end].replace(" ", "")
    parts = list(_REALS.finditer(written))
    signs = [part["sign"] for part in parts if part["sign"]]
    if "".join(part[0] for part in parts) != written or len(signs) > 1:
        raise _unknown(source, sign)
    relation = "" if not signs else ">" if signs[0] in ("++", ">0") else ">="
    return relation, len(parts) > len(signs)


def _bracketed(
    source: Source, sign: Token, tokens: list[Token]
) -> tuple[list[Token], list[Token], bool]:
    """The tokens before and after a member, and whether the set is raised to a power."""
    depths = accumulate((t.kind is Kind.OPEN) - (t.kind is Kind.CLOSE) for t in tokens)
    end = next(i for i, depth in enumerate(depths) if depth == 0)
    opening, closing, power = tokens[0], tokens[end], tokens[end + 1 :]
    written = source.text[closing.end : tokens[-1].end].replace(" ", "")
    if power and not ((match := _REALS.fullmatch(written)) and match["power"]):
        raise _unknown(source, sign)
    entries, separators = zip(*_items(tokens[1:end]))
    _check_commas(source, opening, [separator for (separator,) in separators[:-1]])
    if not all(entries) or opening.text == "|" or (opening.text != "{" and len(entries) != 2):
        raise _unknown(source, sign)

    def made(kind: Kind, text: str) -> Token:
        return Token(kind, text, sign.start, sign.end)

    left, right = made(Kind.OPEN, "("), made(Kind.CLOSE, ")")
    if opening.text == "{":
        factors = [t for entry in entries for t in (left, sign, left, *entry, right, right)]
        return [], [*factors, made(Kind.RELATION, "="), made(Kind.NUMBER, "0")], bool(power)
    low, high = entries
    before = [*low, made(Kind.RELATION, "<=" if opening.text == "[" else "<")]
    after = [made(Kind.RELATION, "<=" if closing.text == "]" else "<"), *high]
    if any(t.kind in (Kind.RELATION, Kind.IN) for t in (*low, *high)):
        raise _unknown(source, sign)
    before = [] if _is_infinite(low, "-") else before
    after = [] if _is_infinite(high, "+") else after
    return before, after, bool(power)


def _is_infinite(end: list[Token], sign: str) -> bool:
    *signs, last = (token.text for token in end)
    return last in ("∞", "inf", "oo", "infinity") and ("".join(signs) or "+") == sign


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
