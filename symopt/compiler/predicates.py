"""Boolean combinations of relations, as the checker's predicates in negation normal form."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy

from symopt.checker.statement import ALLOWED_SIGNS, Constraint, Junction, Predicate, Quotient
from symopt.compiler.expansion import rational_value
from symopt.compiler.limits import MAX_COMPARISONS
from symopt.compiler.printing import describe
from symopt.compiler.quotients import QuotientExpander
from symopt.compiler.relations import flatten, settle_infinite, sides
from symopt.errors import InputError

TRUE, FALSE = Junction("and", ()), Junction("or", ())


def joined(kind: str, parts: Iterable[Predicate]) -> Predicate:
    """Flat, and without parts that are plainly true or false."""
    kept: list[Predicate] = []
    for part in parts:
        kept += part.parts if isinstance(part, Junction) and part.kind == kind else [part]
    if (settled := FALSE if kind == "and" else TRUE) in kept:
        return settled
    return kept[0] if len(kept) == 1 else Junction(kind, tuple(kept))


def mapped(predicate: Predicate, change: Callable[[Quotient], Quotient]) -> Predicate:
    if isinstance(predicate, Constraint):
        return Constraint(change(predicate.function), predicate.relation)
    return Junction(predicate.kind, tuple(mapped(part, change) for part in predicate.parts))


def _choice(test: Predicate, then: Predicate, otherwise: Predicate) -> Predicate:
    return joined("or", [joined("and", [test, then]), joined("and", [test.negated(), otherwise])])


def _odd(parts: Sequence[Predicate]) -> Predicate:
    """Each step repeats its operands, so halving the list keeps the size quadratic."""
    if len(parts) < 2:
        return parts[0] if parts else FALSE
    first, second = _odd(parts[: len(parts) // 2]), _odd(parts[len(parts) // 2 :])
    return _choice(first, second.negated(), second)


def _equivalent(parts: Sequence[Predicate]) -> Predicate:
    return joined("or", [joined("and", parts), joined("and", (p.negated() for p in parts))])


_CONNECTIVES: dict[Any, Callable[[Sequence[Predicate]], Predicate]] = {
    sympy.And: lambda parts: joined("and", parts),
    sympy.Or: lambda parts: joined("or", parts),
    sympy.Not: lambda parts: parts[0].negated(),
    sympy.Implies: lambda parts: joined("or", [parts[0].negated(), parts[1]]),
    sympy.ITE: lambda parts: _choice(*parts),
    sympy.Xor: _odd,
    sympy.Equivalent: _equivalent,
}


def read_predicate(
    condition: Any, expander: QuotientExpander, part: Callable[[Any], Predicate] | None = None
) -> Predicate:
    """`part` reads the operands of a connective; by default they are read like the whole."""
    expander.budget.check()
    part = part or (lambda operand: read_predicate(operand, expander))
    if type(condition) in _CONNECTIVES:
        predicate = _CONNECTIVES[type(condition)](list(map(part, condition.args)))
        if len(predicate.functions()) > MAX_COMPARISONS:
            raise InputError(
                f"a condition is too large, with over {MAX_COMPARISONS:,} relations when written "
                "with And and Or alone; nest Xor, Equivalent and ITE less deeply"
            )
        return predicate
    if isinstance(condition, sympy.logic.boolalg.BooleanFunction):
        raise InputError(f"{describe(condition)} cannot be read; write it with &, | and ~")
    return joined("and", [_relation(entry, expander) for entry in flatten(condition)])


def _relation(relation: Any, expander: QuotientExpander) -> Predicate:
    relation, finite_side = settle_infinite(relation)
    if finite_side is not None:  # its symbols and divisors still count
        expander.read(finite_side)
    greater, smaller, kind = sides(relation)
    function = expander.cancel(expander.subtract(expander.read(greater), expander.read(smaller)))
    result: Predicate = Constraint(function, kind.lstrip("!"))
    if (value := rational_value(function)) is not None:
        result = TRUE if (value > 0) - (value < 0) in ALLOWED_SIGNS[kind.lstrip("!")] else FALSE
    return result.negated() if kind == "!=" else result
