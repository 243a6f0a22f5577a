"""Checking a certificate from its file or its data."""

import json
import math
import os
from dataclasses import dataclass
from typing import Any

from symopt.budget import Budget, OutOfTime
from symopt.checker.claims import check
from symopt.checker.notation import Rejected, parse_json
from symopt.checker.sentences import describe
from symopt.checker.statement import Statement
from symopt.checker.work import TooCostly, metered
from symopt.errors import CertificateError

MAX_BYTES = 100_000_000


@dataclass(frozen=True)
class Verification:
    """The checker's answer; truthy only when `valid`.

    `claim` is what was proved, in words, and `reason` is why nothing was.
    """

    valid: bool
    claim: str = ""
    reason: str = ""

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return f"valid: {self.claim}" if self.valid else f"invalid: {self.reason}"


def read_file(path: str | os.PathLike[str]) -> Any:
    try:
        with open(os.fspath(path), "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise CertificateError(f"cannot read {path!s:.200}: {cause}; check the path") from None
    if len(content) > MAX_BYTES:
        raise CertificateError(
            f"{path!s:.200} is too large: the limit for a certificate is {MAX_BYTES:,} bytes; "
            "if you trust it, pass its JSON data to symopt.verify"
        )
    try:
        return parse_json(content)
    except MemoryError:
        raise CertificateError(
            f"{path!s:.200} is too large to read in the memory available"
        ) from None
    except (ValueError, RecursionError) as error:
        raise CertificateError(
            f"{path!s:.200} is damaged or is no certificate: it is not valid JSON ({error}); "
            "copy or save it again"
        ) from None


def size_of(data: Any) -> int:
    """In characters, without the layout that an editor may add."""
    try:
        text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    except (TypeError, ValueError):  # the check will name the part that is no JSON
        return 0
    return 0 if "00.0" in text else len(text)  # a stray float such as 1e15 is written out in full


def verify_data(
    data: Any, expected: Statement | None = None, *, effort: float = 1, budget: Budget | None = None
) -> Verification:
    """Check a certificate, and that it is about the `expected` problem if one is given.

    The check may take `effort` times the usual steps, for as long as the `budget` lasts.
    """
    budget = budget or Budget.start(None)
    try:
        with metered(size_of(data) if effort < math.inf else 0, effort, budget):
            statement, claim = check(data)
            sentence = describe(statement, claim)
        if expected is None or statement == expected:
            return Verification(True, sentence)
        reason = f"the certificate is about another problem: {sentence}"
    except Rejected as error:
        reason = str(error)
    except RecursionError:
        reason = "the proof is nested too deeply"
    except MemoryError:
        reason = "the proof is too large to check in the memory available"
    except TooCostly:
        reason = (
            "the proof asks for too large a computation for its size, beyond the limit on work; "
            f"if you trust its source, raise the effort from {effort:g}"
        )
    except OutOfTime:
        reason = f"the check did not end within the time limit of {budget.time_limit:g} s; raise it"
    return Verification(False, reason=reason)
