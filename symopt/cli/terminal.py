"""Writing to streams that may be closed, or unable to show mathematical signs."""

import contextlib
import os
from typing import TextIO

_PLAIN = str.maketrans(
    {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "−": "-", "…": "...", "·": "*", "∞": "oo"}
)


def write(text: str, stream: TextIO | None) -> OSError | None:
    """Print `text`, and return the error if that fails. A reader who has left is no error."""
    if stream is None or not text:
        return None
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.translate(_PLAIN).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # Python flushes the stream again on exit, and would report that failure itself.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), stream.fileno())
        return None if isinstance(error, BrokenPipeError) else error
    return None
