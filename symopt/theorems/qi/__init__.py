"""The statements of Qi, Wan and Yang on normal quartics.

About a point, f(x + y) − f(x) = qy + Qy² + Ny³ + Ay⁴. Examples must be rational.
"""

import re

from symopt.theorems.qi import criteria, directions, lines, minimizers, points
from symopt.theorems.statements import Theorem

ENTRIES: tuple[Theorem, ...] = tuple(
    sorted(
        (e for part in (points, directions, lines, minimizers, criteria) for e in part.ENTRIES),
        key=lambda entry: int(re.sub(r"\D", "", entry.name)),
    )
)

OMITTED: dict[str, str] = {
    "qi.theorem_18": "It concerns the limit of Algorithm 3, which no finite run settles. It is "
    "false as printed: with ε₀ = 0 the iterates can converge to a minimizer that is only local.",
    "qi.theorem_19": "It concerns the limit points of every infinite run of Algorithm 4, whose "
    "steps are not uniquely determined.",
    "qi.theorem_20": "It concerns the limit of Algorithm 5, which no finite run settles. It is "
    "false as printed, for the same reason as Theorem 18.",
}
