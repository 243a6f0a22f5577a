"""The rules for an elementary function on an interval, which the checker follows in balls."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy

from symopt.checker.enclosures import ball_arithmetic, rational_hull
from symopt.checker.formulas import Formula, read_formula, write_formula
from symopt.compiler import to_sympy
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.proofs.nodes import ProofStep, Refutation, Rule, Scope, WitnessRule

_SHOWN_CUTS = 8


def roughly(constant: Formula, bits: int) -> str:
    """Six digits of an elementary constant that the checker enclosed at that precision."""
    with ball_arithmetic(bits := max(bits, 30), 0):
        low, high = rational_hull(constant, bits)
    return str(sympy.Float(0 if low <= 0 <= high else to_sympy(low), 6))


@dataclass(frozen=True)
class CrossedEnds(Refutation, rule="ends"):
    bits: int

    def write(self, scope: Scope) -> Rule:
        return {"rule": "ends", "bits": self.bits}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        yield say("The ends of the interval leave no room for it.")


@dataclass(frozen=True)
class ClosedCover(Refutation, rule="cover"):
    """Taylor's theorem bounds the function on each closed cell between two `cuts`."""

    bits: int
    order: int
    cuts: Sequence[Formula]

    def write(self, scope: Scope) -> Rule:
        cuts = list(map(write_formula, self.cuts))
        return {"rule": "cover", "bits": self.bits, "order": self.order, "cuts": cuts}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        cuts = ([roughly(read_formula(cut), rule["bits"])] for cut in rule["cuts"])
        cells = len(rule["cuts"]) - 1
        yield say(
            f"The certificate covers the interval with {cells} cell{'s' * (cells > 1)}, ",
            "cut at about ",
            *listed(cuts, _SHOWN_CUTS),
            ".",
        )
        yield say(
            f"On all cells, Taylor's theorem up to order {rule['order']} encloses the function. ",
            f"The arithmetic is in balls of {rule['bits']} bits, which take in every rounding. ",
            "No enclosure leaves room for such a point.",
        )


@dataclass(frozen=True)
class OpenCover(ClosedCover, rule="open_cover"):
    """The same on open cells, with each cut taken on its own."""

    def write(self, scope: Scope) -> Rule:
        return super().write(scope) | {"rule": "open_cover"}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        yield from ClosedCover.explain(rule, step)
        yield say(
            "Each cut is taken on its own. Where a condition or the excess cancels exactly at a "
            "cut, the sign of its slope gives its sign in the cell."
        )


@dataclass(frozen=True)
class ValueWitness(WitnessRule, rule="value"):
    bits: int
    at: Formula

    def write(self) -> Rule:
        return {"rule": "value", "bits": self.bits, "at": write_formula(self.at)}

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        point = roughly(read_formula(rule["at"]), rule["bits"])
        return [f"Take the point at about {point}. Ball arithmetic shows that it is feasible"]


@dataclass(frozen=True)
class LimitWitness(WitnessRule, rule="limit"):
    """The way from the constant `start` towards the constant `at`."""

    bits: int
    order: int
    at: Formula
    start: Formula

    def write(self) -> Rule:
        ends = {"at": write_formula(self.at), "from": write_formula(self.start)}
        return {"rule": "limit", "bits": self.bits, "order": self.order} | ends

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        at, start = (roughly(read_formula(rule[k]), rule["bits"]) for k in ("at", "from"))
        way = f"Go from about {start} towards about {at}"
        return [f"{way}. Ball arithmetic shows that one continuous branch holds on the way"]
