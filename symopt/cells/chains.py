"""Triangular sets of equations, and reduction by them with the cofactors that a proof needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq_mpoly

from symopt.checker.cells import Stratum
from symopt.checker.elimination import Poly, factors, pseudo_remainder, times

Links = tuple[tuple[int, int], ...]  # main variables, each with the number of its equation


@dataclass(frozen=True)
class Remainder:
    """``multiplier * p = rest + sum of cofactors[k] * equations[k]``."""

    rest: fmpq_mpoly
    multiplier: fmpq_mpoly
    cofactors: dict[int, fmpq_mpoly]


def initial(p: Poly, variable: int) -> Poly:
    return Poly(p.coefficients(variable)[-1])


def remainder(p: fmpq_mpoly, links: Links, known: Stratum) -> Remainder:
    multiplier, cofactors = known.ring.constant(1), dict[int, fmpq_mpoly]()
    for variable, k in links:
        p, quotient, steps = pseudo_remainder(p, known.equations[k], variable)
        for _ in range(steps):
            unit = initial(known.equations[k], variable).p
            multiplier, cofactors = (
                times(multiplier, unit),
                {j: times(q, unit) for j, q in cofactors.items()},
            )
        if quotient:
            cofactors[k] = quotient
    return Remainder(p, multiplier, cofactors)


def vanishes(p: Poly, links: Links, known: Stratum) -> bool:
    rest = p.p
    for variable, k in links:
        rest = pseudo_remainder(rest, known.equations[k], variable)[0]
    return not rest


def undecided_factors(p: Poly, known: Stratum) -> list[Poly]:
    """Those that may be zero, the simplest first."""
    loose = (f for f, _ in factors(p) if f not in known.nonzero)
    return sorted(loose, key=lambda f: (f.total_degree, len(f.p)))


def main_variable(p: Poly, known: Stratum, preferred: Sequence[int]) -> int:
    """One in which the equation is easily solved, and splits into few cases."""

    def awkwardness(i: int) -> tuple[bool, bool, int, int, int]:
        top = initial(p, i)
        is_solved = p.degrees[i] == 1 and known.is_nonzero(top)
        is_root = (
            not is_solved and len(p.coefficients(i)[0]) + len(top.p) == len(p.p) and i in preferred
        )
        return (
            not (is_solved or is_root),
            i not in preferred and is_root,
            p.degrees[i],
            len(top.p) + top.total_degree,
            -i,
        )

    return min(p.variables, key=awkwardness)
