"""Places labels, each time the figure is drawn: a layout made once would not survive a zoom.

A label touches its point only if no other point is as near to it. Otherwise it stands further off,
with a line that leads to its point. No label covers another. Those that find no room are counted.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.transforms import IdentityTransform

from .._base.arrays import Bools, Floats
from .._base.text import format_count
from .._describe.styles import readable
from ._canvas import SMALL_FONT, Axes

# The preferred directions come first: right, left, above and below, then the diagonals, and so on.
_ANGLES = (
    np.pi / 16 * np.array([0, 16, 8, 24, *range(4, 32, 8), *range(2, 32, 4), *range(1, 32, 2)])
)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# Lengths are in points. A gap lies between a marker's edge and its label.
_TOUCHING, _LEADER_GAPS = (1.5,), (9, 15, 23, 33, 46, 62, 82)
_CLEARLY_NEARER, _RIM_GAP = 6, 9
# What a place costs, as the length of leader that would be as bad.
_COVERED_MARKER, _COVERED_LINE, _CROSSED_LEADER, _CROSSED_MARKER = 40, 30, 25, 8
_MAX_NEIGHBOURS, _MAX_MARKERS, _SPOT = 200, 10_000, 3


@dataclass(frozen=True)
class _Label:
    text: Any
    anchor: Floats  # Its point.
    radius: float  # Of that point's marker.
    size: Floats


@dataclass(frozen=True)
class _Places:
    """Where one label could go. A box is its low corner and its high one."""

    boxes: Floats
    leaders: Floats  # Of shape (places, 2, 2): from the marker's edge to the box.

    @classmethod
    def around(cls, label: _Label, gaps: Any) -> "_Places":
        anchor, radius, size = label.anchor, label.radius, label.size
        directions = np.tile(_DIRECTIONS, (len(gaps), 1))
        gaps = np.repeat(gaps, len(_DIRECTIONS))
        ends = anchor + directions * (radius + gaps[:, None])
        middles = ends + directions / np.abs(directions).max(axis=1, keepdims=True) * size / 2
        boxes = np.hstack([middles - size / 2, middles + size / 2])
        return cls(boxes, np.stack([anchor + directions * radius, ends], axis=1))

    def __getitem__(self, chosen: Any) -> "_Places":
        return _Places(self.boxes[chosen], self.leaders[chosen])


@dataclass
class _Layout:
    """What is on the axes so far."""

    frame: Floats
    markers: Floats  # x, y and the radius.
    lines: Floats  # Of shape (lines, 2, 2).
    boxes: Floats
    leaders: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))

    def has_room(self, boxes: Floats) -> Bools:
        is_inside = (boxes[:, :2] >= self.frame[:2]) & (boxes[:, 2:] <= self.frame[2:])
        return np.asarray(is_inside.all(axis=1) & ~_overlap(boxes, self.boxes).any(axis=1))

    def touching(self, label: _Label) -> _Places | None:
        """The first place beside the point that covers nothing, and is near no other point."""
        places, markers = _Places.around(label, _TOUCHING), self._markers_near(label.anchor)
        is_clear = self.has_room(places.boxes) & _is_nearest(places.boxes, label.anchor, markers)
        is_clear &= ~_cut(places.boxes, self.lines).any(axis=1)
        return places[[is_clear.argmax()]] if is_clear.any() else None

    def with_leader(self, label: _Label) -> _Places | None:
        """The nearest place further off, unless a longer leader keeps clear of more."""
        places, markers = _Places.around(label, _LEADER_GAPS), self._markers_near(label.anchor)
        places = places[self.has_room(places.boxes)]
        # A leader through another label would seem to end there.
        is_crossed = _cut(places.boxes, self.leaders).any(axis=1)
        places = places[~(is_crossed | _cut(self.boxes, places.leaders).any(axis=0))]
        if not len(places.boxes):
            return None
        centres, radii = np.hsplit(markers[markers[:, 2] > 0], [2])
        squares = np.hstack([centres - radii, centres + radii])
        costs = np.hypot(*(places.leaders[:, 1] - label.anchor).T)
        costs += _COVERED_MARKER * np.minimum(_overlap(places.boxes, squares).sum(axis=1), 3)
        costs += _COVERED_LINE * np.minimum(_cut(places.boxes, self.lines).sum(axis=1), 3)
        costs += _CROSSED_LEADER * _cross(places.leaders, self.leaders).sum(axis=1)
        costs += _CROSSED_MARKER * _cut(squares, places.leaders).sum(axis=0)
        return places[[costs.argmin()]]

    def _markers_near(self, anchor: Floats) -> Floats:
        """All but those that lie on the anchor itself."""
        distances = np.hypot(*(self.markers[:, :2] - anchor).T)
        near = np.flatnonzero(distances > 0.1)
        if len(near) > _MAX_NEIGHBOURS:
            # Markers that must not be covered come before the faint ones.
            ranks = distances[near] * np.where(self.markers[near, 2] > 0, 0.1, 1)
            near = near[np.argpartition(ranks, _MAX_NEIGHBOURS)[:_MAX_NEIGHBOURS]]
        return self.markers[near]


def _overlap(boxes: Floats, others: Floats) -> Bools:
    left, bottom, right, top = boxes.T[..., None]
    is_level = (bottom < others[:, 3]) & (top > others[:, 1])
    return is_level & (left < others[:, 2]) & (right > others[:, 0])


def _distances(boxes: Floats, points: Floats) -> Floats:
    x, y = (
        np.maximum(np.maximum(boxes[:, [k]] - points[:, k], points[:, k] - boxes[:, [k + 2]]), 0)
        for k in (0, 1)
    )
    return np.hypot(x, y)


def _is_nearest(boxes: Floats, anchor: Floats, markers: Floats) -> Bools:
    """Whether the anchor is the nearest point both to each box's edge and to its middle."""
    points = np.vstack([anchor, markers[:, :2]])
    middles = np.tile((boxes[:, :2] + boxes[:, 2:]) / 2, 2)
    distances = np.stack([_distances(boxes, points), _distances(middles, points)])
    margins = np.where(markers[:, 2] > 0, np.maximum(markers[:, 2], _CLEARLY_NEARER), 1)
    return np.asarray((distances[..., :1] + margins < distances[..., 1:]).all(axis=(0, 2)))


