"""Cutting a text into tokens, with one spelling for each meaning."""

import re
import unicodedata
from collections.abc import Iterator

from symopt.compiler.text.bars import pair_bars
from symopt.compiler.text.limits import MAX_DEPTH, MAX_WORD_LENGTH
from symopt.compiler.text.monomials import MONOMIAL
from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import (
    BRACKETS,
    FUNCTIONS,
    GREEK_NAMES,
    REFUSED,
    SIGNS,
    Tag,
    Token,
    log_base,
)
from symopt.errors import ParseError

# Python counts superscripts, subscripts and fractions as word characters; here they are not.
LETTER = r"[^\W\d_²³¹¼-¾ªºˆ\u02b0-\u02ff\u1d2c-\u1dbf\u2070-\u209f\u2150-\u218f\u2460-\u24ff]"
# A subscript of digits ends at the next letter, as in x_1y; one of letters runs on, as in x_max.
INDEX = rf"(?:[0-9]+|[₀-₉]+|_[0-9]+|_(?:{LETTER}|[0-9])+|_\{{[\w, ]{{1,40}}\}}|\[[0-9]+\])"

BLANK = r"""
    [^\S\n\f]+ | \f(?!rac) | \#[^\n]*
  | [$\u200b-\u200f\u202a-\u202e\u2060-\u2062\u2066-\u2069\ufeff\xad]+
  | \\[ \t]*\n | \\[,;:!\ ()\[\]] | \{\} | \\right\. | \\left\\\{(?=\s*+\\begin)
  | \\(?:left|right|[bB]igg?[lr]?|q?quad|enspace|thinspace|displaystyle|textstyle|nonumber|notag)
    (?![a-zA-Z])
  | \\(?:begin|end)
    \{(?:(?:sub)?equations?|(?:fl)?align|aligned|gather(?:ed)?|split|multline|displaymath|eqnarray)
    \*?\}
  | \\begin\{align(?:ed)?at\*?\}\{[0-9]+\} | \\end\{(?:align(?:ed)?at\*?|array|cases)\}
  | \\(?:label|tag\*?|[hv]space\*?)\{[^{}\n]{0,80}\}
"""
# Around a list of relations these mean nothing; within a formula they are a matrix or a choice.
SYSTEM = r"\\begin\{cases\} | \\begin\{array\}\{(?:[lcr\ ]|@\{[^{}]*\})*\}"
_LONG_SIGNS = "|".join(
    re.escape(sign)
    for sign in sorted({*SIGNS, *REFUSED}, key=lambda sign: (-len(sign), sign))
    if len(sign) > 1 and not sign[-1].isalpha() and sign != "||"
)
_PATTERN = rf"""
    (?P<common> [-+^()] | \*(?!\*) )  # first only for speed
  | (?P<escape> \f(?=rac) | \t(?=imes|heta|frac|ext\{{) | \n(?=ight\W) | \x08(?=egin|eta) )
  | (?P<bar> \\(?:left|right)\| | (?<=\s)\|\|(?=\s) )  # between spaces, || means "or"
  | (?P<conjunction> \\(?:text|textrm|mbox|mathrm)\{{\ *(?:and|or|not)\ *\}} )
  | (?P<font> \\(?:operatorname|math(?:rm|it|bf|bb)|boldsymbol|bm)
      (?: \{{[a-zA-Z]+\}} | \ [a-zA-Z](?![a-zA-Z]) ) (?:(?=_){INDEX})? )
  | (?P<blank> {BLANK} )
  | (?P<system> {SYSTEM} )
  | (?P<row> \\\\ \[[0-9.]+[a-z]{{2}}\] )
  | (?P<number> (?:[0-9]+(?:\.(?!\.)[0-9]*)? | \.[0-9]+) (?:[eE][-+−]?[0-9]+)? )
  | (?P<sign> {_LONG_SIGNS} )
  | (?P<word> [Nn]on-(?=negativ|positiv|zero)[a-z]+ | {LETTER} (?:{LETTER}|{INDEX})*+ )
  | (?P<infinity> ∞ | \\infty(?![a-zA-Z]) )
  | (?P<command> \\[a-zA-Z]+ (?:(?=_){INDEX})? )
  | (?P<superscript> [⁺⁻]?[⁰¹²³⁴-⁹]+ )
  | (?P<vulgar> [¼-¾⅐-⅞] )
  | (?P<character> . )
"""
_FLAGS = re.VERBOSE | re.DOTALL
_TOKEN = re.compile(_PATTERN, _FLAGS)
_TERM_OR_TOKEN = re.compile(rf"\ ?(?P<by>[-+])\ ?(?P<term>{MONOMIAL}) | {_PATTERN}", _FLAGS)
_BRACKET_KINDS = (Tag.OPEN, Tag.CLOSE)
_OPERAND_ENDS = (Tag.MONOMIAL, Tag.NAME, Tag.NUMBER, Tag.CLOSE)
_DECIMAL_COMMA = re.compile(r"(?:,|\{,\})[0-9]")
_BOUNDARY = re.compile(r"[,;&\n]|\b(?:and|or)\b")
_DIRECTION = re.compile(r"(?P<less>[<≤⩽]|\\le(?!ft))|[>≥⩾]|\\ge")
_REACH = 200  # characters on either side of a comma that are searched for its relations
_REPEATING = re.compile(r"\([0-9]+\)")
_RAISED_POINT = re.compile(r"0[·⋅∙][0-9]")
_NOTHING_MORE = re.compile(rf"(?:[\n&]|\\\\|{BLANK})*+\Z", re.VERBOSE)


