"""Maximum block improvement, after Chen, He, Li and Zhang: local methods, with their traces."""

from symopt.tensor.improvement.forms import maximize_form
from symopt.tensor.improvement.general import maximize_blocks
from symopt.tensor.improvement.mixed import maximize_mixed
from symopt.tensor.improvement.multilinear import maximize_multilinear
from symopt.tensor.improvement.outcomes import BlockAscent, FormAscent

__all__ = [
    "BlockAscent",
    "FormAscent",
    "maximize_blocks",
    "maximize_form",
    "maximize_mixed",
    "maximize_multilinear",
]
