r"""Rewriting a formula by \begin{cases} as a call of piecewise, before the text is read."""

import re
from dataclasses import replace

from symopt.compiler.text.source import Source

_CASES = re.compile(r"\\begin\{d?cases\}((?:(?!\\begin).)*?)\\end\{d?cases\}", re.DOTALL)
_WORD = r"(?:\\(?:text|textrm|mbox|mathrm)\s*\{{\s*(?:{0})[\s.,]*\}}|(?:{0})\b)"
_ROW = re.compile(
    rf"""(?P<value>[^&]+?) [\s,]* & \s*
    (?: {_WORD.format("otherwise|else")} | {_WORD.format("if|for|when")}? (?P<test>[^&]+?) )
    [\s,.;]*""",
    re.VERBOSE,
)
_RELATION = re.compile(r"[<>=≤≥≠]|\\[lgn]eq?(?:slant)?(?![a-z])|\\[lg]t(?![a-z])")


def _as_call(cases: re.Match[str]) -> str:
    """Rows of relations are a system of constraints, and stay as they are."""
    arguments = []
    rows = [row.strip() for row in cases[1].split("\\\\") if row.strip()]
    for k, row in enumerate(map(_ROW.fullmatch, rows), 1):
        if row is None or _RELATION.search(row["value"]):
            return cases[0]
        test = row["test"] and row["test"].strip()
        if (_RELATION.match(test) or not _RELATION.search(test)) if test else k < len(rows):
            return cases[0]
        arguments += [f"({test})", row["value"]] if test else [row["value"]]
    return f" piecewise({', '.join(arguments)})" if arguments else cases[0]


def without_cases(source: Source) -> Source:
    r"""
    >>> without_cases(Source(r"\begin{cases} x & x > 0 \\ 0 & \text{else} \end{cases}", "")).text
    ' piecewise((x > 0), x, 0)'
    """
    start, end = source.span
    written = _CASES.sub(_as_call, source.text[start:end])
    if written == source.text[start:end]:
        return source
    return replace(source, text=source.text[:start] + written, part=(start, start + len(written)))
