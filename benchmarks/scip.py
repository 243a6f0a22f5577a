"""A peer: SCIP's spatial branch and bound.

It gets each problem as stated. It is built for bounded variables, and without a box it often finds
no lower bound at all.
"""

import math
from typing import Any

import pyscipopt
import sympy
from pyscipopt.scip import buildGenExprObj

from symopt.examples import Example

TIME_LIMIT = 20


def scip_bound(example: Example) -> tuple[str, float | None]:
    """SCIP's status, and its lower bound if that is finite."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", TIME_LIMIT)
    variables = {v: model.addVar(v.name, lb=None) for v in example.variables}

    def convert(f: sympy.Expr) -> Any:
        if f.is_Symbol:
            return variables[f]
        if f.is_Number:
            return float(f)
        if f.is_Pow:
            # As a tree, a power of a sum is not multiplied out, so that SCIP sees each square.
            base = convert(f.base)
            return (base if f.base.is_Symbol else buildGenExprObj(base)) ** int(f.exp)
        parts = [convert(part) for part in f.args]
        return sum(parts) if f.is_Add else math.prod(parts)

    for c in example.constraints:
        model.addCons(convert(c.lhs - c.rhs) == 0 if c.is_Equality else convert(c.gts - c.lts) >= 0)
    level = model.addVar("level", lb=None)  # SCIP takes only a linear objective
    model.addCons(convert(example.expression) - level <= 0)
    model.setObjective(level)
    try:
        model.optimize()
    except Exception:  # pyscipopt has no narrower class for numerical trouble
        return "error", None
    bound = model.getDualbound()
    return model.getStatus(), None if model.isInfinity(abs(bound)) else bound
