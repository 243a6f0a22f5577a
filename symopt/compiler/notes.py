"""What a user may not expect about how the input was read."""

from collections.abc import Sequence
from typing import Any

from symopt.compiler.printing import describe

FALSE_NOTE = (
    "A constraint is false whatever the variables are. SymPy may have decided it from the "
    "symbols' assumptions, or because Eq compared a matrix with a number."
)


def float_notes(long_floats: Sequence[Any]) -> tuple[str, ...]:
    if not long_floats:
        return ()
    more = len(set(long_floats)) - 1
    first = long_floats[0]
    shown = repr(float(first)) if first._prec == 53 and float(first) else describe(first)
    subject = f"floats {shown} and {more:,} more were" if more else f"float {shown} was"
    return (
        f"The long {subject} read as written in decimal; "
        "for an exact value, use SymPy's Rational, sqrt or pi.",
    )


def assumption_notes(relations: Sequence[Any]) -> tuple[str, ...]:
    if not relations:
        return ()
    signs = [f"{r.lhs.name} {r.rel_op.replace('==', '=')} 0" for r in relations]
    listing = ", ".join(signs if len(signs) <= 12 else [*signs[:8], "...", signs[-1]])
    return (f"Assumptions on the symbols count as constraints: {listing}.",)


def domain_notes(partial: Sequence[Any]) -> tuple[str, ...]:
    if not partial:
        return ()
    listing = " or ".join(map(describe, partial[:3])) + " or the like" * (len(partial) > 3)
    is_odd = any(part.is_Pow and part.exp.q % 2 for part in partial)
    why = "; as in SymPy, even an odd root of a negative number is not real" * is_odd
    return (f"Any point where {listing} is undefined is left out{why}.",)
