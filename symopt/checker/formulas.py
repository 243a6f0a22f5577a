"""Elementary functions of one variable on an interval, as data.

A formula is a rational, or a tuple of an operation and its arguments. It means a real
function, which is undefined where one of its parts is, other than a branch that is not taken.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

from .notation import (
    read_choice,
    read_fields,
    read_list,
    read_number,
    require,
    write_number,
)
from .polynomials import Rational, rational

Operation: TypeAlias = tuple[str, *tuple["Formula", ...]]
Formula: TypeAlias = Rational | Operation
End = tuple[Formula, bool]  # a constant, and whether the interval leaves it out

FUNCTIONS = (
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "abs",
)
# ("^", base, rational) is a power; ("if", g, a, b) is a where g >= 0, and b where g < 0.
_ARITIES = {"x": 0, "pi": 0, "undefined": 0, "^": 2, "if": 3, **dict.fromkeys(FUNCTIONS, 1)}


def operands(f: Formula) -> tuple[Formula, ...]:
    return f[1:] if isinstance(f, tuple) else ()


def exponent_of(power: Formula) -> Rational:
    exponent = operands(power)[1]
    assert not isinstance(exponent, tuple)  # `read_formula` admits no other
    return exponent


def read_formula(data: Any) -> Formula:
    if not isinstance(data, list):
        return read_number(data)
    name = read_choice(data[0] if data else None, "an operation", [*_ARITIES, "+", "*"])
    arguments = [read_formula(part) for part in data[1:]]
    require(
        len(arguments) == _ARITIES.get(name, len(arguments) or 1),
        f"{name} has too few or too many arguments",
    )
    require(name != "^" or not isinstance(arguments[1], tuple), "an exponent must be a number")
    return (name, *arguments)


def write_formula(f: Formula) -> Any:
    return [f[0], *map(write_formula, f[1:])] if isinstance(f, tuple) else write_number(f)


def is_constant(f: Formula) -> bool:
    return not isinstance(f, tuple) or (f[0] != "x" and all(map(is_constant, f[1:])))


def substitute(f: Formula, value: Formula) -> Formula:
    """f with `value` for x."""
    if not isinstance(f, tuple):
        return f
    return value if f[0] == "x" else (f[0], *(substitute(part, value) for part in f[1:]))


def signed(f: Formula, sign: int) -> Formula:
    return f if sign > 0 else ("*", rational(-1), f)


def _read_ends(data: Any) -> tuple[End, ...]:
    ends = []
    for entry in read_list(data, "an interval's ends"):
        entry = read_fields(entry, "an end", "at strict")
        ends.append((read_formula(entry["at"]), entry["strict"]))
        require(is_constant(ends[-1][0]), "an end must be a constant")
        require(type(entry["strict"]) is bool, "an end's strictness must be true or false")
    require(ends, "an interval needs both ends")
    return tuple(ends)


@dataclass(frozen=True)
class Elementary:
    """`formula`, where it is defined, above all the `lows` and below all the `highs`."""

    formula: Formula
    lows: tuple[End, ...]
    highs: tuple[End, ...]

    @classmethod
    def read(cls, data: Any) -> "Elementary":
        data = read_fields(data, "an elementary function", "formula lows highs")
        return cls(
            read_formula(data["formula"]), _read_ends(data["lows"]), _read_ends(data["highs"])
        )

    def write(self) -> dict[str, Any]:
        sides = {"lows": self.lows, "highs": self.highs}
        ends = {
            name: [{"at": write_formula(at), "strict": strict} for at, strict in side]
            for name, side in sides.items()
        }
        return {"formula": write_formula(self.formula), **ends}
