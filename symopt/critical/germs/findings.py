"""The answer to the one question that all rules ask: is the function nonnegative near 0?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq_mpoly

from symopt.critical.germs.arcs import Arc


@dataclass(frozen=True)
class GermSign:
    """An arc along which the function is negative or, without one, that it never is.

    `strict` then says whether the origin is an isolated zero, if that is known. `rule` names
    what decided, as the subject of a sentence.
    """

    rule: str
    falling: Arc | None = None
    strict: bool | None = None

    def mapped(self, images: Sequence[fmpq_mpoly]) -> "GermSign":
        """The finding in the variables of which `images` are the values."""
        return replace(self, falling=self.falling and self.falling.mapped(images))
