"""One curve or sheet for a separable task, from those of its parts and points of the others."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from symopt.algebra.substitution import support
from symopt.checker.cells import MAX_VARIABLES
from symopt.checker.polynomials import (
    Rational,
    Terms,
    add,
    compose,
    constant,
    multiply,
    product,
    scale,
    variable,
)
from symopt.engine import Point
from symopt.proofs import CurveWitness, ImageWitness, SheetWitness, WitnessRule

Piece = WitnessRule | Point


def _on_curves(pieces: Sequence[Piece], places: Sequence[int]) -> CurveWitness | None:
    curves = [piece for piece in pieces if isinstance(piece, CurveWitness)]
    with_root = [c for c in curves if any(0 in support(p) for p in (c.denominator, *c.coordinates))]
    if any(curve.root != with_root[0].root for curve in with_root):
        return None
    distinct = list({frozenset(c.denominator.items()): c.denominator for c in curves}.values())
    below, row = product(distinct), list[Terms]()
    for piece in pieces:
        if isinstance(piece, CurveWitness):
            others = product(q for q in distinct if q != piece.denominator)
            row += [multiply(p, others) for p in piece.coordinates]
        elif isinstance(piece, tuple):
            row += [scale(below, c) for c in piece]
        else:
            return None
    return CurveWitness([row[at] for at in places], below, (with_root or curves)[0].root)


def _widened(sheet: WitnessRule, own: int, count: int, shift: Rational) -> WitnessRule | None:
    """In `count` variables, of which it uses the first `own`, for an objective plus `shift`."""
    idle = range(own, count)
    if isinstance(sheet, ImageWitness):
        inner = _widened(sheet.inner, own, count, shift)
        return inner and ImageWitness([*sheet.old, *map(variable, idle)], inner)
    if not isinstance(sheet, SheetWitness):
        return None
    images = [*map(variable, range(own)), add(variable(count), constant(-shift))]
    level, *sample = sheet.sample
    return replace(
        sheet,
        signed=[compose(p, images) for p in sheet.signed],
        order=[*sheet.order, *idle],
        sample=[level + shift, *sample, *(fmpq(0) for _ in idle)],
    )


def join_limits(
    pieces: Sequence[Piece], places: Sequence[int], rest: Rational
) -> WitnessRule | None:
    """Variable i is coordinate ``places[i]`` of the `pieces` in a row.

    `rest` is what the objective has besides the parts that move. A sheet can only move alone.
    """
    moving = [piece for piece in pieces if not isinstance(piece, tuple)]
    if all(isinstance(piece, CurveWitness) for piece in moving):
        return _on_curves(pieces, places)
    if len(moving) > 1 or len(places) > MAX_VARIABLES:
        return None
    own, row = len(places) - sum(len(p) for p in pieces if isinstance(p, tuple)), list[Terms]()
    for piece in pieces:
        row += map(constant, piece) if isinstance(piece, tuple) else map(variable, range(own))
    sheet = _widened(moving[0], own, len(places), rest)
    return sheet and ImageWitness([row[at] for at in places], sheet)
