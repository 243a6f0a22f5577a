"""What surrounds the formulas: line breaks, a heading such as f(x) =, brackets round a list."""

import re
from collections.abc import Iterator
from itertools import pairwise

from symopt.compiler.text.census import TokenCounts, count_words
from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import FUNCTIONS, LOGIC, Tag, Token

_BREAKS = (Tag.SEPARATOR, Tag.NEWLINE)
_INFIX = (Tag.TIMES, Tag.DIVIDE, Tag.POWER, Tag.RELATION, Tag.IN, Tag.CONNECTIVE)
_BULLET = re.compile(r"[-–—][ \t]")
_ITEM = re.compile(r"[0-9]{1,3}\.\s")
_RELATING = (Tag.RELATION, Tag.IN)


def formula(source: Source, tokens: list[Token]) -> tuple[Token | None, list[Token]]:
    """Return the name in a formula's heading, and its other tokens, joined across lines."""
    lines = _lines(_without_alignment(tokens, before=(Tag.RELATION, Tag.SIGN)))
    for _, line in pairwise(lines):
        if line[0].kind is not Tag.SIGN:
            raise source.error(
                line[0].start,
                "This line starts a second formula",
                'Put "subject to" before the constraints.'
                if any(token.kind in _RELATING for token in line)
                else "Give one formula. Break a long one at + or -, and start a comment with #.",
            )
    joined = [token for line in lines for token in line]
    while joined and joined[-1].kind is Tag.SEPARATOR:
        joined.pop()
    skipped = _heading_length(joined)
    return (joined[0] if skipped else None), joined[skipped:]


def relations(source: Source, tokens: list[Token]) -> list[Token]:
    """Return the tokens of a list of relations, with a separator where a line ends one."""
    joined: list[Token] = []
    related = False  # whether the relation in progress has its relation sign yet
    doubtful: Token | None = None  # the start of a line that may belong above or below
    lines = _lines(_without_list_brackets(_without_alignment(tokens, _RELATING)))
    if len(lines) > 1 and all(_BULLET.match(source.text, line[0].start) for line in lines):
        raise source.error(
            lines[0][0].start,
            "The dash before each line may be a bullet or a minus sign",
            "Remove the bullets, or write a minus sign without a space after it.",
        )
    for line in lines:
        first = line[0]
        if _ITEM.match(source.text, first.start):
            raise source.error(
                first.start,
                f"'{first.text}' may be the number of an item or a factor",
                "Remove it, or write the number without a full stop.",
            )
        if first.kind is not Tag.SIGN or (related and _opens_with_relation(line)):
            if doubtful is not None and first.kind is Tag.SIGN:
                raise source.error(
                    doubtful.start,
                    "This line may continue the relation above or begin the one below",
                    "End each relation with a semicolon.",
                )
            if joined:
                end = joined[-1].end
                joined.append(Token(Tag.SEPARATOR, ";", end, end))
            related, doubtful = False, None
        elif related:
            doubtful = doubtful or first
        for mark in _marks(line):
            related = mark is not Tag.SEPARATOR
            doubtful = doubtful if related else None
        joined += line
    return joined


def _opens_with_relation(line: list[Token]) -> bool:
    return next(_marks(line), None) in _RELATING


def _marks(line: list[Token]) -> Iterator[Tag]:
    """Yield the relation signs and the separators, but not the comma of [0, 1] or max(x, y)."""
    depth = 0
    for token in line:
        depth += (token.kind is Tag.OPEN) - (token.kind is Tag.CLOSE)
        if token.kind in _RELATING or (token.kind is Tag.SEPARATOR and depth == 0):
            yield token.kind


