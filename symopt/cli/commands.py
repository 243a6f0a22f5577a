"""What each command does. None prints its answer; each returns an Outcome."""

from argparse import Namespace
from collections.abc import Callable

import symopt.examples as examples
import symopt.questions as questions
from symopt.cli.outcome import Exit, Outcome
from symopt.cli.posing import pose
from symopt.cli.records import number, result_record, verdict_record
from symopt.errors import CertificateError
from symopt.results import Certificate, Result

_VERDICT_CODES = {True: Exit.SUCCESS, False: Exit.REJECTED, None: Exit.UNDECIDED}


def _optimize(options: Namespace) -> Outcome:
    verb = questions.minimize if options.command == "minimize" else questions.maximize
    objective, constraints, time_limit = pose(options)
    result = verb(
        objective,
        constraints,
        variables=options.variables,
        digits=options.digits,
        certify=options.certify,
        method=options.method,
        solver=options.solver,
        time_limit=time_limit,
        seed=options.seed,
    )
    return _with_certificate(_report(result), result.certificate, options.certificate)


def _prove(options: Namespace) -> Outcome:
    claim, given, time_limit = pose(options)
    verdict = questions.prove(
        claim,
        given,
        variables=options.variables,
        solver=options.solver,
        time_limit=time_limit,
        seed=options.seed,
    )
    answer = Outcome(_VERDICT_CODES[verdict.holds], str(verdict), verdict_record(verdict))
    return _with_certificate(answer, verdict.certificate, options.certificate)


def _verify(options: Namespace) -> Outcome:
    check = questions.verify(options.path)
    data = {"valid": check.valid, "claim": check.claim, "reason": check.reason}
    if check.valid:
        return Outcome(Exit.SUCCESS, f"valid: {check.claim}", data)
    return Outcome(Exit.REJECTED, f"invalid: {check.reason}", data)


def _demo(_: Namespace) -> Outcome:
    example = examples.get("Q38")
    result = questions.minimize(example.expression, variables=example.variables)
    code, report, data, _error = _report(result)
    lines = [f"Problem {example.name} of Qi, Wan and Yang, SIAM J. Optim. 15(1), 2004.", "", report]
    if code is Exit.SUCCESS:
        lines += [
            "",
            f"Printed in the paper:   {example.printed_optimum:.2f}, a local minimum",
            f"Proved global minimum:  {result.value}",
        ]
    data |= {"example": example.name, "printed_optimum": number(example.printed_optimum)}
    return Outcome(code, "\n".join(lines), data)


def _report(result: Result) -> Outcome:
    code = Exit.UNDECIDED if result.status == "undecided" else Exit.SUCCESS
    return Outcome(code, str(result), result_record(result))


def _with_certificate(
    answer: Outcome, certificate: Certificate | None, path: str | None
) -> Outcome:
    """Save the certificate if asked to. A failure is reported beside the answer, not instead."""
    answer = answer._replace(data=answer.data | {"certificate": None})
    if path is None:
        return answer
    if certificate is None:
        return answer._replace(
            text=f"{answer.text}\nNothing was proved, so {path} was not written."
        )
    try:
        certificate.save(path)
    except (OSError, CertificateError) as error:
        return answer._replace(code=Exit.BAD_INPUT, error=error)
    return answer._replace(
        text=f"{answer.text}\nCertificate saved to {path}.",
        data=answer.data | {"certificate": path},
    )


COMMANDS: dict[str, Callable[[Namespace], Outcome]] = {
    "minimize": _optimize,
    "maximize": _optimize,
    "prove": _prove,
    "verify": _verify,
    "demo": _demo,
}
