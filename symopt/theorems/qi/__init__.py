"""The statements of Qi, Wan and Yang on normal quartics.

About a point, f(x + y) − f(x) = qy + Qy² + Ny³ + Ay⁴. Numbers may be real algebraic ones,
and a point may be a `CriticalPoint`.
"""

import re

from symopt.theorems.qi import criteria, directions, lines, minimizers, points, runs
from symopt.theorems.statements import Theorem

_PARTS = (points, directions, lines, minimizers, criteria, runs)

ENTRIES: tuple[Theorem, ...] = tuple(
    sorted(
        (e for part in _PARTS for e in part.ENTRIES),
        key=lambda entry: int(re.sub(r"\D", "", entry.name)),
    )
)

OMITTED: dict[str, str] = {
    "qi.theorem_19": "Algorithm 4 stops once ‖Φ‖ ≤ ε, so no limit point of an endless run solves "
    "(18), and the theorem amounts to saying that every run ends. A run that ends has no limit "
    "point to test, and no finite part of a run shows that it never ends.",
}
