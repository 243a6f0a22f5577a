"""Cutting a text into tokens, with one spelling for each meaning."""

import re
import unicodedata
from collections.abc import Iterator

from symopt.compiler.text.bars import pair_bars
from symopt.compiler.text.limits import MAX_DEPTH, MAX_WORD_LENGTH
from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import (
    BRACKETS,
    FUNCTIONS,
    GREEK_NAMES,
    REFUSED,
    SIGNS,
    Kind,
    Token,
    log_base,
)
from symopt.errors import ParseError

# Python counts superscripts, subscripts and fractions as word characters; here they are not.
LETTER = r"[^\W\d_²³¹¼-¾ªºˆ\u02b0-\u02ff\u1d2c-\u1dbf\u2070-\u209f\u2150-\u218f\u2460-\u24ff]"
# A subscript of digits ends at the next letter, as in x_1y; one of letters runs on, as in x_max.
INDEX = rf"(?:[0-9]+|[₀-₉]+|_[0-9]+|_(?:{LETTER}|[0-9])+|_\{{[\w, ]{{1,40}}\}}|\[[0-9]+\])"

_BLANK = r"""
    [^\S\n\f\v]+ | [$\u200b-\u200d\u2060-\u2062\ufeff\xad]+ | \#[^\n]*
  | \\[ \t]*\n | \\[,;:!\ ()\[\]]
  | \\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|textstyle|nonumber|notag)(?![a-zA-Z])
  | \\(?:begin|end)\{(?:equation|align|aligned|gather|split|multline|displaymath)\*?\}
  | \\(?:label|tag)\{[^{}\n]{0,80}\}
"""
_LONG_SIGNS = "|".join(
    re.escape(sign)
    for sign in sorted({*SIGNS, *REFUSED}, key=lambda sign: (-len(sign), sign))
    if len(sign) > 1 and not sign[-1].isalpha() and sign != "||"
)
_TOKEN = re.compile(
    rf"""
    (?P<common> [-+^()] | \*(?!\*) )  # first only for speed
  | (?P<escape> \f(?=rac) | \t(?=imes|heta|frac) | \n(?=ight\W) )
  | (?P<bar> \\(?:left|right)\| | (?<=\s)\|\|(?=\s) )  # between spaces, || means "or"
  | (?P<upright> \\(?:operatorname|mathrm)\{{[a-zA-Z]+\}} )
  | (?P<blank> {_BLANK} )
  | (?P<number> (?:[0-9]+(?:\.(?!\.)[0-9]*)? | \.[0-9]+) (?:[eE][-+−]?[0-9]+)? )
  | (?P<sign> {_LONG_SIGNS} )
  | (?P<word> {LETTER} (?:{LETTER}|{INDEX})*+ )
  | (?P<conjunction> \\text\{{\ *and\ *\}} )
  | (?P<command> \\[a-zA-Z]+ (?:(?=_){INDEX})? )
  | (?P<superscript> [⁺⁻]?[⁰¹²³⁴-⁹]+ )
  | (?P<vulgar> [¼-¾⅐-⅞] )
  | (?P<character> . )
    """,
    re.VERBOSE | re.DOTALL,
)
_BRACKET_KINDS = (Kind.OPEN, Kind.CLOSE)
_DECIMAL_COMMA = re.compile(r"(?:,|\{,\})[0-9]")
_NOTHING_MORE = re.compile(rf"(?:\n|{_BLANK})*+\Z", re.VERBOSE)


def tokenize(source: Source) -> list[Token]:
    """Return the tokens of a text whose brackets match, without an end marker."""
    tokens: list[Token] = []
    opened: list[Token] = []
    scanned = _scan(source)
    for token in pair_bars(source, scanned) if "|" in source.text else scanned:
        tokens.append(token)
        if token.kind not in _BRACKET_KINDS:
            continue
        if token.kind is Kind.OPEN:
            opened.append(token)
            if len(opened) > MAX_DEPTH:
                raise too_deep(source, token)
        else:
            if not opened:
                raise source.error(
                    token.start, f"'{token.text}' closes nothing", "Remove it, or open it earlier."
                )
            wanted = BRACKETS[opened.pop().text]
            if token.text != wanted:
                raise source.error(token.start, "The brackets do not match", f"Write '{wanted}'.")
    if opened:
        last = opened[-1]
        raise source.error(
            last.start, f"'{last.text}' is never closed", f"Add the '{BRACKETS[last.text]}'."
        )
    return tokens


