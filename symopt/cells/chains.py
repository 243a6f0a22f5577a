"""Triangular sets of equations."""

from collections.abc import Iterable, Sequence

from flint import fmpq_mpoly

from symopt.checker.cells import Stratum
from symopt.checker.elimination import Poly, factors, remainder

Links = tuple[tuple[int, int], ...]  # main variables, each with the number of its equation


def initial(p: Poly, variable: int) -> Poly:
    return Poly(p.coefficients(variable)[-1])


def is_solved_for(equation: Poly, variable: int) -> bool:
    return equation.degrees[variable] == 1 and not initial(equation, variable).variables


def reduced(p: fmpq_mpoly, links: Links, known: Stratum) -> Poly:
    return Poly(remainder(p, [(variable, known.equations[k]) for variable, k in links]))


def undecided_factors(p: Poly, known: Stratum) -> list[Poly]:
    """Those that may be zero, the simplest first."""
    loose = (f for f, _ in factors(p) if f not in known.nonzero)
    return sorted(loose, key=lambda f: (f.total_degree, len(f.p)))


def main_variable(p: Poly, choice: Iterable[int], known: Stratum, preferred: Sequence[int]) -> int:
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

    return min(choice, key=awkwardness)
