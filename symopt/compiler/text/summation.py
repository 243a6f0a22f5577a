r"""Writing out a sum such as \sum_{i=1}^3 x_i^2, before the text is read."""

import re
from dataclasses import replace

from symopt.compiler.text.limits import MAX_SUMMED_CHARACTERS
from symopt.compiler.text.source import Source
from symopt.compiler.text.tokens import lexemes
from symopt.compiler.text.vocabulary import SIGNS, Tag

_SIGN = re.compile(r"\#[^\n]*|(?P<sum>\\sum(?![a-zA-Z])|∑|Σ(?=_\{[a-z] *=))")
_RANGE = re.compile(
    r"""(?:\\(?:no)?limits)? \ *_\{\ *(?P<index>[a-z])\ *=(?P<first>[^{}]+)\}
    \ *\^(?: \{(?P<last>[^{}]+)\} | (?P<digits>[0-9]+) )""",
    re.VERBOSE,
)
_WHOLE = re.compile(r"\ *[0-9]{1,9}(?:\ *[-+]\ *[0-9]{1,9})*\ *")
_PIECE = re.compile(r"_\{(?P<braced>[^{}]*)\}|_(?P<letter>[a-z])|\\?[a-zA-Z]+")
_JOINING = (Tag.TIMES, Tag.DIVIDE, Tag.POWER)
_ENDING = (Tag.RELATION, Tag.IN, Tag.SEPARATOR, Tag.CONNECTIVE, Tag.NEWLINE, Tag.CLOSE)


def without_sums(source: Source) -> Source:
    r"""Return the source with each sum in braces, term by term.

    >>> without_sums(Source(r"\sum_{i=1}^2 x_{i+1}^i - 1", "")).text
    '{x_{2}^{1} + x_{3}^{2}} - 1'
    """
    start, end = source.span
    if not any(source.text.find(sign, start, end) >= 0 for sign in ("\\sum", "∑", "Σ")):
        return source
    indices: set[str] = set()
    # Once an outer index is filled in, x_{ij} looks the same.
    if doubtful := re.compile(r"_\{[^{}=]*[0-9][a-z]").search(source.text, start, end):
        raise source.error(
            doubtful.start(), "This may be two subscripts or a product", "Write out the terms."
        )
    text = source.text[:start] + _written_out(source, source.text[start:end], indices, None)
    written = replace(source, text=text, part=(start, len(text)))
    for piece in _PIECE.finditer(re.sub(r"#[^\n]*", lambda m: " " * len(m[0]), text), start):
        if indices.intersection(re.findall("[a-z]+", piece[0])):
            raise written.error(
                piece.start(), "This index is outside its sum", "Put brackets round the summand."
            )
    return written


def _written_out(source: Source, text: str, indices: set[str], place: int | None) -> str:
    """Errors point to `place`, the outermost sum."""
    parts, done, size = [], 0, 0
    for sign in _SIGN.finditer(text):
        if not sign["sum"] or sign.start() < done:
            continue
        at = source.span[0] + sign.start() if place is None else place
        limits = _RANGE.match(text, sign.end())
        first = limits and _whole(limits["first"])
        last = limits and _whole(limits["last"] or limits["digits"])
        if limits is None or first is None or last is None:
            raise source.error(
                at, "A sum needs whole numbers as its limits", r"Write \sum_{i=1}^{3} x_i."
            )
        index = limits["index"]
        indices.add(index)
        end = _summand_end(text, limits.end(), index)
        summand, terms = text[limits.end() : end].strip(), []
        for value in range(first, last + 1):
            filled = _filled(summand, index, value)
            if filled is None:
                raise source.error(
                    at,
                    f"The summand is missing, or its use of {index} is unclear",
                    f"Write x_{index}, x_{{{index}+1}}, x_{{{index},j}} or {index}*x.",
                )
            terms.append(_written_out(source, filled, indices, at))
            if (size := size + len(terms[-1]) + len(" + ")) > MAX_SUMMED_CHARACTERS:
                raise source.error(
                    at,
                    f"The sums are too long; the limit is {MAX_SUMMED_CHARACTERS:,} characters",
                    "Build a problem of this size with Polynomial.from_terms.",
                )
        parts += [text[done : sign.start()], "{", " + ".join(terms) or "0", "}"]
        done = end
    return "".join(parts) + text[done:]


def _whole(text: str) -> int | None:
    if not _WHOLE.fullmatch(text):
        return None
    return sum(map(int, re.findall(r"-?[0-9]+", text.replace(" ", ""))))


def _summand_end(text: str, start: int, index: str) -> int:
    """The summand is one product. It also ends at a wide space, or another sum over its index."""
    end, depth, complete = start, 0, False
    for lexeme in lexemes(text, start):
        kind = SIGNS.get(lexeme[0], (None,))[0]
        if kind is Tag.BAR:
            kind = Tag.CLOSE if complete else Tag.OPEN
        if depth == 0:
            inner = _RANGE.match(text, lexeme.end())
            wide = re.match(r"\n|\t|  |\\q?quad", lexeme[0]) or kind is Tag.SIGN
            if kind in _ENDING or (wide and complete) or (inner and inner["index"] == index):
                break
        if lexeme.lastgroup != "blank":
            depth += (kind is Tag.OPEN) - (kind is Tag.CLOSE)
            complete = kind not in (*_JOINING, Tag.SIGN, Tag.OPEN) and lexeme[0] != "\n"
            end = lexeme.end() if complete else end
    return end


def _filled(summand: str, index: str, value: int) -> str | None:
    """Put the value in place of the index, or return None if that may change the meaning."""
    unclear = not summand

    def subscript(entry: str) -> str:
        nonlocal unclear
        if index not in entry:
            return entry
        joined = bool(re.fullmatch(r" *[a-z0-9]{2} *", entry))  # x_{ij}
        unclear |= joined and value > 9
        if not joined:
            entry = re.sub(rf"\b{index}\b", str(value), entry)
            return entry if (whole := _whole(entry)) is None else str(whole)
        return entry.replace(index, str(value))

    def fill(piece: re.Match[str]) -> str:
        nonlocal unclear
        if (below := piece["braced"] or piece["letter"]) is not None:
            if index not in below:
                return piece[0]
            return "_{" + ",".join(map(subscript, below.split(","))) + "}"
        word = piece[0]
        if word == index:
            return f"{{{value}}}"
        if len(word) == 2 and word[0] == index and piece.string.startswith("_", piece.end()):
            return f"{{{value}}}{word[1]}"  # ix_i
        unclear |= len(word) == 2 and index in word and word not in ("pi", "ln")
        return word

    # An upper limit such as ^{i-1} is a subscript to this purpose.
    summand = re.sub(
        r"(?<==)([^{}]+)\}\^(?:\{([^{}]+)\}|([a-z]))",
        lambda m: f"{subscript(m[1])}}}^{{{subscript(m[2] or m[3])}}}",
        summand,
    )
    # Without braces, so that x[i] and x(i) are read as x[1] and x(1) are.
    alone = rf"(?<=[\[(,]) *{index}(?: *[-+] *[0-9]+)? *(?=[\]),])"
    summand = re.sub(alone, lambda m: subscript(m[0]), summand)
    filled = _PIECE.sub(fill, summand)
    return None if unclear else filled
