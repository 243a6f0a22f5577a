"""The text of a file, in whichever encoding an editor or a shell saved it."""

import codecs
import re
import unicodedata

from symopt.compiler.text.limits import MAX_BYTES
from symopt.errors import ParseError

# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Full-width forms, and the italic and bold letters and digits of equation editors.
_STYLED = re.compile("[\\uff01-\\uff5e\\u210e\\U0001d400-\\U0001d7ff]+")
_LATEX = re.compile(r"\\[a-z]{2}")
_REMEDY = "Save the formula as plain text in UTF-8."


def decode(data: bytes) -> str:
    r"""Read bytes as UTF-8, UTF-16 or UTF-32, with or without a mark, or as Windows-1252.

    >>> decode("x² + 1\r\n".encode("utf-16"))
    'x² + 1\n'
    """
    if len(data) > MAX_BYTES:
        raise ParseError(
            f"The file is larger than {MAX_BYTES:,} bytes. "
            "Build a problem of this size with Polynomial.from_terms."
        )
    if data.startswith((b"%PDF", b"PK\x03\x04", b"{\\rtf")):
        raise ParseError(f"The file is a PDF, an archive or a formatted document. {_REMEDY}")
    for encoding in _candidates(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        # Some Windows tools end a file with Ctrl-Z.
        text = unify_lines(text).removesuffix("\x1a")
        if "\0" not in text:
            return text
    raise ParseError(f"The file is no text in a known encoding. {_REMEDY}")


def unify_lines(text: str) -> str:
    """End every line with a bare line feed."""
    for ending in ("\r\n", "\r", "\v", "\x85", "\u2028", "\u2029"):
        text = text.replace(ending, "\n")
    return text


def plain(text: str) -> str:
    r"""Undo what typesetting did to single characters, so that each keeps its line and column.

    >>> plain("𝑥² ＋ 𝟐𝑦"), plain(r"x~\le 1 % a remark")
    ('x² + 2y', 'x \\le 1 # a remark')
    """
    text = unify_lines(text)
    if not text.isascii():
        text = _STYLED.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    if "%" in text:
        text = re.sub(r"(?m)^([ \t\ufeff]*+)%", r"\1#", text)
    if _LATEX.search(text):  # elsewhere, ~ may be a negation and % a remainder
        text = re.sub(r"(?<![0-9\\])%", "#", re.sub("~(?!=)", " ", text))
    return text


def _candidates(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    if b"\0" not in data:
        return ("utf-8", "cp1252")
    # Formulas are mostly ASCII, so the side on which the zeros fall gives the byte order.
    order = "le" if data[1::2].count(0) > data[::2].count(0) else "be"
    return (f"utf-16-{order}", f"utf-32-{order}")
