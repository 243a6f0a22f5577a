"""What a run has found so far, kept current so that it survives the end of time."""

from dataclasses import dataclass, field

from symopt.checker.polynomials import Rational
from symopt.engine.curves import WitnessCurve
from symopt.engine.feasibility import Witness
from symopt.engine.optimizers import Optimizer
from symopt.local import Minimizer
from symopt.sos import Proof


@dataclass
class Findings:
    """`kind` is a certificate's kind of claim.

    `refutation` proves the bound `floor`, or that nothing is feasible, or that the limit of
    `escape` is not attained.
    """

    kind: str = "bounds"
    floor: Rational | None = None
    refutation: Proof | None = None
    witness: Witness | None = None
    escape: WitnessCurve | None = None
    points: list[Minimizer] = field(default_factory=list)
    optimizers: list[Optimizer] = field(default_factory=list)  # the proved ones among the points
    converged: bool = False
    attained: bool = False
    complete: bool = False
    is_endless: bool = False  # some integer variable seems to lack a bound
