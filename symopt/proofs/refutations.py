"""The rules that lead from one system to others: cases, lemmas and changes of variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from symopt.checker.notation import read_polynomials, write_number, write_polynomial
from symopt.checker.polynomials import Terms, add, constant, scale, variable
from symopt.checker.refutations import (
    Alternative,
    Clause,
    Condition,
    branches,
    negation,
    read_alternatives,
    read_lemmas,
)
from symopt.display.documents import Paragraph, Piece, listed, say
from symopt.proofs.nodes import ProofStep, Refutation, Rule, Scope

Images = Sequence[tuple[Condition, Condition]]  # conditions, each with what it becomes


def _headed(heading: Sequence[Piece], steps: Iterator[Paragraph]) -> Iterator[Paragraph]:
    first = next(steps)
    yield first._replace(pieces=[*heading, *first.pieces])
    yield from steps


def _explain_cases(rule: Rule, step: ProofStep, why: str) -> Iterator[Paragraph]:
    cases = [((step.restored(p), r), then) for (p, r), then in branches(step.system, rule)]
    yield say(f"{why} one of these conditions: ", *listed(step.phrase(c) for c, _ in cases), ".")
    for k, (condition, then) in enumerate(cases, 1):
        case = replace(step.assuming(condition), label=f"{step.label}.{k}".lstrip("."))
        yield from _headed(
            [f"Case {case.label}: ", *step.phrase(condition), ". "], case.steps(then)
        )


@dataclass(frozen=True)
class Split(Refutation, rule="split"):
    """`on` is negative, zero or positive. Without a case `at` zero, that `above` is weak."""

    on: Terms
    below: Refutation
    above: Refutation
    at: Refutation | None = None

    def write(self, scope: Scope) -> Rule:
        rule = {
            "rule": "split",
            "on": write_polynomial(self.on),
            "below": self.below.write(scope.assuming((scale(self.on, -1), ">"))),
            "above": self.above.write(scope.assuming((self.on, ">" if self.at else ">="))),
        }
        return rule | {"at": self.at.write(scope.assuming((self.on, "=")))} if self.at else rule

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        return _explain_cases(rule, step, "Every point meets")


@dataclass(frozen=True)
class IntegerSplit(Refutation, rule="integer"):
    """The variable `index` is under, at or over the integer `value`."""

    index: int
    value: int
    below: Refutation
    at: Refutation
    above: Refutation

    @staticmethod
    def cases(index: int, value: int) -> tuple[Condition, Condition, Condition]:
        x = variable(index)
        return (
            (add(constant(value - 1), x, -1), ">="),
            (add(x, constant(-value)), "="),
            (add(x, constant(-value - 1)), ">="),
        )

    def write(self, scope: Scope) -> Rule:
        cases = zip((self.below, self.at, self.above), self.cases(self.index, self.value))
        below, at, above = (proof.write(scope.assuming(case)) for proof, case in cases)
        head = {"rule": "integer", "variable": self.index, "first": write_number(fmpq(self.value))}
        return head | {"below": below, "at": [at], "above": above}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        return _explain_cases(rule, step, "An integer meets")


@dataclass(frozen=True)
class ClauseSplit(Refutation, rule="clause"):
    """A refutation for each alternative of the `clause`."""

    clause: Clause
    cases: Sequence[Refutation]

    def write(self, scope: Scope) -> Rule:
        scopes = (scope.assuming(*case.conditions, clauses=case.clauses) for case in self.clause)
        cases = [proof.write(inner) for proof, inner in zip(self.cases, scopes)]
        return {"rule": "clause", "clause": scope.clauses.index(self.clause), "cases": cases}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        cases = read_alternatives(step.system, rule)
        yield say(f"The point falls under one of {len(cases)} alternatives.")
        for k, (case, then) in enumerate(cases, 1):
            label, clauses = f"{step.label}.{k}".lstrip("."), step.clauses + case.clauses
            inner = replace(step.assuming(*case.conditions), label=label, clauses=clauses)
            known = listed(map(step.phrase, case.conditions)) or ["one of further alternatives"]
            yield from _headed([f"Case {label}: ", *known, ". "], inner.steps(then))


@dataclass(frozen=True)
class Substitution(Refutation, rule="substitute"):
    """`then` is in the variables `new`, of which the present ones are the polynomials `old`."""

    old: Sequence[Terms]
    new: Sequence[Terms]
    images: Images
    then: Refutation

    def write(self, scope: Scope) -> Rule:
        names = ((image, k) for c, image in self.images if (k := scope.find(c)) is not None)
        rest = [variable(i) for i in range(len(self.old), scope.count)]
        clauses = Alternative((), scope.clauses).substituted([*self.old, *rest]).clauses
        return {
            "rule": "substitute",
            "old": [write_polynomial(p) for p in (*self.old, *rest)],
            "new": [write_polynomial(p) for p in (*self.new, *rest)],
            "then": self.then.write(
                Scope(scope.count, scope.size, scope.is_open, names, None, clauses)
            ),
        }

    @staticmethod
    def inside(rule: Rule, step: ProofStep) -> ProofStep:
        new = read_polynomials(rule["new"], len(step.new), "")
        return replace(step, new=list(map(step.restored, new)))

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        return Substitution.inside(rule, step).steps(rule["then"])


@dataclass(frozen=True)
class Restriction(Refutation, rule="restrict"):
    """`then` knows only some conditions, in these `variables`, which it numbers from 0."""

    variables: Sequence[int]
    images: Images
    then: Refutation

    def write(self, scope: Scope) -> Rule:
        kept = [(k, image) for c, image in self.images if (k := scope.find(c)) is not None]
        inner = Scope(len(self.variables), 0, True, ()).assuming(*(image for _, image in kept))
        head = {"rule": "restrict", "variables": list(self.variables)}
        return head | {"conditions": [k for k, _ in kept], "then": self.then.write(inner)}

    @staticmethod
    def inside(rule: Rule, step: ProofStep) -> ProofStep:
        conditions = tuple(step.conditions[k] for k in rule["conditions"])
        return replace(step, conditions=conditions, new=[step.new[i] for i in rule["variables"]])

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        return Restriction.inside(rule, step).steps(rule["then"])


@dataclass(frozen=True)
class Lemmas(Refutation, rule="lemmas"):
    """Each claim is a condition and a refutation of its opposite. It may use the earlier ones."""

    claims: Sequence[tuple[Condition, Refutation]]
    then: Refutation

    def write(self, scope: Scope) -> Rule:
        claims = []
        for condition, proof in self.claims:
            head = {"polynomial": write_polynomial(condition[0]), "relation": condition[1]}
            claims.append(head | {"proof": proof.write(scope.assuming(negation(*condition)))})
            scope = scope.assuming(condition)
        return {"rule": "lemmas", "claims": claims, "then": self.then.write(scope)}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        for (p, relation), proof in read_lemmas(step.system, rule):
            claim = step.restored(p), relation
            heading = ["To see that ", *step.phrase(claim), ", suppose the opposite. "]
            yield from _headed(heading, step.assuming(negation(*claim)).steps(proof))
            step = step.assuming(claim)
        yield from _headed(["That may now be used. "], step.steps(rule["then"]))


@dataclass(frozen=True)
class IntervalTest(Refutation, rule="interval"):
    """The `condition` is false all over the box that the linear conditions give."""

    condition: Condition

    def write(self, scope: Scope) -> Rule:
        return {"rule": "interval", "condition": scope.number(self.condition)}

    @staticmethod
    def explain(rule: Rule, step: ProofStep) -> Iterator[Paragraph]:
        condition = step.phrase(step.conditions[rule["condition"]])
        box = "The linear conditions confine the point to a box. Interval arithmetic shows "
        yield say(box, "that ", *condition, " is false all over it: a contradiction.")
