"""Telling the bars that open an absolute value from those that close one."""

from collections.abc import Iterable, Iterator

from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import ENDS, FUNCTIONS, STARTS, Tag, Token


def pair_bars(source: Source, tokens: Iterable[Token]) -> Iterator[Token]:
    """Yield the tokens with each bar as a bracket. A bar closes as soon as it can."""
    bare = [False]  # for each open bracket, whether it is a bare bar
    doubtful: dict[int, Token] = {}  # by depth: a closing bar that could have opened instead
    previous = Token(Tag.END, "", 0, 0)
    just_closed = False
    for token in tokens:
        if just_closed and token.kind in STARTS:
            doubtful[len(bare)] = previous
        just_closed = False
        if token.kind is Tag.BAR:
            after_operand = previous.kind in ENDS and previous.text not in FUNCTIONS
            just_closed = after_operand and bare[-1]
            earlier = doubtful.pop(len(bare), None)
            if earlier and after_operand and not just_closed:
                raise source.error(
                    earlier.start,
                    "It is ambiguous which bars belong together",
                    "Write abs(...), or put * between the factors.",
                )
            token = token._replace(kind=Tag.CLOSE if just_closed else Tag.OPEN)
        elif token.kind in (Tag.RELATION, Tag.SEPARATOR, Tag.CONNECTIVE):
            doubtful.clear()
        if token.kind is Tag.OPEN:
            bare.append(source.text[token.start] == "|")
        elif token.kind is Tag.CLOSE and len(bare) > 1:
            doubtful.pop(len(bare), None)
            bare.pop()
        yield token
        previous = token
