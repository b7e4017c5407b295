"""One plane of a map: equal scales, named axes, and layers of labelled points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_choice, check_dims
from .._describe.styles import grouped
from .._tables.table import are_positions
from ._canvas import BLACK, BLUE, Axes, add_legend, axes_for, group_style, plain
from ._outlines import OUTLINES, draw_outline
from ._spots import corners, draw_spots, label_spots, merge

_MAX_RINGS_NAMED, FEW_ARROWS, _FEW_POINTS = 15, 12, 12
# In inches: the limits of the frame in a figure of our own, and what its titles and ticks take.
_WIDEST, _NARROWEST, _TALLEST, _SURROUND, _COLOUR_BAR = 7.6, 4, 6.4, 0.95, 0.75
# A frame's height over its width. Beyond these, labels and titles would have no room.
_FLATTEST, _STEEPEST = 0.3, 1.25


class Plane:
    """`clouds` are all the coordinates that will be drawn. Labels added first are placed first."""

    def __init__(self, ax: Axes | None, dims: Any, *clouds: Any, shares: Any = None) -> None:
        self.dims = check_dims(dims, clouds[0].shape[1])
        self.owns_figure = ax is None
        self.ax = ax = axes_for(ax)
        from ._placement import Placer  # noqa: PLC0415  It needs Matplotlib.

        self.placer = Placer(ax)
        self.legend: list[tuple[Any, dict[str, Any]]] = []
        self.width = float(corners(np.vstack([self.project(c) for c in clouds]))[1].max())
        for axis, dim in zip((ax.xaxis, ax.yaxis), self.dims, strict=False):
            share = "" if shares is None else f" ({shares[dim]:.1%})"
            axis.set_label_text(f"Dim {dim + 1}{share}")
        if len(self.dims) == 1:
            ax.set_yticks([])
            ax.spines["left"].set_visible(False)

    def project(self, points: Any) -> Floats:
        flat = np.asarray(points, dtype=float)[:, self.dims]
        return flat if len(self.dims) == 2 else np.pad(flat, [(0, 0), (0, 1)])

    def cross(self) -> None:
        for line in (self.ax.axhline, self.ax.axvline):
            line(0, color="#DDDDDD", linewidth=0.8, zorder=0)

    def add(
        self,
        points: Any,
        names: Any,
        colour: str,
        marker: str,
        title: Any = None,
        hollow: bool = False,
    ) -> None:
        spots = merge(self.project(points), self.width)
        draw_spots(self.ax, spots, colour, marker, hollow)
        label_spots(self.placer, spots, names, colour)
        self.name_marker(title, colour, marker, hollow)

    def add_backdrop(self, flat: Floats, colour: str, marker: str, n_rows: int) -> None:
        """Faint points of the plane, of `n_rows` in all. Labels may cover them."""
        spots = merge(flat, self.width, n_rows)
        draw_spots(self.ax, spots, colour, marker, faint=True)
        self.placer.avoid(spots.points, np.zeros(len(spots.points)))

    def ring(self, points: Any, names: Sequence[Any], marker: str = "o") -> None:
        """Surround some points; with a circle only if they are outlying.

        They are named first, and not again by the layer that draws them.
        """
        flat = self.project(points)
        style = {"marker": marker, "facecolors": "none", "edgecolors": BLACK, "zorder": 4}
        self.ax.scatter(*flat.T, s=220, **style)
        self.placer.avoid(flat, np.full(len(flat), 7.5))
        for point, name in zip(flat[:_MAX_RINGS_NAMED], names, strict=False):
            self.placer.add(plain(name), point, 7.5, BLACK)

    def add_arrows(
        self, tips: Floats, names: Sequence[Any], colour: Any, top: int | None = None
    ) -> None:
        """From the origin, to points of the plane. `colour` is one, or one for each arrow."""
        style = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches", "zorder": 3}
        style |= {"headwidth": 5, "headlength": 7, "headaxislength": 6}
        width = 0.016 if len(tips) <= FEW_ARROWS else 0.011
        self.ax.quiver(*np.zeros_like(tips).T, *tips.T, color=colour, width=width, **style)
        self.ax.update_datalim(tips)
        self.placer.avoid_lines(np.stack([np.zeros_like(tips), tips], axis=1))
        label_spots(
            self.placer, merge(tips, self.width), names, colour, 35, np.hypot(*tips.T) ** 2, top
        )

    def name_marker(self, title: Any, colour: str, marker: str, hollow: bool = False) -> None:
        style = {"color": colour, "marker": marker, "linestyle": ""}
        if title is not None:
            self.legend.append((title, style | {"fillstyle": "none" if hollow else "full"}))

    def add_rows(
        self,
        points: Any,
        rows: Sequence[Any],
        named: bool | None,
        groups: Any,
        outline: str | None,
        ranks: Floats | None = None,
        top: int | None = None,
        *,
        colour: str = BLUE,
    ) -> None:
        """By default, rows are named if they have labels of their own or are few."""
        if outline is not None:
            check_choice("outline", outline, OUTLINES)
        flat = self.project(points)
        crowd = 150 if named else 60 if ranks is None else 35
        if named is None:
            named = top is not None or len(rows) <= (30 if are_positions(rows) else 1000)
        parts = grouped(groups, rows)
        whole = merge(flat, self.width)
        for number, (title, members) in enumerate(parts):
            own, marker = (colour, "o") if groups is None else group_style(number)
            spots = whole if groups is None else merge(flat[members], self.width, len(whole.counts))
            draw_spots(self.ax, spots, own, marker)
            self.name_marker(title, own, marker)
            if outline:
                draw_outline(self.ax, flat[members], outline, own)
        colour = colour if groups is None else "#444444"
        label_spots(
            self.placer,
            whole,
            rows if named else None,
            colour,
            crowd,
            ranks if named else None,
            top,
        )

    def finish(self, title: str = "", legend: bool = True) -> Axes:
        self.ax.set_title(title, fontsize=11)
        low, high = self.ax.dataLim.min, self.ax.dataLim.max
        # Labels are wider than they are tall.
        margins = np.array([0.16 if self.placer.labels and not self.placer.rim else 0.06, 0.06])
        width, height = 1.04 * (high - low) + margins * (high - low).max()
        spans = np.array([max(width, height / _STEEPEST), max(height, width * _FLATTEST)])
        self.ax.update_datalim([(low + high - spans) / 2, (low + high + spans) / 2])
        self.ax.margins(0)
        self.ax.autoscale_view()
        self.ax.set_aspect("equal", adjustable="box")
        if legend and len(self.legend) > 1:
            add_legend(self.ax, self.legend)
        if self.owns_figure:
            self._fit_figure(spans[1] / spans[0] if spans.all() else _FLATTEST)
        return self.ax

    def _fit_figure(self, steepness: float) -> None:
        """Give the frame the shape of the data, so that they fill it."""
        figure, legend = self.ax.figure, self.ax.get_legend()
        width = min(_WIDEST, _TALLEST / steepness)
        n_lines = sum(label.get_text().count("\n") + 1 for label, _ in self.placer.labels)
        if max(n_lines, len(self.placer.markers)) <= _FEW_POINTS and not self.ax.patches:
            width = max(0.65 * width, _NARROWEST)
        beside = (0, 0) if legend is None else legend.get_window_extent().size / figure.dpi + 0.1
        below = _COLOUR_BAR if len(figure.axes) > 1 else 0
        height = max(width * steepness, beside[1])
        figure.set_size_inches(width + beside[0] + _SURROUND, height + below + _SURROUND - 0.15)
