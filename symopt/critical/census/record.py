"""What a search for all critical points has proved."""

from dataclasses import dataclass

from symopt.algebra.locations import Location
from symopt.checker.polynomials import Terms

OUT_OF_TIME = "The time ran out, so there may be other critical points."
CONTINUUM = "There are infinitely many critical points; only isolated ones are listed."


@dataclass(frozen=True)
class Census:
    """Real critical points; under constraints, Fritz John's.

    Attributes
    ----------
    points
        Distinct isolated points, ordered by their coordinates.
    complete
        Whether it is proved that there are no others.
    continuum
        Whether it is proved that there are infinitely many.
    components
        For a continuum, systems whose feasible real solutions are all critical.
    how
        A sentence on what proved completeness, or why nothing did.
    """

    points: tuple[Location, ...] = ()
    complete: bool = False
    continuum: bool = False
    components: tuple[tuple[Terms, ...], ...] = ()
    how: str = ""
