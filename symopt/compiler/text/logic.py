"""Cutting conditions at or, not and implies, into lists of relations that are read as usual.

From the loosest to the tightest: semicolon, comma, iff, implies, or, and, not.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import sympy

from symopt.compiler.connectives import connected
from symopt.compiler.text.limits import MAX_DEPTH
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import too_deep
from symopt.compiler.text.vocabulary import DEFINITE, LOGIC, QUALITIES, Tag, Token

_KINDS = {"iff": sympy.Equivalent, "implies": sympy.Implies, "or": sympy.Or}


class Leaf(NamedTuple):
    """Relations that all hold. `is_certain` says that they do so whenever the whole text does."""

    source: Source
    tokens: list[Token]
    is_certain: bool


class Branch(NamedTuple):
    kind: Any
    parts: list["Branch | Leaf"]


def leaves(tree: Branch | Leaf) -> Iterator[Leaf]:
    if isinstance(tree, Leaf):
        yield tree
    else:
        for part in tree.parts:
            yield from leaves(part)


def assemble(tree: Branch | Leaf, read: Callable[[Leaf], list[Any]]) -> list[Any]:
    """The conditions that all hold."""
    if isinstance(tree, Leaf):
        return read(tree)
    parts = [assemble(part, read) for part in tree.parts]
    if tree.kind is sympy.And:
        return [condition for part in parts for condition in part]
    return [connected(tree.kind, *(connected(sympy.And, *part) for part in parts))]


def _has_logic(tokens: Sequence[Token]) -> bool:
    return any(token.kind in LOGIC for token in tokens)


def _level(source: Source, tokens: Sequence[Token], at: int) -> str | None:
    token = tokens[at]
    if token.kind is not Tag.SEPARATOR:
        return token.text if token.kind is Tag.CONNECTIVE else None
    if token.text != ",":
        return ";" if source.text[token.start : token.end] in (";", "") else "and"
    lists_names = at == 1 or (at > 1 and tokens[at - 2].kind in (Tag.SEPARATOR, *LOGIC))
    return None if lists_names else ","


def _joints(source: Source, tokens: Sequence[Token]) -> dict[str | None, list[int]]:
    """For each level, its places outside all brackets."""
    joints: dict[str | None, list[int]] = {}
    depth = 0
    for at, token in enumerate(tokens):
        depth += (token.kind is Tag.OPEN) - (token.kind is Tag.CLOSE)
        if depth == 0:
            joints.setdefault(_level(source, tokens, at), []).append(at)
    return joints


def _check_commas(source: Source, tokens: list[Token], joints: dict[str | None, list[int]]) -> None:
    commas = joints[","]
    for level in _KINDS:
        if any(
            commas[0] < at and (level != "or" or at < commas[-1]) for at in joints.get(level, ())
        ):
            raise source.error(
                tokens[commas[0]].start,
                f"It is ambiguous whether this comma binds more tightly than '{level}'",
                "Write 'and' if it does, and a semicolon if it does not.",
            )


def _operand(source: Source, tokens: list[Token], word: Token) -> Branch | Leaf:
    marks = (t.kind in (Tag.RELATION, Tag.IN) or t.text in (*QUALITIES, *DEFINITE) for t in tokens)
    if not any(marks):
        written = source.text[word.start : word.end]
        if written == "=>":
            raise source.error(word.start, "'=>' is no relation", "Write >= for 'at least'.")
        raise source.error(
            word.start, f"A relation is missing beside '{written}'", "Write x = 1 or x = 2 in full."
        )
    return _split(source, tokens, False)


def _split(source: Source, tokens: list[Token], is_certain: bool) -> Branch | Leaf:
    nesting = [token for token in tokens if token.kind is Tag.NOT or token.text == "implies"]
    if len(nesting) > MAX_DEPTH and not any(token.kind is Tag.SEPARATOR for token in tokens):
        raise too_deep(source, nesting[MAX_DEPTH])
    joints = _joints(source, tokens)
    level = next((name for name in (";", ",", *_KINDS, "and") if name in joints), None)
    if level in _KINDS:
        places = joints[level][: 1 if level == "implies" else None]
        if level == "iff" and len(places) > 1:
            raise source.error(
                tokens[places[1]].start, "A second 'iff' is ambiguous", "Use brackets."
            )
        spans = zip([-1, *places], [*places, len(tokens)])
        word = tokens[places[0]]
        return Branch(_KINDS[level], [_operand(source, tokens[a + 1 : b], word) for a, b in spans])
    if level is not None:
        if level == ",":
            _check_commas(source, tokens, joints)
        parts: list[Branch | Leaf] = []
        pieces = zip([-1, *joints[level]], [*joints[level], len(tokens)])

        def is_plain(span: tuple[int, int]) -> bool:
            piece = tokens[span[0] + 1 : span[1]]
            return not _has_logic(piece) and not set(_edges(piece)) & set("([{")

        for plain, run in groupby(pieces, is_plain):
            group = list(run)
            if plain:  # neighbours stay together, as in "x, y >= 0 and integer"
                parts += _leaf(source, tokens[group[0][0] + 1 : group[-1][1]], is_certain)
            else:
                parts += [_split(source, tokens[a + 1 : b], is_certain) for a, b in group]
        return Branch(sympy.And, parts)
    if tokens and tokens[0].kind is Tag.NOT:
        return Branch(sympy.Not, [_operand(source, tokens[1:], tokens[0])])
    if _is_bracketed(source, tokens):
        return _split(source, tokens[1:-1], is_certain)
    return Branch(sympy.And, _leaf(source, tokens, is_certain))


def _edges(tokens: Sequence[Token]) -> list[str]:
    """What follows each separator, and what comes first."""
    return [t.text for k, t in enumerate(tokens) if k == 0 or tokens[k - 1].kind is Tag.SEPARATOR]


def _is_bracketed(source: Source, tokens: Sequence[Token]) -> bool:
    if not tokens or tokens[0].kind is not Tag.OPEN or tokens[0].text == "|":
        return False
    return _joints(source, tokens) == {None: [len(tokens) - 1]}


def _leaf(source: Source, tokens: list[Token], is_certain: bool) -> list[Branch | Leaf]:
    if not tokens:
        return []
    return [Leaf(replace(source, part=(tokens[0].start, tokens[-1].end)), tokens, is_certain)]


def is_condition(tokens: Sequence[Token]) -> bool:
    """Whether a relation sign stands outside the arguments of all functions."""
    is_call: list[bool] = []
    for k, token in enumerate(tokens):
        if token.kind is Tag.OPEN:
            is_call.append(k > 0 and tokens[k - 1].kind is Tag.FUNCTION)
        elif token.kind is Tag.CLOSE:
            is_call.pop()
        elif token.kind is Tag.RELATION and not any(is_call):
            return True
    return False


def split_condition(source: Source, tokens: list[Token]) -> Branch | Leaf:
    """Of a condition within a formula."""
    return _split(source, tokens, False)


def split_logic(source: Source, tokens: list[Token]) -> Branch | Leaf:
    return _split(source, tokens, True) if _has_logic(tokens) else Leaf(source, tokens, True)
