"""A certificate: saving it, and reading its identity as SymPy."""

import json
import math
import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy

from symopt.budget import DEFAULT_TIME_LIMIT
from symopt.budget import Budget
from symopt.checker import Verification, read_file, verify_data
from symopt.checker.claims import FORMAT, VERSION
from symopt.checker.statement import Statement
from symopt.checker.work import read_effort
from symopt.compiler import Problem, start_budget
from symopt.display.documents import Paragraph
from symopt.errors import CertificateError
from symopt.results.arguments import argument
from symopt.results.expansions import Expansion, Square, read_expansion
from symopt.results.explained import Explained
from symopt.results.saving import write_whole


@dataclass(frozen=True, repr=False)
class Certificate(Explained):
    """An exact proof that the checker accepted. `claim` says, in words, what it proves.

    Examples
    --------
    >>> import symopt as so
    >>> certificate = so.minimize("x^4 - 4x").certificate
    >>> certificate.claim
    'the inf of x^4 - 4*x lies in [-3, -3]'
    >>> sympy.expand(sum(w * base**2 * factor for w, base, factor in certificate.squares()))
    x**4 - 4*x + 3
    """

    problem: Problem
    claim: str
    _data: dict[str, Any] = field(hash=False)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        time_limit: float | None = DEFAULT_TIME_LIMIT,
        effort: float = 1,
    ) -> "Certificate":
        """Read a saved certificate and check it again. The options are those of `verify`."""
        budget, data = start_budget(time_limit), read_file(path)
        verification = verify_data(data, effort=read_effort(effort), budget=budget)
        if not verification:
            raise CertificateError(f"{path} is no valid certificate: {verification.reason}")
        return cls(
            Problem.from_statement(Statement.read(data["problem"])), verification.claim, data
        )

    def to_json(self) -> str:
        """The text that `save` writes."""
        parts = (f"{json.dumps(key)}: {json.dumps(part)}" for key, part in self._data.items())
        return "{\n" + ",\n".join(parts) + "\n}\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate as JSON. The file appears whole or not at all."""
        try:
            write_whole(path, self.to_json().encode("ascii"))
        except (OSError, TypeError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise CertificateError(
                f"cannot write {path}: {cause}; choose a file in a folder you can write to"
            ) from None

    @cached_property
    def _expansion(self) -> Expansion:
        return read_expansion(self.problem, self._data)

    def squares(self) -> list[Square]:
        """Triples (weight, base, factor) whose ``weight * base**2 * factor`` sum to the identity.

        The sum is ``denominator * (f - lower)``, or ``denominator * (upper - f)`` for a maximum,
        modulo the equalities. Raises `CertificateError` if the proof is not one identity.
        """
        return list(self._expansion.squares)

    @property
    def denominator(self) -> sympy.Expr:
        """The nonnegative polynomial that multiplies the bound in the identity; often 1."""
        return self._expansion.denominator

    def identity(self) -> sympy.Eq:
        """The identity as an unevaluated equation, with the equalities' cofactors."""
        return self._expansion.equation()

    def _title(self) -> str:
        return "Certificate, accepted by the checker"

    def _steps(self) -> list[Paragraph]:
        return argument(self.problem, self._data, lambda: self._expansion)

    def _summary(self) -> list[Paragraph]:
        return self._steps()

    def __repr__(self) -> str:
        return f"<Certificate: {self.claim}>"


def certify(
    problem: Problem, claim: dict[str, Any], proof: dict[str, Any], budget: Budget | None = None
) -> Certificate | Verification:
    """Put a proof to the checker. Returns the certificate, or the checker's refusal."""
    statement = problem.statement.write()
    data = {
        "format": FORMAT,
        "version": VERSION,
        "problem": statement,
        "claim": claim,
        "proof": proof,
    }
    verification = verify_data(data, problem.statement, effort=math.inf, budget=budget)
    return Certificate(problem, verification.claim, data) if verification else verification


def data_of(certificate: Certificate) -> dict[str, Any]:
    return certificate._data
