"""What block improvement returns: points that no single block improves, and no proof."""

from dataclasses import dataclass, field

from symopt.compiler.arrays import Array
from symopt.engine.trace import Trace
from symopt.results.summaries import Summarized


@dataclass(frozen=True, eq=False)
class BlockAscent(Summarized):
    """The last iterate, one array for each block. If not `converged`, the trace ends with why."""

    _heading = "Block improvement; nothing is proved"
    _shown = ("value", "factors", "converged", "iterations")

    value: float
    factors: tuple[Array, ...]
    converged: bool
    iterations: int
    trace: Trace = field(repr=False)


@dataclass(frozen=True, eq=False)
class FormAscent(Summarized):
    """The last iterate of Algorithm KKT: if `converged`, a KKT point of the form."""

    _heading = "Algorithm KKT; nothing is proved"
    _shown = ("value", "x", "converged", "iterations")

    value: float
    x: Array
    converged: bool
    iterations: int
    trace: Trace = field(repr=False)