def tokenize(source: Source) -> list[Token]:
    """Return the tokens of a text whose brackets match, without an end marker."""
    tokens: list[Token] = []
    opened: list[Token] = []
    interval = None  # the last bracket after "in", which the other kind may close
    scanned = _scan(source)
    has_bars = source.text.find("|", *source.span) >= 0
    for token in pair_bars(source, scanned) if has_bars else scanned:
        tokens.append(token)
        if token.kind not in _BRACKET_KINDS:
            continue
        if token.kind is Tag.OPEN:
            if len(tokens) > 1 and tokens[-2].kind is Tag.IN and token.text in "([":
                interval = token
            opened.append(token)
            if len(opened) > MAX_DEPTH:
                raise too_deep(source, token)
        else:
            if not opened:
                raise source.error(
                    token.start, f"'{token.text}' closes nothing", "Remove it, or open it earlier."
                )
            opening = opened.pop()
            wanted = BRACKETS[opening.text]
            if token.text != wanted and not (opening is interval and token.text in ")]"):
                raise source.error(token.start, "The brackets do not match", f"Write '{wanted}'.")
    if opened:
        last = opened[-1]
        raise source.error(
            last.start, f"'{last.text}' is never closed", f"Add the '{BRACKETS[last.text]}'."
        )
    return tokens


def lexemes(text: str, start: int) -> Iterator[re.Match[str]]:
    """Yield the pieces of a text, blanks included, without judging them."""
    return _TOKEN.finditer(text, start)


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
    sign, monomial = Tag.SIGN, Tag.MONOMIAL  # looking up a member of an Enum is slow
    previous: Tag | None = None  # the last that is no line break or &
    depth = -1  # of the brackets after "in"; -1 when there is no set in progress
    for match in _TERM_OR_TOKEN.finditer(source.text, *source.span):
        group = match.lastgroup
        if group == "blank" or (group == "system" and previous is None):
            continue
        if group == "term" and previous in _OPERAND_ENDS and depth < 0:
            yield Token(sign, match["by"], *match.span("by"))
            yield Token(monomial, match["term"], *match.span("term"))
            continue
        # The sign of 2^-3x belongs to the 3 alone.
        for part in _TOKEN.finditer(source.text, *match.span()) if group == "term" else (match,):
            if depth == 0 and part[0] == "_":  # of R_+
                continue
            if (token := _token(source, part, in_set=depth == 1)) is None:
                continue
            if token.kind is Tag.IN:
                depth = 0
            elif depth == 0 and token.kind in (Tag.SEPARATOR, Tag.NEWLINE, Tag.CONNECTIVE):
                depth = -1
            elif depth >= 0:
                depth += (token.kind is Tag.OPEN) - (token.kind is Tag.CLOSE)
            if token.text not in "\n&":
                previous = token.kind
            yield token


