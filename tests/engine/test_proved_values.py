"""The value of an optimal result, beside its bounds."""

import pytest
import sympy as sp
from flint import fmpq

from symopt.compiler import to_sympy
from symopt.results.judgement import _proved_float


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("places", [1, 8, 13, 40])
def test_a_rounded_value_lies_within_its_bounds(sign, places):
    for k in range(1, 60):
        near = 1 + fmpq(k, 61)
        low, high = sorted((sign * near, sign * near * (1 + fmpq(101, 10 ** (places + 2)))))
        value = sp.Rational(_proved_float(low, high)[0])
        assert to_sympy(low) <= value <= to_sympy(high)
