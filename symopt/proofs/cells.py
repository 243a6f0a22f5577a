"""The rules of cylindrical decomposition."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy

from symopt.checker.notation import write_number, write_polynomial
from symopt.checker.polynomials import Rational, Terms
from symopt.checker.refutations import System
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.display.formulas import typeset
from symopt.proofs.nodes import ProofStep, Refutation, Rule, Scope, WitnessRule

_SHOWN_ZEROS = 4


def _nodes(node: Rule) -> Iterator[Rule]:
    yield node
    following = [node[part] for part in ("otherwise", "then") if part in node]
    for child in [*(case for _, case in node.get("zeros", ())), *node.get("cases", ()), *following]:
        yield from _nodes(child)


def _explain_coordinates(nodes: list[Rule], step: ProofStep) -> Iterator[Paragraph]:
    if any("scale" in node for node in nodes):
        first = nodes[0].get("form")
        form = typeset(step.expression(step.read(first))) if first else "one form"
        yield say(
            "The conditions are homogeneous, so scale the point until ", form, " is 1, -1 or 0."
        )
    if any("define" in node for node in nodes):
        yield say("New coordinates, which are polynomials in the old ones, simplify some cases.")


def _explain_cases(nodes: list[Rule], step: ProofStep) -> Iterator[Piece]:
    """What tells the cases apart."""
    if any("clause" in node for node in nodes):
        yield "by which alternatives hold" + ", and " * any("zeros" in node for node in nodes)
    zeros = list({str(p): p for node in nodes for p, _ in node.get("zeros", ())}.values())
    if len(zeros) > _SHOWN_ZEROS or (zeros and any("define" in node for node in nodes)):
        yield "by which factors, leading coefficients and derivatives are zero"
    elif zeros:
        yield "by whether "
        yield from listed([typeset(step.expression(step.read(p)))] for p in zeros)
        yield " is zero" if len(zeros) == 1 else " are zero"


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
        nodes = list(_nodes(rule["tree"]))
        divided, sampled = (sum(part in node for node in nodes) for part in ("absurd", "order"))
        yield from _explain_coordinates(nodes, step)
        if divided + sampled > 1 and (how := list(_explain_cases(nodes, step))):
            yield say(f"There are {divided + sampled} cases, ", *how, ".")
        if divided:
            where = f"In {divided} of the cases, division" if sampled else "Division"
            yield say(where, " by the equations shows a contradiction.")
        if sampled:
            where = "In any other case, the" if divided else "In each case, the"
            yield say(
                where if divided + sampled > 1 else "The",
                " point could move a little and still meet the conditions. So it may be taken "
                "in an open cell of a cylindrical decomposition, on which no condition changes "
                "its sign. But exact signs at one sample of each cell show that some condition "
                "fails there: a contradiction.",
            )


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
            "Take a level as one more variable, and follow a cell of a cylindrical decomposition "
            "on which the objective beats that level. Exact signs at one sample show that the "
            "cell is feasible"
        ]
