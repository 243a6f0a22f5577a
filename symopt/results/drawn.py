"""What everything that can draw itself has in common."""

from importlib import import_module
from typing import Any, ClassVar


class Drawn:
    _picture: ClassVar[str]  # the function of `symopt.plots`, which lies above and is optional

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw on the Matplotlib axes `ax`, or on new ones. `symopt.plots` has the options."""
        return getattr(import_module("symopt.plots"), self._picture)(self, ax=ax, **options)
