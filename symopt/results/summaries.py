"""How the subject packages' answers print: a title, and a row for each of the main fields."""

from typing import Any, ClassVar

import numpy as np
import sympy

from symopt.display.documents import Paragraph, Piece, say
from symopt.display.formulas import typeset
from symopt.results.explained import Explained, Typeset
from symopt.results.frozen import Frozen
from symopt.results.reports import bounds_text, number_text, table

_SHOWN_ENTRIES = 8


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim > 1 and value.size > _SHOWN_ENTRIES**2:
        return f"an array of shape {value.shape}"
    if isinstance(value, np.ndarray | tuple):
        more = [f"... ({len(value):,} in all)"] * (len(value) > _SHOWN_ENTRIES)
        return f"({', '.join([*map(_text, value[:_SHOWN_ENTRIES]), *more])})"
    if isinstance(value, sympy.Expr):
        return number_text(value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _piece(value: Any) -> Piece:
    return typeset(value) if isinstance(value, sympy.Expr) else _text(value)


class Summarized(Typeset, Frozen):
    """Prints the attributes named in `_shown`, except those that are None."""

    _heading: ClassVar[str]
    _shown: ClassVar[tuple[str, ...]]

    def _rows(self) -> list[tuple[str, Any]]:
        rows = ((name.replace("_", " "), getattr(self, name)) for name in self._shown)
        return [(label, value) for label, value in rows if value is not None]

    def _title(self) -> str:
        return self._heading

    def _summary(self) -> list[Paragraph]:
        return [say(f"{label}: ", _piece(value)) for label, value in self._rows()]

    def __str__(self) -> str:
        rows = [(label, _text(value)) for label, value in self._rows()]
        return f"{self._title()}\n{table(rows)}"


class Certifiable(Summarized, Explained):
    """An answer in floats that has proved bounds too, if ``certify=True`` asked for them."""

    status: Any
    lower: sympy.Expr
    upper: sympy.Expr
    certificate: Any

    def _rows(self) -> list[tuple[str, Any]]:
        if self.certificate is None:
            return [("status", f"{self.status}: no bound is proved"), *super()._rows()]
        bounds = bounds_text(self.lower, self.upper)
        return [("status", self.status), ("bounds", bounds), *super()._rows()]

    def _steps(self) -> list[Paragraph]:
        if self.certificate is None:
            return [*self._summary(), say("No certificate comes with this answer.")]
        return list(self.certificate._steps())
