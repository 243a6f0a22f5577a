import pytest
import sympy as sp

import symopt as so


def assert_squares_expand(certificate, excess):
    """The certificate's squares sum to denominator * excess, modulo the equalities."""
    problem = certificate.problem
    ring, *_ = sp.ring(problem.variables, sp.QQ)
    allowed = [ring(sp.expand(g)) for g in problem.inequalities + problem.strict_inequalities]
    total = -ring(sp.cancel(certificate.denominator * excess))
    for weight, base, factor in certificate.squares():
        assert weight.is_Rational and weight >= 0
        rest = ring(factor)
        for g in sorted(allowed, key=lambda g: -sum(g.degrees())):
            rest = rest.quo(g) if not rest.rem(g) else rest
        assert rest == 1, f"{factor} is no product of the constraints"
        total += ring(weight) * ring(base) ** 2 * ring(factor)
    if problem.equalities:
        basis = sp.groebner(problem.equalities, *problem.variables, order="grevlex", domain=sp.QQ)
        assert basis.contains(total.as_expr())
    else:
        assert total == 0


@pytest.fixture
def squares_expand():
    return assert_squares_expand


@pytest.fixture
def solved():
    """Asserts that a result is optimal at a reference value of 30 digits, and at its points."""

    def check(result, value, points=None, *, digits=8, tolerance=1e-9):
        assert result.status == "optimal", f"{result}\n{result.trace}"
        slack = abs(value) / sp.Integer(10) ** 28
        assert result.lower - slack <= value <= result.upper + slack
        assert result.upper - result.lower <= (abs(value) or 1) / sp.Integer(10) ** digits
        assert so.verify(result.certificate, result.problem)
        if points is not None:
            found = [[sp.N(c, 40) for c in point.values()] for point in result.points]
            assert len(found) == len(points)
            for point in points:
                assert min(max(abs(a - b) for a, b in zip(point, p)) for p in found) < tolerance

    return check
