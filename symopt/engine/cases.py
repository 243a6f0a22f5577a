"""The tree of cases on integer variables, and its translation into one refutation.

Cases are closed before the final bound is known. So each lies beneath a condition 1 >= 0,
which holds the place of the assumption that the objective is under that bound.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq

from symopt.budget import Budget
from symopt.checker.notation import write_number, write_polynomial
from symopt.checker.polynomials import Rational, constant, scale
from symopt.checker.refutations import Condition, System
from symopt.engine.findings import Findings
from symopt.engine.refuting import refute_trivially
from symopt.engine.tasks import Task
from symopt.sos import Proof, multiple, write_identity

PLACEHOLDER: Condition = (constant(1), ">=")


@dataclass(frozen=True)
class Leaf:
    """A closed case. Its findings have no refutation if it is a single point."""

    system: System
    findings: Findings


@dataclass(frozen=True)
class Fork:
    """The variable `index` is under, at or over the integer `value`."""

    index: int
    value: int
    below: "Leaf | Fork"
    at: "Leaf | Fork"
    above: "Leaf | Fork"


def leaves(tree: Leaf | Fork) -> Iterator[Findings]:
    if isinstance(tree, Leaf):
        yield tree.findings
    else:
        for branch in (tree.at, tree.below, tree.above):
            yield from leaves(branch)


def _leaf_proof(leaf: Leaf, task: Task, final: Rational | None, budget: Budget) -> Proof | None:
    found, system, place = leaf.findings, leaf.system, len(task.system.conditions)
    if found.floor is None or final is None:
        return found.refutation
    if found.refutation is None:
        conditions = list(system.conditions)
        conditions[place] = task.objective.below(final)
        return refute_trivially(replace(system, conditions=tuple(conditions)), task.free, budget)
    # Split at the case's own bound: it refutes one side, and the other contradicts the final one.
    terms = [multiple((i,), fmpq(1)) for i in (place, len(system.conditions))]
    terms += [multiple(task.divisors, found.floor - final)] if found.floor > final else []
    on, sides = task.objective.above(found.floor), [found.refutation, write_identity(system, terms)]
    if found.kind == "not_attained":
        on, sides = scale(on, -1), sides[::-1]
    return {"rule": "split", "on": write_polynomial(on), "below": sides[0], "above": sides[1]}


def _proof(tree: Leaf | Fork, task: Task, final: Rational | None, budget: Budget) -> Proof | None:
    budget.check()
    if isinstance(tree, Leaf):
        return _leaf_proof(tree, task, final, budget)
    below, at, above = (_proof(b, task, final, budget) for b in (tree.below, tree.at, tree.above))
    cases = {"below": below, "at": [at], "above": above}
    return {"rule": "integer", "variable": tree.index, "first": write_number(tree.value), **cases}


def write_tree(
    tree: Leaf | Fork, task: Task, final: Rational | None, budget: Budget
) -> Proof | None:
    """The refutation of a value under `final`, or of any feasible point if that is None."""
    proof = _proof(tree, task, final, budget)
    if final is not None:
        return proof
    terms = [multiple((len(task.system.conditions),), fmpq(1)), multiple((), fmpq(1))]
    absurd = write_identity(task.system, terms)
    return {
        "rule": "split",
        "on": write_polynomial(PLACEHOLDER[0]),
        "below": absurd,
        "above": proof,
    }
