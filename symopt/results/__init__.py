"""Results as frozen data, and the one place that runs the checker and assigns a status."""

from symopt.results.certificates import Certificate
from symopt.results.critical_points import CriticalPoint, CriticalPoints
from symopt.results.judgement import (
    Evidence,
    agree,
    judge,
    judge_claim,
    numerical_result,
    signed_root,
    unit_of,
)
from symopt.results.kinds import Kind
from symopt.results.outcomes import Result, Status, Verdict
from symopt.results.trace import Step, Trace

__all__ = [
    "Certificate",
    "CriticalPoint",
    "CriticalPoints",
    "Evidence",
    "Kind",
    "Result",
    "Status",
    "Step",
    "Trace",
    "Verdict",
    "agree",
    "judge",
    "judge_claim",
    "numerical_result",
    "signed_root",
    "unit_of",
]
