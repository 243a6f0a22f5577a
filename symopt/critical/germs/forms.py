"""Leading forms, plain and weighted: a negative value gives an arc, positivity a minimum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import lcm

import numpy as np
from flint import fmpq, fmpq_mpoly
from numpy.typing import NDArray
from scipy.optimize import minimize

from symopt.algebra.dyadics import from_float, nearest_fraction, to_float
from symopt.algebra.fields import BITS, FIRST_UNKNOWN
from symopt.algebra.rings import Exponents
from symopt.budget import Budget, undisturbed
from symopt.checker.polynomials import Terms, add
from symopt.critical.germs.arcs import Arc
from symopt.critical.germs.findings import GermSign
from symopt.critical.germs.jets import Jet
from symopt.critical.germs.series import lowest_term
from symopt.critical.germs.squares import is_nonnegative
from symopt.methods.curves.weights import candidate_weights

_SAMPLES, _STARTS = 200, 4
_MAX_FACES = 40
_DENOMINATORS = (1, 4, 32, 2**10, 2**20, 2**40)
_SHARES = (2, 50)  # the least value found is divided by these, to be proved as a bound


def ray_off_the_cone(jet: Jet, budget: Budget) -> tuple[int, list[fmpq]]:
    """Small integers at which the leading form is not zero, after its sign there."""
    form, vector = jet.part(jet.multiplicity, jet.multiplicity), []
    for j in range(FIRST_UNKNOWN, FIRST_UNKNOWN + jet.count):
        budget.check()
        value = next(c for c in count() if form.subs({j: c}))
        form = form.subs({j: value})
        vector.append(fmpq(value))
    return jet.field.sign(form), vector


def _monomial(m: Exponents) -> tuple[int, ...]:
    return tuple(i for i, e in enumerate(m) for _ in range(e))


@dataclass(frozen=True)
class _Form:
    """The terms of `jet` that lead, with s^power, where unknown i is of order s^weights[i]."""

    jet: Jet
    weights: tuple[int, ...]
    power: int
    terms: dict[Exponents, fmpq_mpoly]

    @classmethod
    def of(cls, jet: Jet, weights: Sequence[int]) -> "_Form":
        powers = {m: sum(e * w for e, w in zip(m, weights)) for m in jet.coefficients}
        power = min(powers.values())
        terms = {m: c for m, c in jet.coefficients.items() if powers[m] == power}
        return cls(jet, tuple(weights), power, terms)

    @property
    def rule(self) -> str:
        if len(set(self.weights)) == 1:
            return f"the form of degree {self.jet.multiplicity}"
        return "a weighted leading form"

    @cached_property
    def _rounded(self) -> dict[Exponents, fmpq]:
        return {m: self.jet.field.rounded(c) for m, c in self.terms.items()}

    @cached_property
    def _scale(self) -> fmpq:
        return max(map(abs, self._rounded.values())) or fmpq(1)

    def lowest(self, budget: Budget, *, refine: bool) -> tuple[float, NDArray[np.float64]]:
        """A low point of the scaled form, in floats, where the |x_i|^(power/weight) sum to 1."""
        table, weights = np.array(list(self.terms)), np.array(self.weights) / self.power
        values = np.array([to_float(c / self._scale) for c in self._rounded.values()])

        def projected(x: NDArray[np.float64]) -> NDArray[np.float64]:
            return np.asarray(x / (np.abs(x) ** (1 / weights)).sum() ** weights)

        def height(x: NDArray[np.float64]) -> float:
            budget.check()
            return float((projected(x) ** table).prod(axis=1) @ values)

        def descend(x: NDArray[np.float64]) -> NDArray[np.float64]:
            with undisturbed():  # SciPy's line search swaps the warning filters
                return np.asarray(minimize(height, x, tol=1e-10).x)

        samples = np.random.default_rng(0).uniform(-1, 1, (_SAMPLES, self.jet.count))
        with np.errstate(all="ignore"):
            starts = sorted(samples, key=height)[:_STARTS]
            ends = [descend(x) for x in starts] if refine else []
            best = min(starts + ends, key=height)
            return height(best), projected(best)

    def falling_near(self, point: NDArray[np.float64]) -> Arc | None:
        for denominator in _DENOMINATORS if np.isfinite(point).all() else ():
            vector = [nearest_fraction(from_float(float(c)), denominator) for c in point]
            arc = Arc.monomial(self.jet.field, vector, self.weights)
            if arc.sign_of(self.jet) < 0:
                return arc
        return None

    @cached_property
    def gauge(self) -> Terms | None:
        """The sum of an even power of each unknown, if the form has them all, as it must to be
        definite. By the inequality of the means it bounds each of the form's monomials."""
        powers = [m for m in self.terms if max(m) == sum(m) and sum(m) % 2 == 0]
        return {_monomial(m): fmpq(1) for m in powers} if len(powers) == self.jet.count else None

    def is_definite(self, least: float, budget: Budget) -> bool:
        """Prove it, by a bound a little under `least` for a rational form close by."""
        if self.gauge is None or not least > 2.0 ** (-BITS // 4):
            return False
        field = self.jet.field
        for share in _SHARES:
            margin = fmpq(1, 2 ** int(np.ceil(np.log2(share / least))))
            error = margin / (2 * len(self.terms))
            near = {m: round(c / self._scale / error) * error for m, c in self._rounded.items()}
            gaps = (c / self._scale - near[m] for m, c in self.terms.items())
            if any(field.sign(gap * side - error) > 0 for gap in gaps for side in (1, -1)):
                return False
            form = {_monomial(m): c for m, c in near.items() if c}
            if is_nonnegative(add(form, self.gauge, -margin), self.jet.count, budget):
                return True
        return False


def _weights(jet: Jet) -> Iterator[Sequence[int]]:
    yield [1] * jet.count
    pure = [
        min((m[i] for m in jet.coefficients if m[i] == sum(m)), default=0) for i in range(jet.count)
    ]
    if all(pure):
        yield [lcm(*pure) // e for e in pure]
    for row in candidate_weights([np.array(list(jet.coefficients))], []):
        if (row > 0).all():
            yield [int(w) for w in row]


def by_leading_forms(jet: Jet, budget: Budget) -> GermSign | None:
    """Floats only suggest here: an arc is substituted, and a bound is put to the checker."""
    seen: set[frozenset[Exponents]] = set()
    for weights in _weights(jet):
        budget.check()
        form = _Form.of(jet, weights)
        if frozenset(form.terms) in seen or not jet.determines(form.power, min(weights)):
            continue
        least, point = form.lowest(budget, refine=not seen or form.gauge is not None)
        if least < 0 and (arc := form.falling_near(point)):
            # The rounded point may be a zero of the form, where later terms make the sign.
            leads = lowest_term(arc.value(jet.polynomial))[0] == form.power
            return GermSign(form.rule if leads else "substitution of a curve", arc)
        if form.is_definite(least, budget):
            return GermSign(form.rule, strict=True)
        seen.add(frozenset(form.terms))
        if len(seen) == _MAX_FACES:
            break
    return None
