"""A primitive element for a number field together with a root of a polynomial over it.

For all but a few weights w, the sum α + wβ of the old generator and the new root differs from
one pair of conjugates to the next, and so generates both. Its polynomial comes from power sums.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from math import factorial

from flint import fmpq, fmpq_poly

from symopt.algebra.numbers import GENERATOR, NumberField
from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot, identify_root, isolate, shared_slot
from symopt.budget import Budget


@dataclass(frozen=True)
class PrimitiveElement:
    """The sums α + weight·β are the simple roots of `vanishing`, and α is above / vanishing′."""

    weight: int
    vanishing: fmpq_poly
    above: fmpq_poly

    def pair(self, root: RealRoot) -> AlgebraicPoint:
        """The point (α, β) that has this sum."""
        slope = self.vanishing.derivative()
        new = (GENERATOR * slope - self.above) / self.weight
        return AlgebraicPoint.at(root, [self.above, new], slope)


def _power_sums(
    field: NumberField, p: Sequence[fmpq_poly], size: int, budget: Budget
) -> list[fmpq_poly]:
    """The sums of the 0th, 1st, ... powers of the roots of `p`, by Newton's identities."""
    unit, n = field.inverse(p[-1]), len(p) - 1
    c, sums = [field.reduced(a * unit) for a in reversed(p)], [fmpq_poly([n])]
    for k in range(1, size):
        budget.check()
        earlier = sum((c[i] * sums[k - i] for i in range(1, min(k, n + 1))), fmpq_poly())
        sums.append(-field.reduced(earlier + (k * c[k] if k <= n else 0)))
    return sums


def _convolved(
    traces: Sequence[fmpq], sums: Sequence[fmpq_poly], weight: int, size: int, budget: Budget
) -> list[fmpq]:
    """From the traces of α^k and the sums of β^k, the sums of (α + weight·β)^k over all pairs."""
    total = fmpq_poly()
    for i in range(max(s.degree() for s in sums) + 1):
        budget.check()
        left = fmpq_poly([traces[k + i] / factorial(k) for k in range(size)])
        total += left * fmpq_poly([sums[k][i] * weight**k / factorial(k) for k in range(size)])
    return [total[k] * factorial(k) for k in range(size)]


def _constants(root: RealRoot) -> list[fmpq_poly]:
    return [fmpq_poly([c]) for c in root.coefficients]


def _primitive(field: NumberField, p: Sequence[fmpq_poly], budget: Budget) -> PrimitiveElement:
    size = field.root.degree
    pairs = size * (len(p) - 1)
    traces = [s[0] for s in _power_sums(field, _constants(field.root), pairs + size, budget)]
    new = _power_sums(field, p, pairs + 1, budget)
    for weight in count(1):
        sums, top = _convolved(traces, new, weight, pairs + 1, budget), [fmpq(1)]
        for k in range(1, pairs + 1):
            budget.check()
            top.append(-sum((top[i] * sums[k - i] for i in range(k)), fmpq(0)) / k)
        vanishing = fmpq_poly(top[::-1])
        if vanishing.gcd(vanishing.derivative()).degree() == 0:
            break
    # Lagrange's interpolation of α at the sums: Σ α · vanishing / (z − sum), over the slope.
    series = fmpq_poly(top) * fmpq_poly(_convolved(traces[1:], new, weight, pairs, budget))
    above = fmpq_poly([series[k] for k in reversed(range(pairs))])
    return PrimitiveElement(weight, vanishing, above)


def adjoin_roots(
    field: NumberField, p: Sequence[fmpq_poly], budget: Budget
) -> Iterator[AlgebraicPoint]:
    """The point (generator, β) for each real root β of a square-free polynomial over `field`.

    `p` lists the coefficients from the constant term up.
    """
    primitive = _primitive(field, p, budget)
    for root in isolate(primitive.vanishing, budget):
        budget.check()
        pair = primitive.pair(root)
        above, below = (pair.sign_of({(0,): fmpq(1), (): -c}) for c in field.root.ends)
        if above >= 0 >= below:
            yield pair


def join(old: RealRoot, new: RealRoot, budget: Budget) -> tuple[PrimitiveElement, RealRoot]:
    """The primitive element of two numbers, and its value.

    >>> two, three = (isolate(GENERATOR**2 - c)[1] for c in (2, 3))
    >>> primitive, root = join(two, three, Budget.start())
    >>> root.coefficients, primitive.pair(root).as_exprs()
    ((1, 0, -10, 0, 1), (sqrt(2), sqrt(3)))
    """
    slot = shared_slot("primitive element", old.coefficients, new.coefficients)
    if not slot:
        slot.append(_primitive(NumberField(old), _constants(new), budget))
    found = slot[0]
    root = identify_root(found.vanishing, lambda: old.ball() + found.weight * new.ball(), budget)
    return found, root
