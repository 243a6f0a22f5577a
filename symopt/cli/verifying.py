"""The command `verify`, which needs only the checker, and so starts at once."""

from argparse import Namespace
from dataclasses import asdict

from symopt.budget import Budget
from symopt.checking import check_within, read_certificate, read_effort
from symopt.cli.outcome import Exit, Outcome


def verify(options: Namespace) -> Outcome:
    budget, effort = Budget.start(options.time_limit), read_effort(options.effort)
    check = check_within(budget, read_certificate(options.path), effort)
    code = Exit.SUCCESS if check else Exit.REJECTED if check.checked else Exit.UNDECIDED
    return Outcome(code, str(check), asdict(check))
