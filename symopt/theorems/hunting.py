"""The hunt for a counterexample, and its shrinking."""

from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import Any

from symopt.budget import Budget
from symopt.theorems.findings import Report, SearchVerdict
from symopt.theorems.strategies import hypothesis_strategies

_ENDLESS = 10**9


class _Stop(BaseException):
    """Hypothesis would take an `Exception` for a failure, and shrink it."""


def hunt(
    check: Callable[..., Report], examples: Any, seed: int, budget: Budget, most: int | None
) -> SearchVerdict:
    hypothesis_strategies()
    from hypothesis import HealthCheck, Phase, Verbosity, errors, find, settings

    reports: dict[str, Report] = {}
    refuting: list[dict[str, Any]] = []

    def refutes(example: dict[str, Any]) -> bool:
        if budget.remaining <= 0:
            raise _Stop
        key = repr(example)
        if key not in reports:
            reports[key] = check(**example)
            if reports[key].holds is False:
                refuting.append(example)
        return reports[key].holds is False

    options = settings(
        max_examples=most or _ENDLESS,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    with suppress(_Stop, errors.NoSuchExample, errors.Unsatisfiable):
        refuting = [find(examples, refutes, settings=options, random=Random(seed))]
    met = [report.holds for report in reports.values() if report.applicable]
    counts: dict[str, Any] = {"examples_met": len(met), "examples_undecided": met.count(None)}
    if refuting:
        smallest: Any = min(refuting, key=lambda example: len(repr(example)))
        message = "an example meets the hypotheses and not the conclusion"
        return SearchVerdict(False, message, counterexample=smallest, **counts)
    undecided = f", {met.count(None)} of them undecided" if None in met else ""
    message = f"no counterexample among {len(met)} examples that met the hypotheses{undecided}"
    return SearchVerdict(None, f"{message}; that is no proof", **counts)
