"""Checking a certificate from its file or its data."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symopt.checker.claims import check
from symopt.checker.notation import Rejected, parse_json
from symopt.checker.sentences import describe
from symopt.checker.statement import Statement
from symopt.errors import CertificateError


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
        return parse_json(Path(path).read_bytes())
    except OSError as error:
        cause = error.strerror or error
        raise CertificateError(f"cannot read {path!s:.200}: {cause}; check the path") from None
    except (ValueError, RecursionError) as error:
        raise CertificateError(
            f"{path!s:.200} is damaged or is no certificate: it is not valid JSON ({error}); "
            "copy or save it again"
        ) from None


def verify_data(data: Any, expected: Statement | None = None) -> Verification:
    """Check a certificate, and that it is about the `expected` problem if one is given."""
    try:
        statement, claim = check(data)
        sentence = describe(statement, claim)
    except Rejected as error:
        return Verification(False, reason=str(error))
    except RecursionError:
        return Verification(False, reason="the proof is nested too deeply")
    except MemoryError:
        return Verification(False, reason="the proof is too large to check in the memory available")
    if expected is not None and statement != expected:
        return Verification(False, reason=f"the certificate is about another problem: {sentence}")
    return Verification(True, sentence)