def _sides(lines: Floats, points: Floats) -> Floats:
    """For each point and each line: positive if the point lies to its left."""
    (x, y), (across, up) = lines[:, 0].T, (lines[:, 1] - lines[:, 0]).T
    return across * (points[:, [1]] - y) - up * (points[:, [0]] - x)


def _cut(boxes: Floats, lines: Floats) -> Bools:
    """For each box and each line: whether the line passes through the box."""
    cuts = _overlap(boxes, np.hstack([lines.min(axis=1), lines.max(axis=1)]))
    i, j = np.nonzero(cuts)
    # Of those, a line misses a box that lies wholly to one side of it.
    normals = (lines[j, 1] - lines[j, 0])[:, ::-1] * [1, -1]
    middles, halves = (boxes[i, :2] + boxes[i, 2:]) / 2, (boxes[i, 2:] - boxes[i, :2]) / 2
    offsets = np.abs(((middles - lines[j, 0]) * normals).sum(axis=1))
    cuts[i, j] = offsets < (halves * np.abs(normals)).sum(axis=1)
    return cuts


def _cross(lines: Floats, others: Floats) -> Bools:
    straddles = _sides(others, lines[:, 0]) * _sides(others, lines[:, 1]) < 0
    return straddles & (_sides(lines, others[:, 0]) * _sides(lines, others[:, 1]) < 0).T


def _spread(heights: Floats, step: float, limit: float) -> Floats:
    """The nearest heights that are a step apart, by isotonic regression. `heights` must rise.

    They stay within ± `limit` if they fit there.
    """
    offsets = step * np.arange(len(heights))
    runs: list[list[float]] = []
    for height in heights - offsets:
        runs.append([height])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    length = offsets.max(initial=0)
    limit = max(limit, length / 2)
    return np.clip([np.mean(run) for run in runs for _ in run], -limit, limit - length) + offsets


def _around_circle(anchors: Floats, sizes: Floats, centre: Floats, radius: float) -> _Places:
    """One place for each label: outside the circle, in the order of the anchors' angles."""
    x, y = (anchors - centre).T
    sides, heights = np.where(x < 0, -1, 1), radius * np.sin(np.arctan2(y, x))
    for side in (-1, 1):
        own = np.flatnonzero(sides == side)
        own = own[np.argsort(heights[own])]
        heights[own] = _spread(heights[own], sizes[:, 1].max() + 0.5, radius)
    inner = np.maximum(np.abs(heights) - sizes[:, 1] / 2, 0)
    ends = centre + np.column_stack([sides * np.sqrt(np.maximum(radius**2 - inner**2, 9)), heights])
    middles = ends + np.column_stack([sides * sizes[:, 0] / 2, np.zeros(len(ends))])
    boxes = np.hstack([middles - sizes / 2, middles + sizes / 2])
    return _Places(boxes, np.stack([anchors, ends], axis=1))


