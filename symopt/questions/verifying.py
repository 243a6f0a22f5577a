"""Checking a certificate again."""

import math
import os
from dataclasses import replace
from typing import Any

from symopt.budget import DEFAULT_TIME_LIMIT
from symopt.checker import Verification
from symopt.checker.statement import Statement
from symopt.checking import check_within, read_certificate, read_effort
from symopt.compiler import Problem, build_claim, build_problem, start_budget
from symopt.errors import InputError
from symopt.results import Certificate
from symopt.results.certificates import data_of


def _statement_like(problem: Any, stated: Statement) -> Statement:
    """The statement of a formula, read in the certificate's sense and order of variables."""

    def read(variables: tuple[str, ...] | None) -> Statement:
        if stated.task.startswith("prove"):
            return build_claim(problem, variables=variables).statement
        return build_problem(problem, variables=variables, sense=stated.task).statement

    try:
        return read(stated.variables)
    except InputError:  # it has other variables, or is at fault itself
        return read(None)


def verify(
    certificate: Certificate | str | os.PathLike[str] | dict[str, Any],
    problem: Any = None,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    effort: float = 1,
) -> Verification:
    """Check a certificate from the beginning. The answer is truthy only if it is valid.

    Parameters
    ----------
    certificate
        A `Certificate`, the path of a saved one, or its JSON data as a dict.
    problem
        If given, the certificate must be about exactly this: a `Problem`, such as
        ``result.problem``, or an objective or claim without constraints.
    time_limit
        Seconds, or None. A check that does not end in time is not valid, and says so.
    effort
        Multiplies the limit on work, which keeps a short file from asking for a huge expansion.
        A `Certificate` has been accepted before, and has no such limit.

    Raises
    ------
    CertificateError
        If the file cannot be read, is too large, or is not JSON.

    Examples
    --------
    >>> import symopt as so
    >>> certificate = so.minimize("x^4 - 4x").certificate
    >>> bool(verify(certificate, "x^4 - 4x")), bool(verify(certificate, "x^4 - 5x"))
    (True, False)
    """
    budget, effort = start_budget(time_limit), read_effort(effort)
    if isinstance(certificate, Certificate):
        data, effort = data_of(certificate), math.inf
    elif isinstance(certificate, str | os.PathLike):
        data = read_certificate(certificate)
    elif isinstance(certificate, dict):
        data = certificate
    else:
        kind = type(certificate).__name__
        raise InputError(f"cannot verify a {kind}; pass result.certificate or the path of a file")
    verification = check_within(budget, data, effort)
    if problem is None or not verification:
        return verification
    stated = Statement.read(data["problem"])
    if stated == (
        problem.statement if isinstance(problem, Problem) else _statement_like(problem, stated)
    ):
        return verification
    reason = f"the certificate is about another problem: {verification.claim}"
    return replace(verification, valid=False, claim="", reason=reason)
