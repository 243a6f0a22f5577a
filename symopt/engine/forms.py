"""How positive a quartic form is."""

from flint import fmpq

from symopt.algebra.dyadics import simplest_between
from symopt.algebra.objectives import Objective, squared_norm
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, add, constant, multiply
from symopt.checker.refutations import System
from symopt.checker.systems import negation
from symopt.engine.candidates import Candidates
from symopt.engine.deciding import on_sphere
from symopt.engine.refuting import Refuter, is_accepted
from symopt.engine.tasks import Context, Task

_SHARES = (fmpq(999, 1000), fmpq(9, 10), fmpq(1, 2), fmpq(1, 10), fmpq(1, 1000))
_SHAPES = 3  # up to degree 6, which allows a quadratic denominator


def form_lower_bound(form: Terms, count: int, budget: Budget) -> Rational | None:
    """A positive d, accepted by the checker, with ``form >= d * |x|**4``."""
    context, square = Context(budget), squared_norm(count)
    candidates = Candidates(
        on_sphere(Task(System(count), Objective(form, constant(1)), count)), context
    )
    candidates.search(first=True)
    best = candidates.best
    if best is None or best.value <= best.error:
        return None
    bounds = [
        simplest_between(best.value * share * _SHARES[0], best.value * share) for share in _SHARES
    ]
    systems = [
        System(count, (negation(add(form, multiply(square, square), -d), ">="),)) for d in bounds
    ]
    refuters = [Refuter(system, count, context, "") for system in systems]
    for order in refuters[0].orders[:_SHAPES]:
        for bound, system, refuter in zip(bounds, systems, refuters):
            if is_accepted(system, refuter.attempt(order.entries())):
                return bound
    return None
