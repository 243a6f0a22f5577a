"""The finite-dimensional quotient by an ideal, and Rouillier's univariate representation.

The trace of multiplication by v is the sum of v over the complex solutions, with their
multiplicities. Traces therefore describe the solutions whether or not the ideal is radical.
"""

from collections.abc import Iterator, Sequence
from itertools import count

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_poly, fmpz, fmpz_mat, nmod_mat

from symopt.algebra.effort import Effort
from symopt.algebra.groebner import divides, leading_exponents, order_key
from symopt.algebra.rings import Exponents, height

_PRIMES_FROM = 1 << 61
_GCD = 12  # products that bringing one fraction to lowest terms costs; empirical


def _moved(m: Exponents, index: int, step: int) -> Exponents:
    return (*m[:index], m[index] + step, *m[index + 1 :])


def is_finite(basis: Sequence[fmpq_mpoly], unknowns: Sequence[int]) -> bool:
    """Whether a Gröbner basis in the `unknowns` has finitely many complex solutions."""
    leads = [leading_exponents(p) for p in basis]
    return all(any(m[i] == sum(m) for m in leads) for i in unknowns)


def count_solutions(basis: Sequence[fmpq_mpoly], effort: Effort) -> int:
    """The complex solutions, with multiplicity, of a basis that `is_finite` in all variables."""
    leads, size = [leading_exponents(p) for p in basis], basis[0].context().nvars()
    total, level = 0, {(0,) * size}
    while level:
        effort.spend(len(level) * (size + len(leads)))
        standard = [m for m in level if not any(divides(lead, m) for lead in leads)]
        total += len(standard)
        level = {_moved(m, i, 1) for m in standard for i in range(size)}
    return total


def _primes() -> Iterator[int]:
    return (p for p in count(_PRIMES_FROM + 1, 2) if fmpz(p).is_prime())


