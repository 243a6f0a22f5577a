"""The command `verify`, which needs only the checker, and so starts at once."""

from argparse import Namespace

from symopt.budget import Budget
from symopt.checker import read_file, verify_data
from symopt.checker.work import read_effort
from symopt.cli.outcome import Exit, Outcome


def verify(options: Namespace) -> Outcome:
    budget, effort = Budget.start(options.time_limit), read_effort(options.effort)
    check = verify_data(read_file(options.path), effort=effort, budget=budget)
    data = {"valid": check.valid, "claim": check.claim, "reason": check.reason}
    return Outcome(Exit.SUCCESS if check else Exit.REJECTED, str(check), data)
