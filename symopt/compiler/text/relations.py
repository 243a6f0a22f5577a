"""From chains such as 0 <= x <= 1, and lists such as x, y >= 0, to SymPy relations."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sympy import Basic, Eq, Expr, Ge, Gt, Le, Lt, Ne

from symopt.compiler.text.arithmetic import Value
from symopt.compiler.text.source import Source
from symopt.compiler.text.vocabulary import Token

_RELATIONS = {"<=": Le, "<": Lt, ">=": Ge, ">": Gt, "=": Eq, "!=": Ne}


class Chain(NamedTuple):
    """Formulas with a relation sign between each two, such as 0 <= x <= 1."""

    first: Token
    sides: list[Value]
    signs: list[Token]
    after: Token  # the separator or the end that follows


def spell_out(source: Source, chains: Sequence[Chain]) -> list[Basic]:
    """Return one relation for each two sides.

    None is evaluated: SymPy would drop p >= 0 for a positive p, and turn 1 > 2 into a bare false.
    """
    for chain, following in pairwise(chains):
        _check_shared_range(source, chain, following)
    relations = []
    listed: list[Chain] = []  # the x and y of "x, y, z >= 0"
    for chain in chains:
        if not listed and not isinstance(condition := chain.sides[0].expression, Expr):
            relations.append(condition)
            continue
        if not chain.signs and _is_name(chain, 0) and chain.after.text == ",":
            listed.append(chain)
            continue
        if not chain.signs or (listed and (len(chain.signs) > 1 or not _is_name(chain, 0))):
            listed.append(chain)
            break
        _check_direction(source, chain)
        for member in (*listed, chain):
            sides = [side.expression for side in (member.sides[0], *chain.sides[1:])]
            for sign, (left, right) in zip(chain.signs, pairwise(sides)):
                relations.append(_RELATIONS[sign.text](left, right, evaluate=False))
        listed = []
    if listed:
        raise source.error(
            listed[0].first.start,
            "Expected a relation, but this is a formula",
            "Compare it with something, using <=, >=, <, >, = or !=.",
        )
    return relations


def _is_name(chain: Chain, side: int) -> bool:
    return bool(chain.sides[side].expression.is_Symbol)


def _check_direction(source: Source, chain: Chain) -> None:
    directions = {sign.text[0] for sign in chain.signs}
    if len(chain.signs) > 1 and ("!" in directions or directions >= {"<", ">"}):
        raise source.error(
            chain.signs[1].start,
            "A chain of relations must run in one direction, without !=",
            "Write the relations one by one, with commas between them.",
        )


def _check_shared_range(source: Source, chain: Chain, following: Chain) -> None:
    """Refuse 0 <= x, y <= 1, which papers use for a square and programs for two half-planes."""
    if chain.after.text != "," or len(chain.signs) != 1 or not chain.sides[0].constant:
        return
    if not (_is_name(chain, 1) and _is_name(following, 0)):
        return
    if chain.sides[1] == following.sides[0]:
        return
    direction = chain.signs[0].text[0]
    if direction in "<>" and all(sign.text[0] == direction for sign in following.signs):
        raise source.error(
            chain.after.start,
            "The bounds may hold for one variable each, or for all that are listed",
            "Write 0 <= x <= 1, 0 <= y <= 1, or put a semicolon between separate relations.",
        )
