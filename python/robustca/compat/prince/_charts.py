"""The charts, in Matplotlib."""

from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats
from ..._base.optional import import_extra
from ..._base.options import check_count


def _new_axes() -> Any:
    pyplot = import_extra("matplotlib.pyplot", "plot", "A plot")
    return pyplot.figure(layout="constrained").add_subplot()


def scree(eigenvalues: Floats) -> Any:
    ax, numbers = _new_axes(), np.arange(len(eigenvalues))
    ax.bar(numbers, eigenvalues)
    ax.set(xlabel="component", ylabel="eigenvalue", xticks=numbers)
    return ax


def row_values(frame: Any, name: Any) -> Any:
    """A level of the index, or a column. Altair's type suffix, as in "age:Q", may follow."""
    if name is None:
        return None
    if name in frame.index.names:
        return frame.index.get_level_values(name)
    if name in frame.columns:
        return pd.Index(frame[name])
    if str(name).endswith((":N", ":O", ":Q", ":T")):
        return row_values(frame, name[:-2])
    raise ValueError(f"X has no index level or column {name!r}")


class Plane:
    """Two axes of a map. Points have a column for every axis."""

    def __init__(self, percentages: Floats, x_component: int, y_component: int) -> None:
        for name, axis in (("x_component", x_component), ("y_component", y_component)):
            if check_count(name, axis, least=0) >= len(percentages):
                raise ValueError(f"{name} must be below {len(percentages)}, not {axis}")
        self.ax, self.dims = _new_axes(), [x_component, y_component]
        xlabel, ylabel = (f"component {k} ({percentages[k]:.2f}%)" for k in self.dims)
        self.ax.set(xlabel=xlabel, ylabel=ylabel)
        self.ax.set_aspect("equal", adjustable="datalim")

    def project(self, points: Any) -> Floats:
        return np.asarray(points)[:, self.dims]

    def mark(self, points: Any, name: Any, **style: Any) -> None:
        self.ax.scatter(*self.project(points).T, label=str(name), **style)

    def mark_rows(self, points: Any, colours: Any = None) -> None:
        if colours is None:
            self.mark(points, "rows")
        elif colours.dtype.kind == "f":
            marks = self.ax.scatter(*self.project(points).T, c=colours)
            self.ax.figure.colorbar(marks, label=colours.name)
        else:
            codes, levels = colours.factorize(use_na_sentinel=False)
            for code, level in enumerate(levels):
                self.mark(points[codes == code], level)

    def write(self, points: Any, labels: Any = None) -> None:
        places = self.project(points)
        for label, place in zip(points.index if labels is None else labels, places, strict=True):
            self.ax.annotate(
                str(label), place, xytext=(3, 3), textcoords="offset points", parse_math=False
            )
        # Text alone does not widen the view.
        self.ax.update_datalim(places)
        self.ax.autoscale_view()

    def join(self, starts: Any, ends: Any) -> None:
        first, last = self.project(starts), self.project(ends)
        # The gaps break one line into many.
        path = np.stack([first, last, np.full_like(last, np.nan)], axis=1).reshape(-1, 2)
        self.ax.plot(*path.T, color="0.7", linewidth=0.8, zorder=0)

    def draw_unit_circle(self) -> None:
        angles = np.linspace(0, 2 * np.pi, 200)
        self.ax.plot(np.cos(angles), np.sin(angles), color="0.7", linestyle="--")

    def finish(self) -> Any:
        if len(self.ax.get_legend_handles_labels()[1]) > 1:
            self.ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        return self.ax
