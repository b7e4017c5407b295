"""Lets a result draw itself and show as tables, without importing the code that does so.

`robustca.plot` and `robustca._show` register what these three functions do.
"""

from functools import singledispatch
from typing import Any


@singledispatch
def draw(result: Any, kind: str | None, options: dict[str, Any]) -> Any:
    raise TypeError(f"{type(result).__name__} has no plot")


@singledispatch
def as_html(result: Any) -> str | None:
    raise TypeError(f"{type(result).__name__} has no tables")


@singledispatch
def as_text(result: Any) -> str:
    raise TypeError(f"{type(result).__name__} has no tables")


class Shown:
    def plot(self, kind: str | None = None, **options: Any) -> Any:
        """Draw the result, and return the Matplotlib axes.

        `kind` names a function of `robustca.plot`, by default the usual one for this result.
        `options`, such as ``ax``, go to it.
        """
        return draw(self, kind, options)

    def _repr_html_(self) -> str | None:
        return as_html(self)
