"""How positive a quartic form is."""

from flint import fmpq

from symopt.algebra.dyadics import simplest_between
from symopt.algebra.objectives import squared_norm
from symopt.budget import Budget
from symopt.checker.polynomials import Rational, Terms, add, multiply
from symopt.checker.refutations import System, negation
from symopt.engine import Context, Gap, Task
from symopt.methods import Refuter
from symopt.methods.candidates import Candidates
from symopt.methods.search import on_sphere
from symopt.proofs import is_accepted

_SHARES = (fmpq(999, 1000), fmpq(9, 10), fmpq(1, 2), fmpq(1, 10), fmpq(1, 1000))
_ORDERS = 3  # up to degree 6, which allows a quadratic denominator


def form_lower_bound(form: Terms, count: int, budget: Budget) -> Rational | None:
    """A positive d, accepted by the checker, with ``form >= d * |x|**4``."""
    context, square = Context(budget), squared_norm(count)
    candidates = Candidates(on_sphere(Task.of(System(count), form)), Gap(), context)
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
    for order in refuters[0].orders[:_ORDERS]:
        for bound, system, refuter in zip(bounds, systems, refuters):
            if is_accepted(system, refuter.attempt(order.entries())):
                return bound
    return None
