"""From a task to simpler ones. The checker replays each step, so the certificate is the user's."""

from symopt.reductions.divisors import pose
from symopt.reductions.scaling import Rescaled, Rescaling
from symopt.reductions.separation import Separation

__all__ = ["Rescaled", "Rescaling", "Separation", "pose"]
