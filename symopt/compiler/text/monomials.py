"""Plain terms such as 2.5*x1^2*x3, which make up nearly all of a long text.

Each is scanned as one token, only for speed and memory. So the pattern admits nothing whose
reading depends on its neighbours: no run of letters, no e or i, and a sign on either side.
"""

import re

_NUMBER = r"[0-9]{1,30}+(?:\.[0-9]{1,30}+)?+(?:[eE][-+][0-9]{1,2}+)?+"
_INDEX = r"(?:_?[0-9]{1,9}+|_\{[0-9]{1,9}\})"
_NAME = rf"(?:[a-df-hk-zA-DF-HJ-Z]{_INDEX}?+)"
_POWER = r"(?:(?:\^|\*\*)[0-9]{1,4}+|\^\{[0-9]{1,4}\})"
_TIMES = r"(?:\ ?\*(?!\*)\ ?|\ )"
_DIVISOR = r"(?:/[1-9][0-9]{0,29}+)"

MONOMIAL = rf"""
    (?: {_NUMBER} (?:{_DIVISOR}(?=\ ?\*))?+ {_TIMES}?+ )?+
    {_NAME} (?: (?:{_POWER}{_TIMES}?+|{_TIMES}) {_NAME} ){{0,40}}+ {_POWER}?+
    (?: (?<![\^*]1) {_DIVISOR} )?+
    (?= [\ \n]*+ [-+] )
"""
_FACTOR = re.compile(rf"{_NAME}{_POWER}?|{_NUMBER}|{_DIVISOR}")
_NAMES = re.compile(_NAME)
_SPACED = re.compile(r"[^*] [a-zA-Z]")


def factors(monomial: str) -> list[str]:
    """Cut a term into its factors.

    >>> factors("2.5*x1**2 y/3")
    ['2.5', 'x1**2', 'y', '/3']
    """
    return _FACTOR.findall(monomial)


def base_and_exponent(factor: str) -> tuple[str, str]:
    """The exponent is empty if there is none."""
    base, _, exponent = factor.replace("**", "^").partition("^")
    return base, exponent.strip("{}")


def names(monomials: str) -> list[str]:
    """List every use of a name in terms that spaces separate."""
    return _NAMES.findall(monomials)


def has_spaced_product(monomial: str) -> bool:
    return _SPACED.search(monomial) is not None