def _lines(tokens: list[Token]) -> list[list[Token]]:
    """Split at those line breaks before which a formula could end."""
    lines: list[list[Token]] = []
    depth, broken = 0, False
    # Outside the loop, since looking up a member of an Enum is slow in Python 3.11.
    newline, opening, closing = Tag.NEWLINE, Tag.OPEN, Tag.CLOSE
    for token in tokens:
        if token.kind is newline:
            broken = depth == 0
            continue
        if not lines or (
            broken and token.kind not in _INFIX and lines[-1][-1].kind not in (Tag.SIGN, *_INFIX)
        ):
            lines.append([])
        broken = False
        depth += (token.kind is opening) - (token.kind is closing)
        lines[-1].append(token)
    return lines


def _without_alignment(tokens: list[Token], before: tuple[Tag, ...]) -> list[Token]:
    """Drop each & that aligns LaTeX: at either end of a line, or touching a relation sign."""
    if all(token.text != "&" for token in tokens):
        return tokens
    kept: list[Token] = []
    for token in tokens:
        if token.kind in before or token.kind is Tag.NEWLINE:
            while kept and kept[-1].text == "&":
                kept.pop()
        if token.text != "&" or (kept and kept[-1].kind not in (Tag.NEWLINE, *_RELATING)):
            kept.append(token)
    return kept


def _without_list_brackets(tokens: list[Token]) -> list[Token]:
    """Drop the brackets round whole relations, as in (x > 0) & (y > 0) or [x > 0, y > 0]."""
    if any(token.kind in LOGIC for token in tokens):  # then they group
        return tokens
    partner: dict[int, int] = {}  # for the brackets that hold a relation
    opened: list[int] = []
    last_relation = -1
    for i, token in enumerate(tokens):
        if token.kind is Tag.RELATION:
            last_relation = i
        elif token.kind is Tag.OPEN:
            opened.append(i)
        elif token.kind is Tag.CLOSE and (start := opened.pop()) < last_relation:
            partner[start] = i
    dropped = {-1, len(tokens)}
    for start, end in sorted(partner.items()):
        if all(i in dropped or tokens[i].kind in _BREAKS for i in (start - 1, end + 1)):
            dropped |= {start, end}
    return [token for i, token in enumerate(tokens) if i not in dropped]


def without_headings(tokens: list[Token], census: TokenCounts) -> list[Token]:
    """Drop the "g(x, y) =" of each "g(x, y) = x + y <= 1", if g means nothing else."""
    starts = [0, *(i + 1 for i, token in enumerate(tokens) if token.kind is Tag.SEPARATOR)]
    dropped: set[int] = set()
    for start in starts:
        if start in dropped or [t.text for t in tokens[start + 1 : start + 2]] != ["("]:
            continue
        if (end := _heading_end(tokens, start)) and census.is_unique(tokens[start].text):
            rest = (tokens[i].kind for i in range(end, len(tokens)))
            if next((k for k in rest if k in (Tag.RELATION, Tag.SEPARATOR)), 0) is Tag.RELATION:
                dropped.update(range(start, end))
    return [token for i, token in enumerate(tokens) if i not in dropped] if dropped else tokens


def _heading_length(tokens: list[Token]) -> int:
    """Count the tokens of a leading "f =" or "f(x, y) =", if there is one."""
    end = _heading_end(tokens, 0)
    # With the name on both sides, as in x(y) = x^2, this is an equation.
    return 0 if end and tokens[0].text in count_words([tokens[end:]]) else end


def _heading_end(tokens: list[Token], start: int) -> int:
    """Find the place after a name, its arguments if any, and "="; 0 if they are not there."""
    if len(tokens) < start + 2 or tokens[start].kind is not Tag.NAME:
        return 0
    end = start + 1
    if tokens[end].text == "(":
        if tokens[start].text.lower() in FUNCTIONS:
            return 0
        end += 1
        while end < len(tokens) and (tokens[end].kind is Tag.NAME or tokens[end].text in ",;"):
            end += 1
        if end == len(tokens) or tokens[end].text != ")":
            return 0
        end += 1
    return end + 1 if end < len(tokens) and tokens[end].text == "=" else 0
