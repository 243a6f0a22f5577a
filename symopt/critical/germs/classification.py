"""From a function and a point, or from a jet, to its behaviour."""

from dataclasses import replace

from flint import fmpq

from symopt.algebra.locations import Location
from symopt.algebra.objectives import Objective
from symopt.algebra.points import AlgebraicPoint
from symopt.budget import Budget
from symopt.critical.behaviours import Behaviour
from symopt.critical.germs.arcs import Arc
from symopt.critical.germs.balls import by_the_hessian, ray
from symopt.critical.germs.forms import ray_off_the_cone
from symopt.critical.germs.jets import Jet, Shift
from symopt.critical.germs.linear import axes, diagonalised
from symopt.critical.germs.rules import examine
from symopt.results.kinds import Kind

_BITS = (64, 256, 1024, 4096)
_EXACT_POINT_TRIES = 2  # after which exact arithmetic is the better bet
_SLOPE = "The gradient is not zero."
_SHOWS = {
    Kind.LOCAL_MIN: "that the function is nowhere lower nearby",
    Kind.LOCAL_MAX: "that the function is nowhere higher nearby",
    Kind.SADDLE: "that the function both rises and falls",
}


def _inertia(jet: Jet, budget: Budget) -> tuple[int, int, int] | None:
    if not jet.determines(2, 1):
        return None
    signs = [sign for sign, _ in diagonalised(jet, axes(jet), budget)]
    return signs.count(1), signs.count(-1), signs.count(0)


def classify_jet(jet: Jet, budget: Budget) -> Behaviour:
    """The behaviour at the origin; undecided if terms above the jet's order could change it."""
    jet = replace(jet, polynomial=jet.part(1, jet.order))
    if not jet.count:
        return Behaviour(Kind.LOCAL_MIN, True, "There is no other point nearby.", (0, 0, 0))
    inertia = _inertia(jet, budget)
    undecided = Behaviour(Kind.UNDECIDED, None, "No rule decides this degenerate point.", inertia)
    if not jet.polynomial:
        constant = Behaviour(Kind.LOCAL_MIN, False, "The function is constant.", inertia)
        return constant if jet.is_exact else undecided
    # The function moves one way along some ray. The question is whether it ever moves the other.
    sign, vector = ray_off_the_cone(jet, budget)
    upright = jet if sign > 0 else -jet
    if (finding := examine(upright, budget)) is None:
        return undecided
    kind = Kind.SADDLE if finding.falling else Kind.LOCAL_MIN if sign > 0 else Kind.LOCAL_MAX
    rule = f"{finding.rule[0].upper()}{finding.rule[1:]} shows {_SHOWS[kind]}."
    if finding.falling is None:
        return Behaviour(kind, finding.strict, rule, inertia)
    first = Arc.monomial(jet.field, vector).shortest_below(-upright, budget)
    second = finding.falling.shortest_below(upright, budget)
    if first is None or second is None:
        return undecided
    rising, falling = (arc.displacement() for arc in (first, second)[::sign])
    if jet.multiplicity == 1:
        return Behaviour(Kind.NOT_CRITICAL, None, _SLOPE, None, rising, falling)
    return Behaviour(kind, None, rule, inertia, rising, falling)


def _by_the_gradient(
    objective: Objective, point: AlgebraicPoint, free: int, budget: Budget
) -> Behaviour | None:
    for i in range(free):
        budget.check()
        if sign := point.sign_of(objective.slope(i)):
            rising, falling = (
                ray([fmpq(side * (i == j)) for j in range(free)]) for side in (sign, -sign)
            )
            return Behaviour(Kind.NOT_CRITICAL, None, _SLOPE, None, rising, falling)
    return None


def classify_germ(objective: Objective, point: Location, free: int, budget: Budget) -> Behaviour:
    """The behaviour of `objective` at `point`, where its denominator is positive.

    The variables from `free` on are constants. A point that is no `AlgebraicPoint` must be
    critical, and is decided only if the Hessian is nonsingular there.
    """
    exact = point if isinstance(point, AlgebraicPoint) else None
    if exact and (behaviour := _by_the_gradient(objective, exact, free, budget)):
        return behaviour
    for bits in _BITS[:_EXACT_POINT_TRIES] if exact else _BITS:
        if behaviour := by_the_hessian(objective, point, free, bits, budget):
            return behaviour
    if exact is None:
        rule = "The Hessian may be singular, and the point is not known exactly."
        return Behaviour(Kind.UNDECIDED, None, rule)
    return classify_jet(Shift(exact, free, budget).increment(objective), budget)
