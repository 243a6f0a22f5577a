"""Results as frozen data, and the one place that runs the checker and assigns a status."""

from symopt.engine import Step, Trace
from symopt.results.certificates import Certificate
from symopt.results.critical_points import CriticalPoint, CriticalPoints
from symopt.results.judgement import (
    Case,
    judge,
    judge_bound,
    judge_claim,
    numerical_result,
    unit_of,
)
from symopt.results.kinds import Kind
from symopt.results.outcomes import Result, Status, Verdict

__all__ = [
    "Case",
    "Certificate",
    "CriticalPoint",
    "CriticalPoints",
    "Kind",
    "Result",
    "Status",
    "Step",
    "Trace",
    "Verdict",
    "judge",
    "judge_bound",
    "judge_claim",
    "numerical_result",
    "unit_of",
]
