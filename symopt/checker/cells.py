"""The rule `cells`: cases down to triangular systems, each refuted over its open cells.

It needs python-flint. The checker finds every projection factor, root and sample for itself, so a
certificate cannot leave one out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq_mpoly_ctx

from .cylinders import Decomposition, Sheets, SignCondition
from .elimination import Chain, Poly, distinct_factors, factors, remainder, ring
from .notation import read_fields, read_index, read_indices, read_list, read_polynomial, require
from .polynomials import Terms
from .refutations import Alternative, Clause, System
from .work import spend

MAX_VARIABLES = 200


def conditions_in(clauses: Sequence[Clause]) -> Iterator[Terms]:
    for alternative in (alternative for clause in clauses for alternative in clause):
        yield from (p for p, _ in alternative.conditions)
        yield from conditions_in(alternative.clauses)


@dataclass(frozen=True)
class Stratum:
    """What is known in one case, of the first `count` variables of the ring.

    `inequalities` are nonnegative, and `nonzero` holds irreducible polynomials.
    """

    ring: fmpq_mpoly_ctx
    count: int
    equations: tuple[Poly, ...] = ()
    inequalities: tuple[Poly, ...] = ()
    nonzero: frozenset[Poly] = frozenset()
    clauses: tuple[Clause, ...] = ()

    def in_case(self, case: Alternative) -> "Stratum":
        given = [(Poly.of(p, self.ring), relation) for p, relation in case.conditions]
        # A polynomial that is positive and yet zero is kept as -1, which cannot be either.
        given = [(p if p.p or r != ">" else Poly(p.p - 1), r) for p, r in given]
        return replace(
            self,
            equations=(*self.equations, *(p for p, relation in given if relation == "=")),
            inequalities=(*self.inequalities, *(p for p, relation in given if relation != "=")),
            nonzero=self.nonzero.union(distinct_factors(p for p, r in given if r == ">")),
            clauses=self.clauses + case.clauses,
        )

    def on(self, p: Poly) -> "Stratum":
        return replace(self, equations=(*self.equations, p))

    def off(self, p: Poly) -> "Stratum":
        return replace(self, nonzero=self.nonzero.union(distinct_factors([p])))

    def defining(self, p: Poly) -> "Stratum":
        """With one more variable, which is `p`."""
        require(self.count < self.ring.nvars(), "there is no spare variable to define")
        return replace(self.on(Poly(self.ring.gen(self.count) - p.p)), count=self.count + 1)

    def is_nonzero(self, p: Poly) -> bool:
        return bool(p.p) and all(f in self.nonzero for f, _ in factors(p))

    def read(self, data: Any) -> Poly:
        return Poly.of(read_polynomial(data, self.count), self.ring)

    def everything(self) -> list[Poly]:
        inner = [Poly.of(p, self.ring) for p in conditions_in(self.clauses)]
        return [*self.equations, *self.inequalities, *self.nonzero, *inner]


def weights_of(p: Poly, weights: Sequence[int]) -> set[int]:
    spend(len(p.p) * (1 + len(weights) / 8))
    return {sum(int(k) * w for k, w in zip(m, weights, strict=False)) for m in p.p.monoms()}


def _zeros(known: Stratum, node: Any) -> None:
    """One of some polynomials is the first to be zero, or none is."""
    node = read_fields(node, "a split on zeros", "zeros otherwise")
    for entry in read_list(node["zeros"], "the zeros"):
        data, case = read_list(entry, "a zero and its case", 2)
        p = known.read(data)
        _refute(known.on(p), case)
        known = known.off(p)
    _refute(known, node["otherwise"])


def _read_chain(known: Stratum, node: dict[str, Any]) -> Chain:
    main = read_indices(node["main"], known.count, "the main variables")
    chosen = read_indices(node["equations"], len(known.equations), "the equations")
    require(len(main) == len(chosen), "each equation needs one main variable")
    return [(i, known.equations[k]) for i, k in zip(main, chosen, strict=True)]


def _absurd(known: Stratum, node: Any) -> None:
    """Division by equations takes a zero to what is not zero, or the other way round."""
    node = read_fields(node, "a division", "absurd main equations")
    chain = _read_chain(known, node)
    if isinstance(node["absurd"], dict):
        p = known.read(node["absurd"])
        initials = [Poly(equation.coefficients(i)[-1]) for i, equation in chain if equation.p]
        is_absurd = not remainder(p.p, chain) and all(map(known.is_nonzero, [p, *initials]))
    else:
        p = known.equations[read_index(node["absurd"], len(known.equations), "an equation")]
        is_absurd = known.is_nonzero(Poly(remainder(p.p, chain)))
    require(is_absurd, "a division by the equations contradicts nothing")


def _clause(known: Stratum, node: Any) -> None:
    node = read_fields(node, "a split on a clause", "clause cases")
    clause = known.clauses[read_index(node["clause"], len(known.clauses), "a clause")]
    for alternative, case in zip(
        clause, read_list(node["cases"], "the cases", len(clause)), strict=True
    ):
        _refute(known.in_case(alternative), case)


def _scale(known: Stratum, node: Any) -> None:
    """Scaling by a positive number's powers keeps what is known, and makes a form 1, -1 or 0."""
    node = read_fields(node, "a scaling", "scale form cases")
    weights, form = read_list(node["scale"], "the weights", known.count), known.read(node["form"])
    require(all(type(w) is int and abs(w) < 10**9 for w in weights), "a weight must be an integer")
    is_homogeneous = all(len(weights_of(p, weights)) <= 1 for p in (*known.everything(), form))
    require(
        is_homogeneous and weights_of(form, weights) - {0},
        "a scaling changes a condition, or not its form",
    )
    for value, case in zip((1, -1, 0), read_list(node["cases"], "the cases", 3), strict=True):
        _refute(known.on(Poly(form.p - value)), case)


