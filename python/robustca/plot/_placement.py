"""Places labels so that none overlaps another, each time the figure is drawn.

A layout made once would not survive a new size or zoom. Labels that find no room are counted.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.transforms import IdentityTransform

from .._base.arrays import Floats
from .._base.text import format_count
from ._canvas import GREY, SMALL_FONT, Axes

_DIRECTIONS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]])
_GAPS = (1.5, 9, 18, 30, 45, 64)  # In points, from a marker's edge.
_SIDES = np.tile(_DIRECTIONS, (len(_GAPS), 1))
_MAX_AVOIDED = 600


def _overlaps(boxes: Floats, others: Floats) -> Any:
    """How many of `others` each box meets. A box is its low corner and its high one."""
    below, above = boxes[:, None, :2] < others[:, 2:], boxes[:, None, 2:] > others[:, :2]
    return (below & above).all(axis=2).sum(axis=1)


class Placer(Artist):
    """It is drawn before the labels, and draws only the lines that lead to them."""

    zorder = 1.8
    axes: Any

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.labels: list[tuple[Any, float]] = []
        self.markers = np.empty((0, 3))  # x, y and a radius in points.
        self.written: set[tuple[Any, ...]] = set()
        self.n_omitted = 0
        style = {"ha": "right", "va": "bottom", "fontsize": SMALL_FONT - 1, "color": GREY}
        self.note = ax.text(0.99, 0.01, "", transform=ax.transAxes, in_layout=False, **style)
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, text: str, point: Any, radius: float, colour: str) -> None:
        """Earlier labels get the better places. One that is there already is not repeated."""
        if (text, *point) in self.written:
            return
        self.written.add((text, *point))
        style = {"ha": "center", "va": "center", "fontsize": SMALL_FONT, "in_layout": False}
        style["bbox"] = {"facecolor": "white", "alpha": 0.55, "linewidth": 0, "pad": 0}
        label = self.axes.annotate(
            text, point, (0, 0), textcoords="offset points", color=colour, zorder=5, **style
        )
        self.labels.append((label, radius))

    def avoid(self, points: Floats, radii: Any) -> None:
        self.markers = np.vstack([self.markers, np.column_stack([points, radii])[:_MAX_AVOIDED]])

    def draw(self, renderer: Any) -> None:
        hidden, leaders = self._place(renderer, np.empty((0, 4)))
        self.note.set_text("")
        if hidden + self.n_omitted:
            self.note.set_text(f"{len(self.labels) + self.n_omitted:,} labels left out")
            hidden, leaders = self._place(
                renderer, self.note.get_window_extent(renderer).extents[None]
            )
            count = hidden + self.n_omitted
            self.note.set_text(f"{format_count(count, 'label')} left out" if count else "")
        style: dict[str, Any] = {
            "colors": GREY,
            "linewidths": 0.4,
            "transform": IdentityTransform(),
        }
        LineCollection(leaders, figure=self.figure, **style).draw(renderer)

    def _place(self, renderer: Any, taken: Floats) -> tuple[int, list[Any]]:
        to_pixels, frame, unit = self.axes.transData, self.axes.bbox, self.figure.dpi / 72
        centres, radii = to_pixels.transform(self.markers[:, :2]), self.markers[:, 2:] * unit
        markers = np.hstack([centres - radii, centres + radii])
        gaps = np.repeat(_GAPS, len(_DIRECTIONS))
        hidden, leaders = 0, []
        for label, radius in self.labels:
            anchor = to_pixels.transform(label.xy)
            inside = frame.contains(*anchor)
            label.set_visible(inside)
            if not inside:
                continue
            half = label.get_window_extent(renderer).size / 2 + 0.6 * unit
            reach = (radius + gaps) * unit / np.linalg.norm(_SIDES, axis=1)
            corners = anchor + _SIDES * reach[:, None]
            middles = corners + _SIDES * half
            boxes = np.hstack([middles - half, middles + half])
            fits = (boxes[:, :2] >= frame.min).all(axis=1) & (boxes[:, 2:] <= frame.max).all(axis=1)
            free = fits & (_overlaps(boxes, taken) == 0)
            if not free.any():
                label.set_visible(False)
                hidden += 1
                continue
            costs = gaps + 25 * np.minimum(_overlaps(boxes, markers), 2)
            best = int(np.argmin(np.where(free, costs, np.inf)))
            label.xyann = tuple((middles[best] - anchor) / unit)
            taken = np.vstack([taken, boxes[best]])
            if gaps[best] > _GAPS[0]:
                leaders.append([anchor, corners[best]])
        return hidden, leaders
