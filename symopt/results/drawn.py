"""What everything that can draw itself has in common."""

from typing import Any, ClassVar


class Drawn:
    _picture: ClassVar[str]  # the function of `symopt.plots`, which lies above and is optional

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw on the Matplotlib axes `ax`, or on new ones. `symopt.plots` has the options."""
        from symopt import plots

        return getattr(plots, self._picture)(self, ax=ax, **options)
