"""Cutting "minimize f subject to g >= 0" into its goal and its conditions."""

import re
from collections.abc import Collection

from symopt.compiler.text import unify_lines
from symopt.errors import ParseError

_COMMENT = r"\#[^\n]*+"
_VERB = re.compile(
    rf"""(?:[\s\ufeff]|{_COMMENT})*+
    (?P<word> (?:min|max)(?:imi[sz]e)? | prove )
    (?: [ \t]*:(?!=) | (?=\s) | (?<=e)(?=\() )""",
    re.VERBOSE | re.IGNORECASE,
)
_DIVIDER = re.compile(
    rf"""{_COMMENT}
    | (?<![\w.\\]) (?P<word> subject\s+to\b | such\s+that\b | s\.\ ?t\b\.? | given\b )
      (?:[ \t]*:)?""",
    re.VERBOSE | re.IGNORECASE,
)
_SPACE = re.compile(rf"(?:[\s,;]|{_COMMENT})*+")
_COMMANDS = {"min": "minimize", "max": "maximize", "pro": "prove"}


def split_sections(text: str, command: str, names: Collection[str] = ()) -> tuple[str, list[str]]:
    """Return the goal and the texts of its conditions. A word among `names` is no keyword.

    Each part keeps its line and column, so that an error points into the whole text.

    >>> split_sections("min x^2 s.t. x >= 1", "minimize")
    ('    x^2 ', ['             x >= 1'])
    """
    text, start = unify_lines(text), 0
    if (verb := _VERB.match(text)) and verb["word"] not in names:
        wanted = _COMMANDS[verb["word"][:3].lower()]
        if wanted != command and (
            wanted == "prove" or command in ("minimize", "maximize", "prove")
        ):
            raise ParseError(
                f"The problem says '{verb['word']}', but the command is {command}. "
                f"Run 'symopt {wanted}', or change the word."
            )
        start = verb.end()
    spans = []
    for divider in _DIVIDER.finditer(text, start):
        word = divider["word"]
        if word is None or word in names or (word.lower() == "given" and command != "prove"):
            continue
        spans.append((start, divider.start()))
        start = divider.end()
    spans.append((start, len(text)))
    goal, *conditions = (_in_place(text, *span) for span in spans)
    if any(map(is_blank, conditions)):
        word = "given" if command == "prove" else "subject to"
        raise ParseError(f"No relation follows '{word}'. Add one, such as x >= 0.")
    return goal, conditions


def is_blank(text: str) -> bool:
    """Say whether a text holds nothing but spaces, separators and comments."""
    return _SPACE.fullmatch(text) is not None


def _in_place(text: str, start: int, end: int) -> str:
    column = start - text.rfind("\n", 0, start) - 1
    return "\n" * text.count("\n", 0, start) + " " * column + text[start:end]
