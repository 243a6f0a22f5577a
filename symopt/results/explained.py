"""What everything that Jupyter typesets, and that can explain itself, has in common."""

from symopt.display.documents import Paragraph, render


class Typeset:
    def _title(self) -> str:
        raise NotImplementedError

    def _summary(self) -> list[Paragraph]:
        raise NotImplementedError

    def _repr_markdown_(self) -> str:
        return render(self._title(), self._summary(), "markdown", numbered=False)


class Explained(Typeset):
    def _steps(self) -> list[Paragraph]:
        raise NotImplementedError

    def explain(self, format: str = "text") -> str:
        """The argument in numbered steps, as "text", "markdown" or "latex".

        Long formulas are abridged, and said to be. The LaTeX is a fragment that needs amsmath.
        """
        return render(self._title(), self._steps(), format)
