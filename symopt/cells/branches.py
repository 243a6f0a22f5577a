"""The state of one case in a search, and a sample of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from flint import arb, fmpq

from symopt.algebra.real_roots import ball_midpoint
from symopt.cells.chains import (
    Links,
)
from symopt.checker.cells import Stratum
from symopt.checker.cylinders import (
    Fibre,
    Sheets,
    SignCondition,
)
from symopt.checker.elimination import (
    Poly,
)

Node = dict[str, Any]  # a step of the checker's rule
Balls = dict[int, arb]


@dataclass(frozen=True)
class Branch:
    """`links` is the triangular set so far, and `pending` are equations to be reduced by it.

    `taken` are the inequalities that count, and `settled` the conditions that need no more care,
    by their kind and number. New equations are solved for a `preferred` variable if that is easy.
    """

    known: Stratum
    links: Links = ()
    pending: tuple[int, ...] = ()
    taken: tuple[int, ...] = ()
    settled: frozenset[tuple[str, int]] = frozenset()
    forced: tuple[int, ...] = ()  # the main variables that the next equations get, if they can
    defined: Links = ()  # the variables that were added, with their definitions
    avoided: tuple[Poly, ...] = ()  # nonzero, which a sample must keep off

    def on(self, p: Poly) -> "Branch":
        """With one more equation, which is taken in at once."""
        return replace(self, known=self.known.on(p)).taking("=", len(self.known.equations))

    def taking(self, kind: str, k: int) -> "Branch":
        pending = (k, *self.pending) if kind == "=" else self.pending
        return replace(self, pending=pending, settled=self.settled | {(kind, k)})

    @property
    def sheets(self) -> Sheets:
        return Sheets([(variable, self.known.equations[k]) for variable, k in self.links])

    @property
    def conditions(self) -> list[SignCondition]:
        signs = (SignCondition.of(self.known.inequalities[k]) for k in self.taken)
        return [*signs, *(SignCondition(1, (f, f)) for f in self.avoided)]

    def open_conditions(self) -> Iterator[tuple[str, int]]:
        known = self.known
        sizes = {"=": len(known.equations), ">=": len(known.inequalities), "or": len(known.clauses)}
        return (
            (kind, k)
            for kind, size in sizes.items()
            for k in range(size)
            if (kind, k) not in self.settled
        )


@dataclass(frozen=True)
class Sample:
    """A solution of a branch's equations and taken inequalities."""

    branch: Branch
    fibre: Fibre
    balls: Balls
    bits: int

    def approximation(self) -> dict[int, fmpq]:
        return self.fibre.values | {i: ball_midpoint(ball) for i, ball in self.balls.items()}
