import pytest
import sympy as sp

import symopt as so
from symopt import examples

CLASSICS = [examples.get(name) for name in examples.names("classics")]


@pytest.mark.parametrize("e", CLASSICS, ids=lambda e: e.name)
def test_classics(e, solved, squares_expand):
    result = so.minimize(e.expression, e.constraints, variables=e.variables)
    assert result.status == e.status and so.verify(result.certificate, result.problem)
    if e.status == "optimal":
        solved(result, e.optimum, e.optimizers)
        assert result.attained and result.complete
        squares_expand(result.certificate, e.expression - result.lower)
    else:
        values = {"infeasible": sp.oo, "unbounded": -sp.oo, "not_attained": e.optimum}
        assert result.value == values[e.status] and not result.points and not result.attained
    if e.exact_optimizers and e.optimizers:
        assert result.lower == result.upper == e.optimum
        assert {tuple(point.values()) for point in result.points} == set(e.optimizers)
