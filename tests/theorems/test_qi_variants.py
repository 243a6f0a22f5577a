"""A wrong variant of each of Qi, Wan and Yang's statements, which `check` must refute.

A variant is the entry's module with one constant, sign or hypothesis rewritten. The example that
refutes it leaves the true entry standing.
"""

import inspect
from importlib import import_module

import pytest

from symopt.theorems import get, qi

ORIGIN = (0, 0)
BOWL = ("x^4 + y^4 + x^3 + x^2 + y^2", ORIGIN)
TRAP = ("x^4 + y^4 + 3x^3 + x^2 + y^2", ORIGIN)
NEAR_TIE = ("x^4 + y^4 + 5x^3/3 + x^2 + y^2", ORIGIN)  # global, though b² > 2ac
SQUARES = [("x^2 + y^2", "x^2 + y^2")]
HALF_DELTA = "2 * at.part(4) * at.part(2) - at.part(3) ** 2"

# The entry: what is wrong, its module, the true text, the wrong text, and the example.
VARIANTS = {
    "proposition_1": (
        "the values at all points",
        "points",
        "*(p.diff(x) for x in xs), ",
        "",
        ("x^3 - 3x",),
    ),
    "proposition_2": (
        "no condition on the cubic form",
        "points",
        " and not restricted(at.part(3), at.kernel)",
        "",
        ("x^4 + y^4 + x^3 + y^2", ORIGIN),
    ),
    "proposition_2_corrected": (
        "9/8 for 9/4",
        "points",
        "(4 * value)",
        "(8 * value)",
        ("2x^4 + y^4 - 3x^2*y + y^2", ORIGIN),
    ),
    "theorem_3": ("the other root", "directions", "sign(b) >= 0", "sign(b) <= 0", (*TRAP, (1, 0))),
    "theorem_4": (
        "any eigenvalue",
        "directions",
        " and at.field.sign(curvature) == sign",
        "",
        (*BOWL, (1, 0)),
    ),
    "theorem_5": ("512 for 256", "directions", "(256 * a", "(512 * a", ("x^4 + x^3", 0, 1)),
    "theorem_6": ("Δ = b² − 2ac", "minimizers", "-at.discriminant", HALF_DELTA, NEAR_TIE),
    "theorem_6_corrected": (
        "unique whenever Δ ≤ 0",
        "minimizers",
        '"unique"], strict)',
        '"unique"], weak)',
        ("x^2*(x - 1)^2", 0),
    ),
    "proposition_7": (
        "32 for 24",
        "lines",
        "- 24 * a * c",
        "- 32 * a * c",
        ("x^4 - 4x^2 - x", 0, 1),
    ),
    "proposition_8": (
        "t̄₁ for t̄₂ in case (b)",
        "lines",
        "turns[1]) >= 0",
        "turns[0]) >= 0",
        ("x^4 - 4x^2 - x", 0, 1),
    ),
    "proposition_8_corrected": (
        "t̄₀ without b",
        "lines",
        "(3 * plus(b) + 2",
        "(2",
        ("x^4 - 4x^3 - x", 0, 1),
    ),
    "theorem_9": (
        "falling from 0 and rising from t̄₀",
        "lines",
        "start == line.zero",
        "start != line.zero",
        ("x^4 + x^2 - x", 0, 1),
    ),
    "theorem_10": (
        "always from 0",
        "lines",
        "else line.left",
        "else line.zero",
        ("x^4 - 4x^2 - x", 0, 1),
    ),
    "theorem_11": ("Δ = b² − 2ac", "minimizers", "-at.discriminant", HALF_DELTA, NEAR_TIE),
    "proposition_12": (
        "−ε for ε in (18)",
        "minimizers",
        "signs(epsilon)",
        "signs(-epsilon)",
        ("x^4 - 2x^2", 1, 1),
    ),
    "proposition_12_corrected": (
        "< for ≤ in (18)",
        "minimizers",
        "all(sign > 0",
        "all(sign >= 0",
        ("x^4 - 2x^2", 0, 1),
    ),
    "proposition_13": (
        "9 for 4",
        "criteria",
        "part(2)), 4)",
        "part(2)), 9)",
        ("x^4 + 3x^3 + x^2", 0),
    ),
    "corollary_14": ("q = 0 for N = 0", "criteria", "not at.part(3),", "not at.part(1),", TRAP),
    "proposition_15": (
        "slices too small",
        "criteria",
        "diff(y) / 3",
        "diff(y) / 4",
        ("x^3 + x*y^2",),
    ),
    "proposition_16": (
        "twice the sum",
        "criteria",
        "times(p, q) for",
        "times(p, q, 2) for",
        (SQUARES,),
    ),
    "corollary_17": (
        "9 for 4",
        "criteria",
        "part(2)), 4)",
        "part(2)), 9)",
        ("(x^2 + y^2)^2 + 3x^3 + x^2 + y^2", ORIGIN, SQUARES),
    ),
    "theorem_18": ("no Step 4", "runs", "y = jumps.planar_direction(at)", "pass", TRAP),
    "theorem_18_corrected": (
        "ε₀/10 in the bound",
        "runs",
        "* at.extra[0] ** 2",
        "* at.extra[0] ** 2 / 100",
        ("x^4 + y^4 + x^2 + y^2 + x", ORIGIN, 1),
    ),
    "theorem_20": (
        "stop wherever Algorithm 4 does",
        "runs",
        "if depth and not is_inf",
        "if False and not is_inf",
        (*TRAP, 1),
    ),
    "theorem_20_corrected": (
        "2ε in (18)",
        "runs",
        "is_infeasible(at, *at.extra)",
        "is_infeasible(at, 2 * at.extra[0])",
        ("x^4 - 2x^2", 0, 1),
    ),
}


def test_every_entry_has_a_variant():
    assert {f"qi.{name}" for name in VARIANTS} == {entry.name for entry in qi.ENTRIES}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_wrong_variant_is_caught(name):
    fault, module, true, wrong, example = VARIANTS[name]
    source, names = inspect.getsource(import_module(f"symopt.theorems.qi.{module}")), {}
    assert true in source
    exec(source.replace(true, wrong), names)
    variant = next(entry for entry in names["ENTRIES"] if entry.name == f"qi.{name}")
    report, standing = variant.check(*example), get(f"qi.{name}").check(*example)
    # Elimination can prove the levels finite, and never infinite: that variant loses its proof.
    assert report.applicable and report.holds is (None if name == "proposition_1" else False), fault
    assert standing.holds not in (False, report.holds)
