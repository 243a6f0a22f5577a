"""The search for an exact proof that a system has no solution."""

from collections.abc import Iterator, Sequence

from symopt.algebra.ideals import Ideal
from symopt.budget import Budget
from symopt.checker.polynomials import rational
from symopt.checker.refutations import System, Term, is_contradictory, vanishing
from symopt.sos.faces import Interior, find_interior
from symopt.sos.identities import Proof, multiple, write_identity
from symopt.sos.layout import Shape, equalities_ideal, lay_out
from symopt.sos.program import Program
from symopt.sos.rounding import round_exactly
from symopt.sos.tidy import tidy_identities
from symopt.sos.zeros import Zero, vanishing_exactly

_MAX_DEDUCTIONS = 3  # identities in a row, each of which only shows that something vanishes


def refute_by_equalities(system: System, ideal: Ideal) -> Proof | None:
    """A proof, if the equalities alone are contradictory or make an inequality a false one."""
    if not ideal.is_standard(()):
        return write_identity(system, [multiple((), rational(1))], ideal)
    for i, (p, relation) in enumerate(system.conditions):
        reduced = ideal.normal_form(p)
        if relation != "=" and reduced.keys() <= {()}:
            value = reduced.get((), 0)
            if value < 0 or (value == 0 and relation == ">"):
                slack = [multiple((), -value)] if value else []
                return write_identity(system, [multiple((i,), rational(1)), *slack], ideal)
    return None


def _identities(interior: Interior, system: System, budget: Budget) -> Iterator[list[Term]]:
    yield from tidy_identities(interior, system, budget)
    if sums := interior.sums or round_exactly(
        interior.program, interior.x, {}, rational(1), budget
    ):
        yield [(block.factors, squares) for block, squares in zip(interior.program.blocks, sums)]


def conclude(
    system: System, terms: list[Term], ideal: Ideal, shape: Shape, budget: Budget, deductions: int
) -> Proof | None:
    """Finish a refutation from an identity, if need be by refuting what it makes vanish."""
    zeros = vanishing(system, terms)
    if is_contradictory(system, zeros):
        return write_identity(system, terms, ideal)
    if not any(map(ideal.normal_form, zeros)):
        return None
    narrowed = system.assuming(*((p, "=") for p in zeros))
    rest = find_refutation(narrowed, shape, budget, deductions=deductions - 1)
    return rest and {**write_identity(system, terms, ideal), "then": rest}


def find_refutation(
    system: System,
    shape: Shape,
    budget: Budget,
    zeros: Sequence[Zero] = (),
    deductions: int = _MAX_DEDUCTIONS,
) -> Proof | None:
    """A refutation within `shape`, whose last condition is the one assumed for contradiction.

    `zeros` are points that would be solutions if no inequality were strict.
    """
    ideal = equalities_ideal(system, shape, budget)
    if (proof := refute_by_equalities(system, ideal)) or deductions < 0:
        return proof
    program = Program.build(lay_out(system, shape, ideal), ideal, budget).trimmed()
    if zeros:
        blocks = [vanishing_exactly(block, zeros, budget) for block in program.blocks]
        program = Program.build(blocks, ideal, budget)
    interior = find_interior(program, budget)
    if interior is None:
        return None
    # A sparse identity deduces less than the widest, so only that one is followed far.
    widest = None
    for terms in _identities(interior, system, budget):
        if proof := conclude(system, terms, ideal, shape, budget, 0):
            return proof
        widest = terms
    if widest is None or not deductions:
        return None
    return conclude(system, widest, ideal, shape, budget, deductions)
