"""A text with its role in the call, and errors that point into it."""

import unicodedata
from dataclasses import dataclass

from symopt.errors import ParseError

_CONTEXT = 36  # characters shown on either side of the caret


@dataclass(frozen=True, eq=False)
class Source:
    """One text of a call, with lines that end in a bare line feed."""

    text: str
    role: str  # how messages refer to it, such as "constraint 2"
    part: tuple[int, int] | None = None  # if only a section of the text is to be read

    @property
    def span(self) -> tuple[int, int]:
        return self.part or (0, len(self.text))

    def decimal_comma(self, position: int) -> ParseError:
        return self.error(
            position,
            "A comma between digits may be a decimal comma or a thousands separator",
            "Write 1.5 or 1500; put a space after a comma that separates constraints, "
            "arguments or ends.",
        )

    def error(self, position: int, cause: str, remedy: str) -> ParseError:
        """Return an error that shows the line around `position`, with a caret under it."""
        start = self.text.rfind("\n", 0, position) + 1
        end = self.text.find("\n", position)
        end = len(self.text) if end < 0 else end
        left, right = max(start, position - _CONTEXT), min(end, position + _CONTEXT)
        before = "..." * (left > start) + _printable(self.text[left:position])
        after = _printable(self.text[position:right]) + "..." * (right < end)
        place = f"column {position - start + 1}"
        if "\n" in self.text.rstrip():
            line = self.text.count("\n", 0, position) + 1
            place = f"line {line}, {place}"
        caret = " " * _width(before) + "^"
        return ParseError(
            f"{cause} ({self.role}, {place}):\n    {before}{after}\n    {caret}\n{remedy}"
        )


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _width(text: str) -> int:
    """Count the columns that a terminal gives to `text`."""
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)
