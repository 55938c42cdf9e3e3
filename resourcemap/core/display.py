"""How the public objects show themselves: at a prompt, in a notebook and on axes."""

import html
from typing import Any


class Displayed:
    def _facts(self) -> dict[str, str]:
        """The few lines that sum the object up."""
        raise NotImplementedError

    def __repr__(self) -> str:
        lines = (f"  {name + ':':<12}{text}" for name, text in self._facts().items())
        return "\n".join([f"<resourcemap.{type(self).__name__}>", *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{name}</th><td style="text-align: left">{html.escape(text)}</td></tr>'
            for name, text in self._facts().items()
        )
        return f"<strong>resourcemap.{type(self).__name__}</strong><table>{rows}</table>"

    def plot(self, ax: Any = None) -> Any:
        """Draw on matplotlib axes, by default those of a new figure, and return the axes."""
        from resourcemap.report.figures.objects import plot  # matplotlib loads slowly

        return plot(self, ax)