class Placer(Artist):  # type: ignore[misc]
    """It is drawn just before the labels, and draws only the lines that lead to them."""

    zorder = 4.5
    axes: Any

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.labels: list[tuple[Any, float]] = []
        self.markers = np.empty((0, 3))  # x, y and a radius in points.
        self.lines = np.empty((0, 2, 2))
        self.leaders: dict[Any, Floats] = {}  # By label, in points, as last drawn.
        self.rim: float | None = None  # The radius of a circle around which the labels stand.
        self.written: set[tuple[Any, ...]] = set()
        self.n_omitted = 0
        style = {"ha": "right", "va": "bottom", "fontsize": SMALL_FONT - 1, "color": "#666666"}
        self.note = ax.text(
            0.99, 0.01, "", transform=ax.transAxes, in_layout=False, zorder=5, **style
        )
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, text: str, point: Any, radius: float, colour: str) -> None:
        """Earlier labels get the better places. One that is there already is not repeated."""
        if (text, *point) in self.written:
            return
        self.written.add((text, *point))
        style = {"ha": "center", "va": "center", "fontsize": SMALL_FONT, "in_layout": False}
        style["bbox"] = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0}
        style["color"] = readable(to_hex(colour))
        label = self.axes.annotate(
            text, point, (0, 0), textcoords="offset points", zorder=5, **style
        )
        self.labels.append((label, radius))

    def avoid(self, points: Floats, radii: Any) -> None:
        """No label may seem to name these points. It may cover one whose radius is 0."""
        self.markers = np.vstack([self.markers, np.column_stack([points, radii])])

    def avoid_lines(self, lines: Floats) -> None:
        """`lines` has the shape (lines, 2, 2)."""
        self.lines = np.vstack([self.lines, lines])

    def draw(self, renderer: Any) -> None:
        if not (self.labels or self.n_omitted):
            return
        unit = self.figure.dpi / 72
        self.note.set_text(f"{len(self.labels) + self.n_omitted:,} labels left out")
        note = self.note.get_window_extent(renderer).extents[None] / unit
        count = self.n_omitted + self._place(renderer, note)
        self.note.set_text(f"{format_count(count, 'label')} left out" if count else "")
        LineCollection(
            [leader * unit for leader in self.leaders.values()],
            # Among arrows, a solid line would look like one more.
            colors="#555555" if self.rim else [label.get_color() for label in self.leaders],
            linewidths=0.7,
            linestyles=":" if self.rim else "-",
            transform=IdentityTransform(),
            figure=self.figure,
        ).draw(renderer)

    def _in_points(self, places: Any) -> Floats:
        pixels = self.axes.transData.transform(np.reshape(places, (-1, 2)))
        return pixels.reshape(np.shape(places)) * 72 / self.figure.dpi

    def _markers_in_points(self) -> Floats:
        """Of very many, one stands for all that lie on the same spot of the picture."""
        markers = np.column_stack([self._in_points(self.markers[:, :2]), self.markers[:, 2]])
        if len(markers) <= _MAX_MARKERS:
            return markers
        x, y = (markers[:, :2] // _SPOT).T
        keys = np.where(markers[:, 2] > 0, 1, -1) * (x * 1e6 + y)
        return markers[np.unique(keys, return_index=True)[1]]

    def _place(self, renderer: Any, taken: Floats) -> int:
        """Move the labels, and return how many of those in view found no room."""
        unit = self.figure.dpi / 72
        layout = _Layout(
            frame=self.axes.bbox.extents / unit,
            markers=self._markers_in_points(),
            lines=self._in_points(self.lines),
            boxes=taken,
        )
        self.leaders, waiting = {}, []
        for label, radius in self.labels:
            label.set_visible(True)
            anchor, size = self._in_points(label.xy), label.get_window_extent(renderer).size / unit
            label.set_visible(False)
            if self.axes.bbox.contains(*anchor * unit):
                waiting.append(_Label(label, anchor, radius, size + 1.2))
        if self.rim and waiting:
            centre, edge = self._in_points([(0, 0), (self.rim, 0)])
            anchors, sizes = np.array([(label.anchor, label.size) for label in waiting]).swapaxes(
                0, 1
            )
            places = _around_circle(anchors, sizes, centre, edge[0] - centre[0] + _RIM_GAP)
            for k in np.flatnonzero(layout.has_room(places.boxes)).tolist():
                self._put(waiting[k], places[[k]], layout, has_leader=True)
        # The labels that need no leader go first, or a leader would take their one place.
        for has_leader, find in [(False, layout.touching), (True, layout.with_leader)]:
            for label in waiting:
                place = None if label.text.get_visible() else find(label)
                if place is not None:
                    self._put(label, place, layout, has_leader=has_leader)
        return sum(not label.text.get_visible() for label in waiting)

    def _put(self, label: _Label, place: _Places, layout: _Layout, *, has_leader: bool) -> None:
        label.text.xyann = tuple(place.boxes[0, :2] + label.size / 2 - label.anchor)
        label.text.set_visible(True)
        layout.boxes = np.vstack([layout.boxes, place.boxes])
        if has_leader:
            self.leaders[label.text] = place.leaders[0]
            layout.leaders = np.vstack([layout.leaders, place.leaders])
