"""Nonnegativity by sums of squares, on the checker's word."""

from collections.abc import Sequence
from itertools import combinations, product

from flint import fmpq

from symopt.algebra.dyadics import power_of_two
from symopt.algebra.fields import FIRST_UNKNOWN
from symopt.algebra.objectives import squared_norm
from symopt.algebra.rings import renumbered, terms_in
from symopt.budget import Budget
from symopt.checker.polynomials import Terms, add, constant, degree, scale, variable
from symopt.checker.refutations import Condition, System
from symopt.critical.germs.arcs import Arc
from symopt.critical.germs.findings import GermSign
from symopt.critical.germs.jets import Jet
from symopt.engine import Context
from symopt.methods import Refuter
from symopt.proofs import is_accepted

_MAX_ENTRIES = 6000
_ORDERS = 3
_RADIUS = fmpq(1, 8)
_MARGIN_BITS = 10
_DIAGONAL = 3  # the most variables that move along a line that is tried


def _is_empty(system: System, free: int, budget: Budget) -> bool:
    refuter = Refuter(system, free, Context(budget), "")
    # An order's size leaves out the powers of a constant, whose equation is the only equality.
    powers = max((degree(p) for p, relation in system.conditions if relation == "="), default=1)
    sizes = [min(order.entries(), _MAX_ENTRIES / powers**2) for order in refuter.orders[:_ORDERS]]
    return any(is_accepted(system, refuter.attempt(size)) for size in sizes)


def is_nonnegative(
    p: Terms, count: int, budget: Budget, given: Sequence[Condition] = (), constants: int = 0
) -> bool:
    """Whether a proof was found that `p` is nonnegative wherever the `given` conditions hold."""
    if all(c > 0 and m[::2] == m[1::2] for m, c in p.items()):
        return True
    return _is_empty(System(count + constants, (*given, (scale(p, -1), ">"))), count, budget)


def _generator(jet: Jet) -> list[Condition]:
    """Conditions that make the variable after the unknowns the field's generator."""
    root, a = jet.field.root, variable(jet.count)
    minimal = terms_in(root.coefficients, jet.count)
    ends = (add(a, constant(root.low), -1), add(constant(root.high), a, -1))
    return [(minimal, "="), *((p, ">=") for p in ends)]


def _vanishes_on_a_line(jet: Jet, budget: Budget) -> bool:
    """Whether the jet is zero along an axis, or along one of the simplest diagonals."""
    for size in range(1, _DIAGONAL + 1):
        for support in combinations(range(jet.count), size):
            for signs in product((1, -1), repeat=size - 1):
                budget.check()
                entries = dict(zip(support, (1, *signs)))
                line = Arc.monomial(jet.field, [fmpq(entries.get(i, 0)) for i in range(jet.count)])
                if not line.value(jet.polynomial):
                    return True
    return False


def on_a_small_ball(jet: Jet, budget: Budget) -> GermSign | None:
    """A proof for an exact jet. It is strict if high powers of the unknowns can be spared."""
    count, constants = jet.count, int(jet.polynomial.degrees()[0] > 0)
    p = renumbered(jet.polynomial, [*range(FIRST_UNKNOWN, FIRST_UNKNOWN + count), 0])
    p = scale(p, 1 / max(map(abs, p.values())))
    known = _generator(jet) if constants else []
    ball = (add(constant(_RADIUS**2), squared_norm(count), -1), ">=")
    for given in (known, [*known, ball]):
        if not is_nonnegative(p, count, budget, given, constants):
            continue
        rule = "a sum of squares near the point"
        if _vanishes_on_a_line(jet, budget):
            return GermSign(rule, strict=False)
        powers = {(i,) * (jet.degree + jet.degree % 2): fmpq(1) for i in range(count)}
        spared = add(p, powers, -power_of_two(-_MARGIN_BITS))
        return GermSign(
            rule, strict=is_nonnegative(spared, count, budget, given, constants) or None
        )
    return None
