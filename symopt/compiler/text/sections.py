r"""Cutting "minimize f subject to g >= 0", or "\min_x f \text{s.t.} g \ge 0", into its parts."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from symopt.compiler.text.encoding import plain
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import BLANK, SYSTEM
from symopt.errors import ParseError

_SPACE = r"(?:\s|\\[ ,;]|~)"
_FONT = r"""(?: \\(?:text(?:rm|bf|it|up|normal)?|math(?:rm|bf|op)|mbox|operatorname\*?)\ *\{
              | \{\\(?:rm|bf)\ )"""
_FILLER = rf"(?:{BLANK}|{SYSTEM}|[\n&]|\\\\)*+"
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_VERB = re.compile(
    rf"""{_FILLER}
    (?: \\underset\ *(?P<under>{_BRACED})\ *\{{ )?
    (?P<font> {_FONT} {_SPACE}*+ )? (?P<command>\\)?
    (?P<word> (?:min|max)(?:imi[sz]e)? | prove )
    (?(font) :?{_SPACE}*+\}} | (?(command) (?![a-z]) | (?=[\s:_\\}}]|(?<=e)\() ) )
    (?(under) \ *\}} )
    (?: \\limits )?
    (?: _ (?P<below> {_BRACED} | \\[a-z]+ | [^\W_](?(command)|(?!\w)) ) | (?!_) )
    (?: [ \t]*:(?!=) | (?!:) )""",
    re.VERBOSE | re.IGNORECASE,
)
_DIVIDER = re.compile(
    rf"""(?=[\#\\{{sg]) (?: \#[^\n]*+
    | (?P<font> {_FONT} {_SPACE}*+ )? (?<![\w.\\])
      (?P<word> subject{_SPACE}++to\b | such{_SPACE}++that\b | s\.{_SPACE}?t\b\.? | given\b )
      (?(font) :?{_SPACE}*+\}} ) (?:[ \t]*:)? )""",
    re.VERBOSE | re.IGNORECASE,
)
_NOTHING = re.compile(rf"(?:{BLANK}|[\n&,;]|\\\\)*+", re.VERBOSE)
_OPENING = re.compile(rf"(?:{BLANK})*+\\?[(\[{{]", re.VERBOSE)
_SET_BUILDER = re.compile(  # \min \{ f : g \ge 0 \}
    rf"""(?:{BLANK})*+ \\?\{{ (?P<goal> (?:[^:\\]|\\(?!mid|colon).)*+ ) (?::(?!=)|\\mid|\\colon)
    (?P<conditions> .*? ) \\?\}} (?:{BLANK}|[\n.,])*+\Z""",
    re.VERBOSE | re.DOTALL,
)
_MARKS = re.compile(r"[(\[{]|[)\]}]|(?<!\\),")
_TASKS = {"min": "minimize", "max": "maximize", "pro": "prove"}


class Sections(NamedTuple):
    """The parts of one text."""

    goal: Source
    conditions: list[Source]
    domain: Source | None  # what stands under \min


def split_sections(source: Source, task: str, names: Collection[str] = ()) -> Sections:
    """Find the goal and its conditions. A word among `names` is no keyword.

    >>> goal, (condition,), _ = split_sections(Source("min x^2 s.t. x >= 1", ""), "minimize")
    >>> goal.span, condition.span
    ((3, 8), (12, 19))
    """
    text, start, domain = source.text, 0, None
    if (verb := _find_verb(text)) and verb["word"] not in names:
        if (wanted := _TASKS[verb["word"][:3].lower()]) != task:
            raise ParseError(
                f"The problem says '{verb['word']}', but the task is to {task}. "
                f"Use symopt {wanted}, or change the word."
            )
        start = verb.end()
        if place := next((group for group in ("under", "below") if verb[group]), None):
            braced = verb[place].startswith("{")
            span = verb.start(place) + braced, verb.end(place) - braced
            domain = replace(source, part=span)
    spans, end = [], len(text)
    if start and (braces := _SET_BUILDER.match(text, start)):
        spans, (start, end) = [braces.span("goal")], braces.span("conditions")
    for divider in _DIVIDER.finditer(text, start, end):
        word = divider["word"]
        if word is None or word in names or (word.lower() == "given" and task != "prove"):
            continue
        spans.append((start, divider.start()))
        start = divider.end()
    first, *rest = *spans, (start, end)
    if any(_NOTHING.fullmatch(text, *span) for span in rest):
        word = "given" if task == "prove" else "subject to"
        raise ParseError(f"No relation follows '{word}'. Add one, such as x >= 0.")
    role = "hypothesis" if task == "prove" else "constraint"
    return Sections(replace(source, part=first), [Source(text, role, s) for s in rest], domain)


def is_blank(text: str) -> bool:
    """Say whether a text holds nothing but spaces, separators and comments."""
    return _NOTHING.fullmatch(text) is not None


def stated_task(text: str, names: Collection[str] = ()) -> str | None:
    """The task that a text begins with, if any. A word among `names` is no keyword."""
    verb = _find_verb(plain(text))
    return _TASKS[verb["word"][:3].lower()] if verb and verb["word"] not in names else None


def as_minimization(text: str) -> str:
    """Turn a leading "max" into "min", for a question to which the direction is nothing."""
    verb = _find_verb(text)
    if verb is None or not verb["word"].lower().startswith("max"):
        return text
    return f"{text[: verb.start('word')]}min{text[verb.start('word') + 3 :]}"


def _find_verb(text: str) -> re.Match[str] | None:
    """Match the word before the formula, which the function in max (x, 1 - x) is not."""
    verb = _VERB.match(text)
    if verb and len(verb["word"]) == 3 and (opening := _OPENING.match(text, verb.end())):
        if _SET_BUILDER.match(text, verb.end()):
            return verb
        depth = 1
        for mark in _MARKS.finditer(text, opening.end()):
            depth += (mark[0] in "([{") - (mark[0] in ")]}")
            if depth == 0:
                break
            if depth == 1 and mark[0] == ",":
                return None
    return verb
