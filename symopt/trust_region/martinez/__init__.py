"""Local minimizers and the other KKT points of a quadratic on a ball or a sphere."""

from symopt.trust_region.martinez.algorithm import local_nonglobal_floats
from symopt.trust_region.martinez.kkt import KKTPoint, KKTPoints, kkt_points
from symopt.trust_region.martinez.minimizers import (
    LocalMinimizer,
    LocalNonglobalVerdict,
    local_nonglobal,
    local_nonglobal_verdict,
)
from symopt.trust_region.martinez.secular import SecularFunction, secular_function

__all__ = [
    "KKTPoint",
    "KKTPoints",
    "LocalMinimizer",
    "LocalNonglobalVerdict",
    "SecularFunction",
    "kkt_points",
    "local_nonglobal",
    "local_nonglobal_floats",
    "local_nonglobal_verdict",
    "secular_function",
]
