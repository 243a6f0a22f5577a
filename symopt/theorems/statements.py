"""A statement that can be tested: hypotheses, a conclusion, and a supply of examples."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from symopt.compiler import start_budget
from symopt.display.documents import render, say
from symopt.errors import InputError, UndecidedError
from symopt.theorems.findings import Finding, Report, SearchVerdict
from symopt.theorems.hunting import hunt

__all__ = ["Finding", "Theorem"]


@dataclass(frozen=True, repr=False)
class Theorem:
    """A statement of a paper, or a conjecture of your own.

    Attributes
    ----------
    hypotheses, conclusion
        Functions of the same arguments. The first gives Findings, of which those after the
        first unmet one are not asked for. The second gives one, and runs only if all are met.
    examples
        A function that returns a Hypothesis strategy for dicts of those arguments.
    """

    name: str
    statement: str
    source: str
    hypotheses: Callable[..., Iterable[Finding]]
    conclusion: Callable[..., Finding]
    examples: Callable[[], Any]

    @property
    def arguments(self) -> tuple[str, ...]:
        """The names that `check` takes."""
        return tuple(inspect.signature(self.hypotheses).parameters)

    def check(self, *args: Any, **kwargs: Any) -> Report:
        """Report each hypothesis on this example, and then the conclusion."""
        try:
            inspect.signature(self.hypotheses).bind(*args, **kwargs)
        except TypeError as error:
            raise InputError(f"{error}; {self.name} takes {', '.join(self.arguments)}") from None
        findings: list[Finding] = []
        try:
            for finding in self.hypotheses(*args, **kwargs):
                findings.append(finding)
                if not finding.holds:
                    return Report(self.name, tuple(findings), None)
        except UndecidedError as error:
            return Report(self.name, (*findings, Finding(str(error), None)), None)
        try:
            conclusion = self.conclusion(*args, **kwargs)
        except UndecidedError as error:
            conclusion = Finding(str(error), None)
        return Report(self.name, tuple(findings), conclusion)

    def search(
        self, *, seed: int = 0, time_limit: float | None = 30, max_examples: int | None = None
    ) -> SearchVerdict:
        """Hunt for a counterexample, and shrink it. The clock is read between examples."""
        budget = start_budget(time_limit)
        if max_examples is not None and (type(max_examples) is not int or max_examples < 1):
            raise InputError(f"max_examples={max_examples!r} is no count; give 1 or more")
        if max_examples is None and math.isinf(budget.time_limit):
            raise InputError("this search might never end; give time_limit or max_examples")
        return hunt(self.check, self.examples(), seed, budget, max_examples)

    def __str__(self) -> str:
        call = f"check({', '.join(self.arguments)})"
        return f"{self.name}\n{self.statement}\nSource: {self.source}\nCall: {call}"

    def _repr_markdown_(self) -> str:
        rows = [say(line) for line in str(self).splitlines()[1:]]
        return render(self.name, rows, "markdown", numbered=False)

    def __repr__(self) -> str:
        return f"<Theorem: {self.name}>"
