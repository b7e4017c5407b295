"""Lets a result draw itself and show as tables, without importing the code that does so.

`robustca.plot` and `robustca._show` register what these functions do, and are imported at the first
call that needs them.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from .lazy import load
from .types import VectorLike

if TYPE_CHECKING:
    from .._describe.supplementary import Supplementary
    from .._show.report import Explorer


def _registered(hook: Any, module: str, result: Any, needed: str) -> Any:
    load(f"robustca.{module}")
    found = hook.dispatch(type(result))
    if found is hook.dispatch(object):
        raise TypeError(f"{type(result).__name__} has no {needed}")
    return found


@singledispatch
def draw(result: Any, kind: str | None, options: dict[str, Any]) -> Any:
    return _registered(draw, "plot", result, "plot")(result, kind, options)


@singledispatch
def as_html(result: Any) -> str | None:
    return _registered(as_html, "_show", result, "tables")(result)


@singledispatch
def as_text(result: Any) -> str:
    return _registered(as_text, "_show", result, "tables")(result)


@singledispatch
def explore(result: Any, options: dict[str, Any]) -> Any:
    return _registered(explore, "_show.report", result, "map")(result, options)


class Shown:
    def plot(self, kind: str | None = None, **options: Any) -> Any:
        """Draw the result with Matplotlib. It needs the ``plot`` extra.

        Parameters
        ----------
        kind : str, optional
            The name of a function of `robustca.plot`, by default the usual one for this result.
        **options : dict
            Arguments for that function, such as ``ax``.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on; several for a plot with panels.
        """
        return draw(self, kind, options)

    def _repr_html_(self) -> str | None:
        return as_html(self)


class ShownMap(Shown, ABC):
    """A result with points. Plots know it through these methods alone."""

    def explore(
        self,
        *,
        groups: VectorLike | None = None,
        supplementary: "Supplementary | None" = None,
        dims: Sequence[int] = (0, 1),
    ) -> "Explorer":
        """Make a map to hover over, zoom and search. It needs the ``explore`` extra.

        Parameters
        ----------
        groups : sequence of shape (n,), optional
            A group for each row, which sets its colour.
        supplementary : Supplementary, optional
            The result of this model's ``supplementary``.
        dims : pair of int, default (0, 1)
            The axes to start on, counted from 0.

        Returns
        -------
        Explorer
            It shows in a notebook, and its ``save`` writes one file that works offline.

        Examples
        --------
        >>> rca.CA().fit(rca.datasets.load("boston_health")).explore().save("map.html")
        """
        return explore(self, {"groups": groups, "supplementary": supplementary, "dims": dims})

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _points(self) -> tuple[Any, Any]:
        """The coordinates of the rows and of the columns. A vector lies on a line."""

    def _axis_sizes(self) -> tuple[str, Any] | None:
        """What measures its axes, such as "Eigenvalue", and their values; None if unordered."""
        return None

    def _axis_shares(self) -> Any:
        """Each axis's share of the whole, or None if that is not known."""
        return None

    def _outliers(self) -> tuple[Any, Any] | None:
        """Whether each row, and each column, is outlying; None if the map does not judge that."""
        return None

    def _arrows(self) -> Any:
        """Whether each column is a direction and no point; None if all are points."""
        return None

    def _supplementary_rows(self) -> Any:
        """Whether each row had no say in the map; None if the map has no such rows."""
        return None
