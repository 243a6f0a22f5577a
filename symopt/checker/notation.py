"""How numbers and polynomials are written in a certificate, and strict readers for them."""

import json
import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from .polynomials import Monomial, Rational, Terms, rational
from .work import length, spend, spend_on_monomials

MAX_DEGREE = 10_000
MAX_DIGITS = 1_000_000
_SHORT = 640  # Python can be set to refuse longer integers to or from decimal text
_NUMBER = re.compile(r"(-?)([0-9]+)(?:/([0-9]+))?")
_POWER = re.compile(r"x([0-9]{1,9})(?:\^([0-9]{1,9}))?")


class Rejected(Exception):
    """The certificate proves nothing; the message says why."""


class Unreadable(Exception):
    """There is nothing to check, or nothing to check it with; the message gives the remedy."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def require_flint(what: str) -> None:
    if rational.__module__ == "fractions":
        raise Unreadable(f"checking {what} needs python-flint; install it")


def _shown(data: Any) -> str:
    """Bad data for a message. Only the simplest is printed, since printing can itself fail."""
    is_simple = isinstance(data, str | float) or (isinstance(data, int) and abs(data) < 10**60)
    return f"{data!a:.60}" if is_simple else f"a value of type {type(data).__name__}"


def parse_json(content: bytes) -> Any:
    """JSON in UTF-8, -16 or -32. Duplicate keys would let two readers see two proofs."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            raise ValueError("an object repeats a key")
        return fields

    text = content.decode(json.detect_encoding(content))
    # Pasting from a page leaves these indents. No string in JSON goes on to another line.
    return json.loads(re.sub("(?m)^[ \t\xa0]+", "", text), object_pairs_hook=unique)


def read_fields(data: Any, what: str, names: str, optional: str = "") -> dict[str, Any]:
    """An object with all of `names`, any of `optional`, and nothing that would go unread."""
    require(isinstance(data, dict), f"{what} must be an object")
    for name in names.split():
        require(name in data, f"{what} lacks its part {name!r}")
    known = f"{names} {optional}".split()
    for name in data:
        if name not in known:
            raise Rejected(f"{what} has an unknown part {_shown(name)}")
    return dict(data)


def read_list(data: Any, what: str, length: int | None = None) -> list[Any]:
    require(isinstance(data, list), f"{what} must be a list")
    require(length is None or len(data) == length, f"{what} must have {length} entries")
    return list(data)


def read_choice(data: Any, what: str, choices: Sequence[str]) -> str:
    known = isinstance(data, str) and data in choices
    require(known, f"{what} must be one of {', '.join(choices)}")
    return str(data)


def read_index(data: Any, count: int, what: str) -> int:
    if type(data) is not int or not 0 <= data < count:
        raise Rejected(f"{what} must be an index below {count}")
    return data


def read_indices(data: Any, count: int, what: str) -> tuple[int, ...]:
    return tuple(read_index(i, count, f"each of {what}") for i in read_list(data, what))


def _from_digits(digits: str) -> int:
    if len(digits) <= _SHORT:
        return int(digits)
    half = len(digits) // 2
    return int(_from_digits(digits[:-half]) * 10**half + _from_digits(digits[-half:]))


def _to_digits(n: int) -> str:
    if n.bit_length() <= 3 * _SHORT:
        return str(n)
    half = n.bit_length() * 3 // 20
    high, low = divmod(n, 10**half)
    return _to_digits(high) + _to_digits(low).zfill(half)


def read_number(data: Any) -> Rational:
    """A string such as "-3/4". JSON's own numbers are floats to many readers."""
    match = _NUMBER.fullmatch(data) if isinstance(data, str) and len(data) <= MAX_DIGITS else None
    if match is None:
        raise Rejected(f'a number must be a string such as "-3/4", not {_shown(data)}')
    spend(length(3 * len(data)) ** 2 / 8)
    minus, top, bottom = match.groups()
    numerator, denominator = _from_digits(top), _from_digits(bottom) if bottom else 1
    require(denominator, "a number has the denominator 0")
    return rational(-numerator if minus else numerator, denominator)


def write_number(value: Rational | int) -> str:
    top, bottom = int(value.numerator), int(value.denominator)
    text = "-" + _to_digits(-top) if top < 0 else _to_digits(top)
    return text if bottom == 1 else f"{text}/{_to_digits(bottom)}"


def _read_monomial(text: Any, count: int) -> Monomial:
    indices: list[int] = []
    require(isinstance(text, str), "a monomial must be a string")
    for power in text.split("*") if text != "1" else ():
        match = _POWER.fullmatch(power)
        if match is None:
            raise Rejected(f'a monomial must look like "x0^2*x3" or "1", not {_shown(text)}')
        index, exponent = int(match[1]), int(match[2] or 1)
        if index >= count or len(indices) + exponent > MAX_DEGREE:
            raise Rejected(f"{_shown(text)} has an unknown variable or a degree over {MAX_DEGREE}")
        spend_on_monomials(exponent)
        indices += [index] * exponent
    return tuple(sorted(indices))


def write_monomial(monomial: Monomial, names: Sequence[str] | None = None) -> str:
    powers = []
    for index, run in groupby(monomial):
        name, exponent = f"x{index}" if names is None else names[index], len(list(run))
        powers.append(name if exponent == 1 else f"{name}^{exponent}")
    return "*".join(powers) or "1"


def read_polynomial(data: Any, count: int) -> Terms:
    """An object such as {"x0^2*x1": "-3/4", "1": "2"}, in `count` variables."""
    require(isinstance(data, dict), "a polynomial must be an object of monomials and numbers")
    terms = {_read_monomial(m, count): read_number(c) for m, c in data.items()}
    require(len(terms) == len(data), "a polynomial repeats a monomial")
    return {m: c for m, c in terms.items() if c}


def read_polynomials(data: Any, count: int, what: str, length: int | None = None) -> list[Terms]:
    return [read_polynomial(p, count) for p in read_list(data, what, length)]


def write_polynomial(p: Terms) -> dict[str, str]:
    return {write_monomial(m): write_number(c) for m, c in p.items()}
