"""The ends of the interval that linear constraints on one variable cut out."""

from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq

from symopt.budget import undisturbed
from symopt.checker.formulas import End, Formula, is_constant
from symopt.compiler.elementary.operations import ONE, ZERO, X, minus, negative, over, plus, times
from symopt.compiler.elementary.reading import FormulaReader
from symopt.compiler.elementary.writing import formula_to_expr
from symopt.compiler.printing import describe
from symopt.compiler.relations import sides
from symopt.errors import InputError

Ends = tuple[End, ...]
_EMPTY = ((ONE, False),), ((ZERO, False),)


class NoInterval(Exception):
    """Why the constraints do not describe a bounded interval."""


def read_interval(
    relations: Sequence[Any], x: sympy.Symbol, reader: FormulaReader
) -> tuple[Ends, Ends]:
    """The lower ends and the upper ends. A false relation gives the interval from 1 to 0."""
    lows: list[End] = []
    highs: list[End] = []
    empty, obstacle = False, None
    for relation in relations:
        greater, smaller, kind = sides(relation)
        line = _line(minus(reader.read(greater), reader.read(smaller)))
        if line is None:
            obstacle = obstacle or f"the constraint {describe(relation)} is not linear in {x}"
            continue
        slope, offset = line
        direction = _sign(slope, relation)
        if not direction:
            sign = _sign(offset, relation)
            empty |= not {">=": sign >= 0, ">": sign > 0, "=": sign == 0, "!=": sign != 0}[kind]
        elif kind == "!=":
            obstacle = obstacle or f"the constraint {describe(relation)} removes a single point"
        else:
            end = (ZERO if offset == ZERO else over(negative(offset), slope), kind == ">")
            if direction > 0 or kind == "=":
                lows.append(end)
            if direction < 0 or kind == "=":
                highs.append(end)
    if empty:
        return _EMPTY
    if obstacle:
        raise NoInterval(obstacle)
    if missing := [side for side, ends in (("lower", lows), ("upper", highs)) if not ends]:
        raise NoInterval(f"{x} has no {' or '.join(missing)} bound")
    return tuple(dict.fromkeys(lows)), tuple(dict.fromkeys(highs))


def _line(f: Formula) -> tuple[Formula, Formula] | None:
    """The constants (a, b) with f = a x + b, if f is written as such a function."""
    if not isinstance(f, tuple) or is_constant(f):
        return ZERO, f
    if f == X:
        return ONE, ZERO
    if f[0] == "+":
        lines = [line for line in map(_line, f[1:]) if line]
        if len(lines) == len(f) - 1:
            return plus(*(a for a, _ in lines)), plus(*(b for _, b in lines))
    if f[0] == "*":
        varying, *others = sorted(f[1:], key=is_constant)
        if all(map(is_constant, others)) and (line := _line(varying)):
            a, b = line
            return times(a, *others), ZERO if b == ZERO else times(b, *others)
    return None


def _sign(constant: Formula, relation: Any) -> int:
    if isinstance(constant, fmpq):
        return int(constant > 0) - int(constant < 0)
    try:
        with undisturbed():
            exact = formula_to_expr(constant, sympy.Dummy()).doit()
            value = exact.evalf(20, strict=True)
    except (ArithmeticError, TypeError, ValueError):
        exact = value = sympy.nan
    if exact is sympy.S.Zero:
        return 0
    if not value.is_Float or value.is_zero:
        raise InputError(
            f"a constant in the constraint {describe(relation)} is not real, or too close to 0 "
            "for its sign to be told; write the constraint as x >= a or x <= b"
        )
    return 1 if value > 0 else -1
