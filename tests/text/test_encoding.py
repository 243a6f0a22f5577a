"""Files as editors and shells save them."""

import pytest

from symopt.compiler.text import decode
from symopt.errors import ParseError

TEXT = "# café\nx² – 2·x\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"],
)
def test_encodings(encoding, ending):
    assert decode(TEXT.replace("\n", ending).encode(encoding)) == TEXT


@pytest.mark.parametrize("data", [b"%PDF-1.7", b"\x81\x8d", b"\xff\xfex", b"\0\0\0\0x\0\0\0"])
def test_other_files_are_refused(data):
    with pytest.raises(ParseError, match="UTF-8"):
        decode(data)