def _token(source: Source, match: re.Match[str], in_set: bool) -> Token | None:
    group, text, (start, end) = match.lastgroup, match[0], match.span()
    if text in SIGNS:
        kind, meaning = SIGNS[text]
        return Token(kind, meaning, start, end)
    if group == "number":
        comma = _DECIMAL_COMMA.match(source.text, end)
        if comma and (comma[0][0] == "{" or not (in_set or _separates(source, end))):
            raise source.decimal_comma(end)
        if "." in text and _REPEATING.match(source.text, end):
            raise source.error(
                end,
                "These digits may repeat, or be an uncertainty or a factor",
                "Write a fraction, such as 1/3, or use *.",
            )
        if text == "0" and _RAISED_POINT.match(source.text, start):
            raise source.error(end, "This dot may be a decimal point", "Write 0.5, or use *.")
        return Token(Tag.NUMBER, text.replace("−", "-"), start, end)
    if group == "word":
        if len(text) > MAX_WORD_LENGTH:
            raise source.error(
                start,
                f"A name is longer than {MAX_WORD_LENGTH:,} characters",
                "Put * between the factors.",
            )
        return Token(Tag.NAME, text, start, end)
    if group == "superscript":
        digits = unicodedata.normalize("NFKC", text).replace("−", "-")
        return Token(Tag.SUPERSCRIPT, digits, start, end)
    if group == "vulgar":
        return Token(Tag.FRACTION, unicodedata.normalize("NFKC", text), start, end)
    if group == "font":
        return Token(Tag.NAME, re.sub(r"^\\[a-z]+[ {]([a-zA-Z]+)\}?", r"\1", text), start, end)
    if group == "infinity":  # it can end an interval; `Names` refuses it elsewhere
        return Token(Tag.NAME, "∞", start, end)
    if group == "conjunction":
        return Token(*SIGNS[text.partition("{")[2].strip(" }")], start, end)
    if group == "row" or (text == "\n" and group != "escape"):
        return Token(Tag.NEWLINE, "\n", start, end)
    if group == "command" and (name := _command_name(text)):
        return Token(Tag.NAME, name, start, end)
    if group == "blank" or (text == "." and _NOTHING_MORE.match(source.text, end, source.span[1])):
        return None  # a space, or a sentence's full stop
    raise source.error(start, *_objection(group, text))


def _separates(source: Source, comma: int) -> bool:
    """Say whether a comma between digits ends a relation, since a number there makes no sense."""
    start, end = max(source.span[0], comma - _REACH), min(source.span[1], comma + _REACH)
    before = _BOUNDARY.split(source.text[start:comma])[-1]
    after = _BOUNDARY.split(source.text[comma + 1 : end])[0]
    left, right = ([m.lastgroup for m in _DIRECTION.finditer(part)] for part in (before, after))
    if not (left and right and re.search(LETTER, before)) or re.match(r"\d{3}|\d+ +\w", after):
        return False
    if left[-1] != right[0] or re.match(r"0\b|\d+\.", after):
        return True
    # Two ranges, unless the second would be empty, as in 0 <= x <= 0,5 <= y <= 1.
    ends = re.fullmatch(r"(\d+) *(?:[<≤⩽]|\\le)[^-+]*?[=<≤⩽eq] *(\d+(?:\.\d+)?) *", after)
    return len(left) == len(right) == 2 and ends is not None and float(ends[1]) < float(ends[2])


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
    if group in ("command", "system"):
        return f"The LaTeX command {text[:40]} is not supported", "Write this part in plain text."
    label = unicodedata.name(text, f"U+{ord(text):04X}").lower()
    return (
        f"Unexpected character {text!r}, {label}",
        "A formula is made of numbers, names, + - * / ^ and brackets.",
    )