def _define(known: Stratum, node: Any) -> None:
    node = read_fields(node, "a definition", "define then")
    _refute(known.defining(known.read(node["define"])), node["then"])


def _lift(known: Stratum, node: Any) -> None:
    """By the implicit function theorem, a solution would persist over an open cell."""
    node = read_fields(node, "a decomposition", "main equations inequalities order", "near")
    sheets = Sheets(_read_chain(known, node))
    signed = [
        known.inequalities[k]
        for k in read_indices(node["inequalities"], len(known.inequalities), "the inequalities")
    ]
    require(
        all(map(known.is_nonzero, [*sheets.separants, *signed])),
        "a case is not open, or not smooth",
    )
    order = read_indices(node["order"], known.count, "the order")
    cells = Decomposition(sheets, list(map(SignCondition.of, signed)), order)
    if "near" in node:
        near = known.equations[read_index(node["near"], len(known.equations), "an equation")]
        require(cells.beside(near) is None, "the conditions hold on both sides of a root")
    else:
        require(next(cells.inhabited({}), None) is None, "the conditions hold at a sample")


_STEPS = {"zeros": _zeros, "absurd": _absurd, "clause": _clause, "scale": _scale, "define": _define}


def _refute(known: Stratum, node: Any) -> None:
    spend(10 + len(known.equations) + len(known.nonzero) / 4)
    require(isinstance(node, dict), "a step of a proof by cells must be an object")
    next((step for name, step in _STEPS.items() if name in node), _lift)(known, node)


def refute_by_cells(system: System, proof: Any) -> None:
    proof = read_fields(proof, "a proof by cells", "rule variables spare conditions clauses tree")
    count = read_index(
        proof["variables"], min(system.count, MAX_VARIABLES) + 1, "the number of variables"
    )
    spare = read_index(proof["spare"], MAX_VARIABLES, "the number of spare variables")
    conditions = tuple(
        system.conditions[k]
        for k in read_indices(proof["conditions"], len(system.conditions), "the conditions")
    )
    clauses = tuple(
        system.clauses[k]
        for k in read_indices(proof["clauses"], len(system.clauses), "the clauses")
    )
    used = [*(p for p, _ in conditions), *conditions_in(clauses)]
    spend(sum(map(len, used)))
    require(
        all(i < count for p in used for m in p for i in m), "a condition has a variable too many"
    )
    _refute(
        Stratum(ring(count + spare), count).in_case(Alternative(conditions, clauses)), proof["tree"]
    )
