"""Files as editors and shells save them."""

import pytest

from symopt.compiler.text import decode
from symopt.errors import ParseError

TEXT = "# café\nx² – 2·x\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"],
)
def test_encodings(encoding, ending):
    assert decode(TEXT.replace("\n", ending).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    "data", [b"%PDF-1.7", b"PK\3\4\0", "x".encode("utf-16-le"), b"\0\0\0\0x\0\0\0"]
)
def test_other_files_are_refused(data):
    with pytest.raises(ParseError, match="UTF-8"):
        decode(data)


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-32-be", "utf-8", "cp1252"])
@pytest.mark.parametrize("text", ["x² + 1", "½x", ""])
def test_short_files(text, encoding):
    mark = "\ufeff" * (encoding.endswith("be") and bool(text))
    assert decode((mark + text).encode(encoding)) == text
