"""The rules of cylindrical decomposition."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from symopt.checker.notation import write_number, write_polynomial
from symopt.checker.polynomials import Rational, Terms
from symopt.checker.refutations import System
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.proofs.nodes import ProofStep, Refutation, Rule, Scope, WitnessRule


def _count_steps(node: Any, counts: Counter[str]) -> Counter[str]:
    counts[
        next(
            (name for name in ("zeros", "absurd", "clause", "scale", "define") if name in node),
            "lift",
        )
    ] += 1
    following = [node[part] for part in ("otherwise", "then") if part in node]
    for child in [*(case for _, case in node.get("zeros", ())), *node.get("cases", ()), *following]:
        _count_steps(child, counts)
    return counts


@dataclass(frozen=True)
class CellProof(Refutation, rule="cells"):
    """The `tree` numbers the conditions of `system` in their own order, with `spare` variables."""

    system: System
    spare: int
    tree: Rule

    def write(self, scope: Scope) -> Rule:
        return {
            "rule": "cells",
            "variables": self.system.count,
            "spare": self.spare,
            "conditions": [scope.number(c) for c in self.system.conditions],
            "clauses": [scope.clauses.index(clause) for clause in self.system.clauses],
            "tree": self.tree,
        }

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        counts = _count_steps(rule["tree"], Counter())
        ways = ["by homogeneity, one form can be set to 1, -1 or 0"] * (counts["scale"] > 0)
        ways += ["where the variables differ, their symmetric functions serve as coordinates"] * (
            counts["define"] > 0
        )
        if ways:
            yield say("The variables are first made fewer: ", *listed([way] for way in ways), ".")
        cases = counts["lift"] + counts["absurd"]
        if cases > 1:
            yield say(
                f"According to which conditions and derivatives are zero, there are {cases} cases. ",
                f"In {counts['absurd']} of them the equations contradict the other conditions outright."
                * (counts["absurd"] > 0),
            )
        if counts["lift"]:
            yield say(
                "In each other case, the" if cases > 1 else "The",
                " solutions would fill an open piece of a smooth set. Resultants and discriminants cut "
                "that set into cells, on each of which no condition changes its sign (a cylindrical "
                "decomposition). At one exact point of each cell, some condition fails: a contradiction.",
            )
        elif cases == 1:
            yield say("The equations contradict the other conditions.")


@dataclass(frozen=True)
class SheetWitness(WitnessRule, rule="sheet"):
    """A smooth set of feasible points, which reaches under every level in one gap."""

    main: Sequence[int]
    equations: Sequence[Terms]
    signed: Sequence[Terms]
    order: Sequence[int]
    sample: Sequence[Rational]
    branch: int
    bits: int

    def write(self) -> Rule:
        return {
            "rule": "sheet",
            "main": list(self.main),
            "equations": [write_polynomial(p) for p in self.equations],
            "signed": [write_polynomial(p) for p in self.signed],
            "order": list(self.order),
            "sample": [write_number(c) for c in self.sample],
            "branch": self.branch,
            "bits": self.bits,
        }

    @staticmethod
    def explain(rule: Rule, variables: Sequence[sympy.Expr]) -> list[Piece]:
        return [
            "A cylindrical decomposition, with a level above the objective as its first variable, has "
            "a cell of feasible points over a whole interval of levels. Exact signs show this"
        ]
