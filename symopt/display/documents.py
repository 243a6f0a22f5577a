"""A heading and numbered steps, as text, Markdown or LaTeX."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from symopt.display.escapes import as_latex, as_markdown, as_text
from symopt.display.formulas import Formula
from symopt.errors import InputError

_ESCAPES = {"text": as_text, "markdown": as_markdown, "latex": as_latex}
_ABRIDGED = (
    "Formulas are abridged here: dots stand for omitted terms, and long numbers are rounded."
)

Piece = str | Formula


class Paragraph(NamedTuple):
    """A sentence or several, then formulas on lines of their own. Strings are never markup."""

    pieces: Sequence[Piece]
    lines: Sequence[Formula] = ()


def say(*pieces: Piece) -> Paragraph:
    return Paragraph(pieces)


def listed(items: Iterable[Sequence[Piece]], limit: int = 12) -> list[Piece]:
    """The first items with commas between them, and a count of the rest."""
    every = list(items)
    pieces = [piece for item in every[:limit] for piece in (", ", *item)][1:]
    return pieces + [f" and {len(every) - limit} more"] * (len(every) > limit)


def _piece(piece: Piece, format: str) -> str:
    if isinstance(piece, str):
        return _ESCAPES[format](piece)
    if piece.latex and (format == "latex" or (format == "markdown" and piece.portable)):
        return f"${piece.latex}$"
    return _ESCAPES[format](piece.text)


def _paragraph(paragraph: Paragraph, format: str) -> str:
    gap = {"text": "\n       ", "markdown": "\n\n    ", "latex": "\n\\par\\quad "}[format]
    sentence = "".join(_piece(piece, format) for piece in paragraph.pieces)
    return gap.join([sentence, *(_piece(line, format) for line in paragraph.lines)])


def render(title: str, steps: Sequence[Paragraph], format: str, *, numbered: bool = True) -> str:
    """The LaTeX is a fragment that needs amsmath."""
    if not isinstance(format, str) or format not in _ESCAPES:
        raise InputError(f"format={format!r} cannot be honoured; give text, markdown or latex")
    cut = any(isinstance(p, Formula) and p.abridged for s in steps for p in (*s.pieces, *s.lines))
    title, items = _piece(title, format), [_paragraph(step, format) for step in steps]
    if format == "latex":
        kind = "enumerate" if numbered else "itemize"
        body = [rf"\begin{{{kind}}}", *(rf"\item {item}" for item in items), rf"\end{{{kind}}}"]
        lines = [rf"\noindent\textbf{{{title}}}", *(body if items else [])]
    else:
        lines = [f"**{title}**" if format == "markdown" else title]
        lines += [f"{k}. {item}" if numbered else f"- {item}" for k, item in enumerate(items, 1)]
    return ("\n\n" if format == "markdown" else "\n").join(lines + [_ABRIDGED] * cut)
