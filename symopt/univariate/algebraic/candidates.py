"""The places at which a rational function of one variable can be least, compared exactly."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb, fmpq, fmpq_poly

from symopt.algebra.points import AlgebraicPoint
from symopt.algebra.real_roots import RealRoot, ball_midpoint, has_root
from symopt.budget import Budget, working_precision
from symopt.checker.polynomials import sign
from symopt.univariate.algebraic.conditions import DenseTask, SignTable, sparse
from symopt.univariate.algebraic.intervals import X
from symopt.univariate.algebraic.spectral import as_balls

_FIRST_BITS = 64
_TIE_BITS = 512  # values that still agree at this precision are compared as algebraic numbers
_TIE_FLOPS = 3e10  # unless that costs more than this,
_LAST_TIE_BITS = 4096  # in which case they count as equal if they agree this far
_NORM_FLOPS = 3  # for a value's minimal polynomial, times its height and its degree to the fourth


@dataclass(frozen=True)
class Candidate:
    """The value or the limit of ``above / below``, a fraction in lowest terms, at a place.

    `side` is 0 at a feasible `point`. Otherwise feasible points approach it from the right (1)
    or the left (-1); without a point, they go to infinity in that direction.
    """

    above: fmpq_poly
    below: fmpq_poly
    point: RealRoot | None
    side: int = 0

    @property
    def is_infinite(self) -> bool:
        if self.point is None:
            return bool(self.above.degree() > self.below.degree())
        return not self.below % self.point.polynomial

    @cached_property
    def rational(self) -> fmpq | None:
        """The value, if it is rational."""
        if self.point is None:
            return self.above[self.below.degree()] / self.below.leading_coefficient()
        top, bottom = (p % self.point.polynomial for p in (self.above, self.below))
        ratio = top.leading_coefficient() / bottom.leading_coefficient()
        return ratio if top == ratio * bottom else None

    def enclosure(self, bits: int, budget: Budget) -> tuple[fmpq, fmpq]:
        """Bounds on the value, which agree to this many bits."""
        if self.rational is not None:
            return self.rational, self.rational
        assert self.point is not None  # a limit at infinity is rational
        point, precision = self.point, bits + _FIRST_BITS + 2 * len(self.above)
        while True:
            budget.check()
            point = point.refine(precision)
            with working_precision(precision + _FIRST_BITS):
                x = arb(point.low).union(arb(point.high))
                value = as_balls(self.above)(x) / as_balls(self.below)(x)
                if value.is_finite() and value.rel_accuracy_bits() > bits:
                    centre, radius = ball_midpoint(value), ball_midpoint(value.rad())
                    return centre - radius, centre + radius
            precision *= 2

    @property
    def exact_flops(self) -> int:
        if self.point is None:
            return 0
        parts = (self.above, self.below, self.point.polynomial)
        height = max(p.numer().height_bits() + p.degree() for p in parts)
        return int(_NORM_FLOPS * height * self.point.degree**4)

    def exact(self, budget: Budget) -> RealRoot:
        """The value, with its minimal polynomial."""
        if self.rational is not None:
            return RealRoot.from_rational(self.rational)
        assert self.point is not None
        budget.before_call(self.exact_flops)
        return AlgebraicPoint.at(self.point, [X]).value_of(sparse(self.above), sparse(self.below))

    def mirrors(self, other: "Candidate") -> bool:
        """Whether a reflection that keeps the function takes this point to the other."""
        p = max(self.above, self.below, key=len)
        if self.point is None or other.point is None or p.degree() < 2:
            return False
        mirror = -2 * p[p.degree() - 1] / (p.degree() * p.leading_coefficient()) - X
        if any(q(mirror) != q for q in (self.above, self.below)):
            return False
        tests = other.point.polynomial(mirror), mirror - other.point.low, other.point.high - mirror
        return [self.point.sign_of(q) for q in tests] == [0, 1, 1]


class MonotonePieces:
    """The feasible set, cut into pieces on which the objective is monotone."""

    def __init__(self, task: DenseTask, budget: Budget) -> None:
        common = task.numerator.gcd(task.denominator)
        self.above, self.below = task.numerator // common, task.denominator // common
        self._slope = self.above.derivative() * self.below - self.above * self.below.derivative()
        self.table = SignTable(task.conditions, budget, [self._slope])

    @property
    def is_constant(self) -> bool:
        return not self._slope

    def candidates(self) -> list[Candidate]:
        """The local minimizers and the ends towards which the objective falls, from left to right.

        A constant objective has all feasible points if they are few, and otherwise the simplest.
        """
        table, feasible = self.table, set(self.table.feasible)
        if self.is_constant:
            finite = all(piece % 2 for piece in feasible)
            points = map(table.point_of, table.feasible) if finite else [table.simplest_solution()]
            return [Candidate(self.above, self.below, point) for point in points]
        slopes = {k: sign(self._slope(table.samples[k // 2])) for k in feasible if k % 2 == 0}
        places: list[tuple[RealRoot | None, int]] = []
        for k in table.feasible:
            if k % 2:
                if slopes.get(k - 1, -1) < 0 < slopes.get(k + 1, 1):
                    places.append((table.point_of(k), 0))
            elif not 0 <= (end := k - slopes[k]) <= 2 * len(table.roots):
                places.append((None, -slopes[k]))
            elif end not in feasible:
                places.append((table.point_of(end), slopes[k]))
        return [Candidate(self.above, self.below, *place) for place in places]


def _are_equal(candidates: list[Candidate], bits: int, budget: Budget) -> bool:
    if any(c.rational is not None for c in candidates):
        return len({c.rational for c in candidates}) == 1
    unlike: list[Candidate] = []
    for candidate in candidates:
        if not any(c.point == candidate.point or c.mirrors(candidate) for c in unlike):
            unlike.append(candidate)
    if len(unlike) == 1:
        return True
    # Conjugate points have conjugate values, so one of each family gives the minimal polynomial.
    families = {c.point.coefficients: c for c in unlike if c.point is not None}
    # Among feasible points a wrong tie would only list one too many, of the right value.
    if sum(c.exact_flops for c in families.values()) > _TIE_FLOPS and not any(
        c.side for c in candidates
    ):
        return bits >= _LAST_TIE_BITS
    values = [c.exact(budget) for c in families.values()]
    if len({value.coefficients for value in values}) > 1:
        return False
    ends = [end for c in unlike for end in c.enclosure(bits, budget)]
    return not has_root(values[0].polynomial.derivative(), min(ends), max(ends), budget)


def least(candidates: list[Candidate], budget: Budget) -> list[Candidate]:
    """Those of the least value, which is finite."""
    bits = _FIRST_BITS
    while len(candidates) > 1:
        bounds = [c.enclosure(bits, budget) for c in candidates]
        ceiling = min(high for _, high in bounds)
        candidates = [c for c, (low, _) in zip(candidates, bounds) if low <= ceiling]
        are_rational = all(c.rational is not None for c in candidates)
        if are_rational or (bits >= _TIE_BITS and _are_equal(candidates, bits, budget)):
            break
        bits *= 2
    return candidates