def too_deep(source: Source, token: Token) -> ParseError:
    """Return the error for nesting past the limit."""
    return source.error(
        token.start,
        f"The formula is nested too deeply; the limit is {MAX_DEPTH} levels",
        "Multiply out some of the brackets.",
    )


def spelling(word: str) -> str:
    """Spell a name with plain letters, and its subscript after an underscore.

    >>> spelling("x₁"), spelling("x_{1, 2}"), spelling("x[1]"), spelling("x1")
    ('x_1', 'x_1_2', 'x_1', 'x1')
    """
    if word.isascii() and word.isalnum():
        return word
    word = unicodedata.normalize("NFKC", re.sub("[₀-₉]+", r"_\g<0>", word))
    return re.sub(r"[{}\] ]", "", re.sub(r"[\[,]", "_", word))


def _scan(source: Source) -> Iterator[Token]:
    for match in _TOKEN.finditer(source.text):
        if (group := match.lastgroup) == "blank":
            continue
        text, (start, end) = match.group(), match.span()
        if text in SIGNS:
            kind, meaning = SIGNS[text]
            yield Token(kind, meaning, start, end)
        elif group == "number":
            if _DECIMAL_COMMA.match(source.text, end):
                raise source.error(
                    end,
                    "A comma between digits may be a decimal comma or a thousands separator",
                    "Write 1.5 or 1500; put a space after a comma that separates constraints "
                    "or arguments.",
                )
            yield Token(Kind.NUMBER, text.replace("−", "-"), start, end)
        elif group == "word":
            if len(text) > MAX_WORD_LENGTH:
                raise source.error(
                    start,
                    f"A name is longer than {MAX_WORD_LENGTH:,} characters",
                    "Put * between the factors.",
                )
            yield Token(Kind.NAME, text, start, end)
        elif group == "superscript":
            digits = unicodedata.normalize("NFKC", text).replace("−", "-")
            yield Token(Kind.SUPERSCRIPT, digits, start, end)
        elif group == "vulgar":
            yield Token(Kind.FRACTION, unicodedata.normalize("NFKC", text), start, end)
        elif group == "upright":
            yield Token(Kind.NAME, text[text.index("{") + 1 : -1], start, end)
        elif group == "conjunction":
            yield Token(Kind.SEPARATOR, ";", start, end)
        elif text == "\n" and group != "escape":
            yield Token(Kind.NEWLINE, text, start, end)
        elif group == "command" and (name := _command_name(text)):
            yield Token(Kind.NAME, name, start, end)
        elif text != "." or not _NOTHING_MORE.match(source.text, end):  # a sentence's full stop
            raise source.error(start, *_objection(group, text))


def _command_name(command: str) -> str | None:
    """Return the name that a LaTeX command for a letter or a function stands for."""
    name = command[1:].removeprefix("var")
    stem = name.partition("_")[0]
    return name if stem in GREEK_NAMES or name in FUNCTIONS or log_base(spelling(name)) else None


def _objection(group: str | None, text: str) -> tuple[str, str]:
    if text in REFUSED:
        cause, remedy = REFUSED[text]
        return f"'{text}' {cause}", remedy
    if group == "escape":
        return (
            "A LaTeX command has lost its backslash to a string escape",
            'In Python, write a raw string: r"\\frac{1}{2}".',
        )
    if group == "command":
        return f"The LaTeX command {text[:40]} is not supported", "Write this part in plain text."
    label = unicodedata.name(text, f"U+{ord(text):04X}").lower()
    return (
        f"Unexpected character {text!r}, {label}",
        "A formula is made of numbers, names, + - * / ^ and brackets.",
    )