class QuotientRing:
    """The polynomials in `unknowns`, modulo a reduced basis that `is_finite` and is not [1]."""

    def __init__(
        self, basis: Sequence[fmpq_mpoly], unknowns: Sequence[int], effort: Effort
    ) -> None:
        self._effort, self._unknowns = effort, unknowns
        self._ring = ring = basis[0].context()
        leads = [leading_exponents(p) for p in basis]
        self._bits = max(map(height, basis))
        self._one = one = (0,) * ring.nvars()
        # The other unknowns are linear in these.
        self._generators = [i for i in unknowns if _moved(one, i, 1) not in leads]
        self._monomials, self._index = [one], {one: 0}
        self._parents: list[tuple[int, int]] = []  # each later monomial is an earlier times x[i]
        border = set()
        for k, m in enumerate(self._monomials):
            effort.spend(len(self._generators) * (2 + len(leads)))
            for i in self._generators:
                if (child := _moved(m, i, 1)) in self._index:
                    continue
                if any(divides(lead, child) for lead in leads):
                    border.add(child)
                else:
                    self._index[child] = len(self._monomials)
                    self._monomials.append(child)
                    self._parents.append((k, i))
        self._forms = {m: ring.term(1, m) for m in self._monomials}
        self._forms |= {m: ring.term(1, m) - p for m, p in zip(leads, basis)}
        for m in sorted(border - set(leads), key=order_key):
            self._forms[m] = self._border_form(m, border)
        self._matrices = {
            i: self._columns([self._forms[_moved(m, i, 1)] for m in self._monomials])
            for i in self._generators
        }
        self._cleared = {i: matrix.numer_denom() for i, matrix in self._matrices.items()}

    @property
    def dimension(self) -> int:
        """The number of complex solutions, with multiplicity."""
        return len(self._monomials)

    def _border_form(self, m: Exponents, border: set[Exponents]) -> fmpq_mpoly:
        """The normal form of `m`, from those of smaller monomials."""
        i = next(i for i in self._generators if m[i] and _moved(m, i, -1) in border)
        total = self._ring.constant(0)
        for exponents, c in self._forms[_moved(m, i, -1)].terms():
            form = self._forms[_moved(tuple(map(int, exponents)), i, 1)]
            self._effort.spend(5)
            self._effort.multiply(2 * len(total) + len(form) + _GCD, c.height_bits())
            total += c * form
        self._bits = max(self._bits, height(total))
        return total

    def _columns(self, forms: Sequence[fmpq_mpoly]) -> fmpq_mat:
        self._effort.spend(2 * sum(map(len, forms)) + self.dimension * len(forms) / 10)
        self._effort.multiply(_GCD * sum(map(len, forms)), self._bits)
        matrix = fmpq_mat(self.dimension, len(forms))
        for j, form in enumerate(forms):
            for m, c in form.terms():
                matrix[self._index[tuple(map(int, m))], j] = c
        return matrix

    def _times(self, row: fmpq_mat, cleared: tuple[fmpz_mat, fmpz]) -> fmpq_mat:
        bits = max(self._bits, row[0, self.dimension - 1].height_bits())
        self._effort.multiply(self.dimension * (self.dimension / 4 + 2 * _GCD), bits)
        return row * cleared[0] / cleared[1]

    def _trace(self) -> fmpq_mat:
        """The trace as a row: the sum over monomials b of row b of b's matrix, by Horner's rule."""
        rows = [fmpq_mat(1, self.dimension) for _ in self._monomials]
        for k, row in enumerate(rows):
            row[0, k] = 1
        for k, (parent, i) in reversed(list(enumerate(self._parents, 1))):
            rows[parent] += self._times(rows[k], self._cleared[i])
        return rows[0]

    def _distinct_solutions(self, trace: fmpq_mat) -> int:
        """The rank of Hermite's form, trace(uv)."""
        rows = [trace]
        for parent, i in self._parents:
            rows.append(self._times(rows[parent], self._cleared[i]))
        self._effort.multiply(self.dimension**3, self._bits)
        return int(fmpq_mat([row.entries() for row in rows]).rank())

    def _separating_form(self, trace: fmpq_mat) -> tuple[fmpq_mat, int]:
        """The matrix of a linear form that differs at all solutions, and their number."""
        size, matrices = self.dimension, list(self._matrices.values())
        zero = fmpq_mat(size, size)
        # Two solutions agree on the form with weights k^j for only finitely many k.
        sums = (sum((k**j * m for j, m in enumerate(matrices)), zero) for k in count(1))
        distinct, most, primes = None, 0, _primes()
        for attempt in count():
            self._effort.multiply(size**3 / 10, 0)
            self._effort.multiply(_GCD * size**2 / 4, self._bits)
            form = matrices[attempt] if attempt < len(matrices) else next(sums)
            # Eigenvalues that differ modulo a prime differ.
            p = nmod_mat(form.numer_denom()[0], next(primes)).charpoly()
            values = size - p.gcd(p.derivative()).degree()
            if values > most:
                most, best = values, form
            if most < size and distinct is None and attempt >= len(matrices):
                distinct = self._distinct_solutions(trace)
            if most in (size, distinct):
                break
        return best, most

    def representation(self) -> tuple[fmpq_poly, list[fmpq_poly], fmpq_poly]:
        """A square-free f, numerators and a denominator: the unknowns at the roots of f.

        Each complex solution arises from one root, which is real just if the solution is.
        """
        row = self._trace()
        form, distinct = self._separating_form(row)
        cleared = form.numer_denom()
        wanted = [self._one, *(_moved(self._one, i, 1) for i in self._unknowns)]
        columns = self._columns([self._forms[m] for m in wanted])
        traces = []  # of t^k, and of x[i] t^k, for the form t
        for _ in range(self.dimension + 1):
            traces.append((row * columns).entries())
            row = self._times(row, cleared)
        bits = max(c.height_bits() for c in traces[-1])
        self._effort.spend(self.dimension**2)
        self._effort.multiply(self.dimension**2 * (_GCD + len(wanted)), bits // 2)
        elementary = [fmpq(1)]  # by Newton's identities
        for k in range(1, self.dimension + 1):
            terms = (c * traces[k - j][0] for j, c in enumerate(elementary))
            elementary.append(-sum(terms, fmpq(0)) / k)
        characteristic = fmpq_poly(elementary[::-1])
        f = characteristic // characteristic.gcd(characteristic.derivative())
        # The sum of v / (T - t) over the solutions has these numerators over f.
        denominator, *numerators = (
            (f * fmpq_poly(list(series[::-1]))).right_shift(distinct)
            for series in zip(*traces[:distinct])
        )
        return f, numerators, denominator
