"""The result that keeps the place of a problem that could not be solved."""

from typing import Any, NoReturn, cast

import sympy

from symopt.compiler import Problem
from symopt.display.documents import Paragraph, say
from symopt.errors import SymoptError, UndecidedError
from symopt.results.outcomes import Result, Status
from symopt.results.phrases import question
from symopt.results.reports import table


class Failure(Result):
    """Undecided, with an `error`. Its `problem` is None if that could not be read."""

    @classmethod
    def of(cls, error: Exception, problem: Problem | None) -> "Failure":
        text = str(error) if isinstance(error, SymoptError) else f"{type(error).__name__}: {error}"
        bounds = -sympy.oo, sympy.oo
        return cls(
            Status.UNDECIDED, cast(Problem, problem), *bounds, None, message=text, error=error
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return self.problem.notes if self.problem else ()

    def exact(self, **_: Any) -> NoReturn:
        self._refuse()

    def plot(self, ax: Any = None, **_: Any) -> NoReturn:
        self._refuse()

    def _refuse(self) -> NoReturn:
        raise UndecidedError(f"this problem was not solved: {self.message}") from self.error

    def _title(self) -> str:
        return "Result: undecided (an error)"

    def _summary(self) -> list[Paragraph]:
        opening = question(self.problem) if self.problem else say("The problem could not be read.")
        # A parser's excerpt and caret mean nothing once they are reflowed.
        lines = [line for line in self.message.splitlines() if not line.startswith("    ")]
        return [opening, say(f"Error: {' '.join(lines)}")]

    def __str__(self) -> str:
        rows = table([("status", str(self.status)), ("error", self.message)])
        return f"{self.problem}\n{rows}" if self.problem else rows

    def __repr__(self) -> str:
        return f"<Result: {self.status}, {type(self.error).__name__}>"
