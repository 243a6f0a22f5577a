"""The tables of de Klerk, Elabwabi and den Hertog.

Tables 2, 4, 5 and 7 are repeated on the paper's twenty functions. Tables 2 and 5 give the relative
error of the maximum by the sampling SDP at each degree, and its greatest distance from the root
method's. In Table 7 an error above 1e-4 is a miss.
"""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import sympy
from scipy.optimize import minimize_scalar

from benchmarks.measuring import print_table, timed
from symopt import examples
from symopt.univariate.interpolation import maximize_interpolant

TABLES = json.loads(Path(__file__).with_suffix(".json").read_text())
PROBLEMS = [examples.get(name) for name in examples.names("univariate")]
EVALUATIONS = 80  # what Table 7 allows a line search
FAILURE = 1e-4  # and the error that it counts as a miss


def relative_error(value: float, reference: sympy.Expr) -> float:
    return abs(value - float(reference)) / (1 + abs(float(reference)))


def value_errors(kind: str) -> Iterator[list[object]]:
    """By the sampling SDP, against the printed maxima as in the paper."""
    for problem in PROBLEMS:
        solve = partial(maximize_interpolant, problem.expression, problem.interval, kind=kind)
        errors, apart, seconds = [], 0.0, 0.0
        for degree in TABLES["degrees"][kind]:
            seconds, found = timed(partial(solve, degree=degree, method="sdp"))
            errors.append(relative_error(found.value, problem.printed_optimum))
            apart = max(apart, relative_error(found.level, solve(degree=degree).value))
        yield [problem.name, *(f"{error:.2e}" for error in errors), f"{apart:.0e}", seconds]


def maximizer_errors() -> Iterator[list[object]]:
    """Each extracted point is compared with the nearest true maximizer."""
    for problem in PROBLEMS:
        found = maximize_interpolant(problem.expression, problem.interval, degree=80, method="sdp")
        error = max(min(relative_error(x, y) for (y,) in problem.optimizers) for x in found.points)
        printed = TABLES["problems"][problem.name]["printed_maximizer_error"]
        yield [problem.name, f"{len(found.points)} of {len(problem.optimizers)}", error, printed]


def line_searches() -> Iterator[list[object]]:
    misses = np.zeros(3, dtype=int)
    for problem in PROBLEMS:
        f = sympy.lambdify(problem.variables, -problem.expression, "math")
        ends = tuple(map(float, problem.interval))
        local = minimize_scalar(f, bounds=ends, method="bounded", options={"maxiter": EVALUATIONS})
        ours = maximize_interpolant(problem.expression, ends, degree=EVALUATIONS - 1)
        errors = [relative_error(value, problem.optimum) for value in (ours.value, -local.fun)]
        errors.append(float(TABLES["problems"][problem.name]["printed_fminbnd"]))
        misses += np.greater(errors, FAILURE)
        yield [problem.name, *errors, local.nfev]
    yield ["misses", *misses, ""]


def main() -> None:
    for number, kind in ((2, "lagrange"), (5, "hermite")):
        degrees = [str(degree) for degree in TABLES["degrees"][kind]]
        header = ["Function", *degrees, "τ against roots", f"Seconds at {degrees[-1]}"]
        print_table(f"Table {number}: {kind.title()} interpolants", header, value_errors(kind))
    header = ["Function", "Maximizers", "Error", "Printed error"]
    print_table("Table 4: maximizers at degree 80", header, maximizer_errors())
    header = ["Function", "Interpolant", "SciPy bounded", "Printed FMINBND", "SciPy's evaluations"]
    print_table(f"Table 7: errors with {EVALUATIONS} evaluations", header, line_searches())
