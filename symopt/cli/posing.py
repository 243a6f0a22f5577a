"""From a command's options to the arguments of its verb."""

import time
from argparse import Namespace
from typing import Any, NamedTuple

from sympy import Symbol

from symopt.cli.inputs import read_formula
from symopt.cli.sections import is_blank, split_sections
from symopt.compiler.text import parse_claim, parse_problem
from symopt.errors import InputError

_AN_INSTANT = 1e-9  # a time limit must be positive


class Posed(NamedTuple):
    """An objective or a claim, its conditions, and the seconds that are left for it."""

    goal: Any
    conditions: list[Any]
    time_limit: float


def pose(options: Namespace) -> Posed:
    """Gather the problem from its text and from the options."""
    names = [*(options.variables or ()), *options.integers]
    goal, conditions = split_sections(read_formula(options), options.command, names)
    # An unset shell variable must not quietly change the problem.
    if any(map(is_blank, options.conditions)):
        option = "--given" if options.command == "prove" else "--subject-to"
        raise InputError(f'{option} is empty. Give a relation, such as "x >= 0".')
    posed = Posed(goal, [*conditions, *options.conditions], options.time_limit)
    return _with_integers(posed, options) if options.integers else posed


def _with_integers(posed: Posed, options: Namespace) -> Posed:
    """Parse here, since the verbs know an integer only by its Symbol."""
    start = time.monotonic()
    integers = [Symbol(name, integer=True) for name in options.integers]
    parse = parse_claim if options.command == "prove" else parse_problem
    goal: Any
    goal, conditions = parse(posed.goal, posed.conditions, options.variables, integers)
    seen = set().union(*(part.free_symbols for part in (goal, *conditions)))
    if absent := [symbol.name for symbol in integers if symbol not in seen]:
        raise InputError(
            f"--integer names {', '.join(absent)}, which the problem does not contain. "
            "Check the spelling."
        )
    return Posed(goal, conditions, max(posed.time_limit - (time.monotonic() - start), _AN_INSTANT))
