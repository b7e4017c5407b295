"""Lets a result draw itself, and show as tables in a notebook."""

from typing import Any


# The imports are late because they run against the package's order: plots know the results.
class Shown:
    def plot(self, kind: str | None = None, **options: Any) -> Any:
        """Draw the result, and return the Matplotlib axes.

        `kind` names a function of `robustca.plot`, by default the usual one for this result.
        `options`, such as ``ax``, go to it.
        """
        from .plot._choice import draw

        return draw(self, kind, options)

    def _repr_html_(self) -> str | None:
        from ._show.markup import notebook_html

        return notebook_html(self)
