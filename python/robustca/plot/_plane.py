"""One plane of a map: equal scales, named axes, and layers of labelled points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_choice, check_dims
from .._tables.indicator import code_groups
from .._tables.table import are_positions
from ._canvas import BLACK, BLUE, Axes, add_legend, axes_for, group_style, plain
from ._outlines import OUTLINES, draw_outline
from ._spots import corners, draw_spots, label_spots, merge

_MAX_GROUPS, _MAX_RINGS_NAMED = 200, 15


def grouped(groups: Any, rows: Sequence[Any]) -> list[tuple[Any, Any]]:
    """Each group's name and its rows' positions."""
    codes, levels = code_groups(groups, rows, "groups")
    if len(levels) > _MAX_GROUPS:
        raise ValueError(
            f"there are {len(levels):,} groups, and at most {_MAX_GROUPS} can be drawn"
        )
    named = list(enumerate(levels))
    if codes.min() < 0:
        named.append((-1, "missing"))
    return [(level, np.flatnonzero(codes == code)) for code, level in named]


class Plane:
    """`clouds` are all the coordinates that will be drawn. Labels added first are placed first."""

    def __init__(self, ax: Axes | None, dims: Any, *clouds: Any, shares: Any = None) -> None:
        self.dims = check_dims(dims, clouds[0].shape[1])
        self.ax = ax = axes_for(ax, (7.4, 5.8 if len(self.dims) == 2 else 4))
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

    def ring(self, points: Any, names: Sequence[Any]) -> None:
        """Mark some points. They are named first, and not again by the layer that draws them."""
        flat = self.project(points)
        self.ax.scatter(*flat.T, s=220, facecolors="none", edgecolors=BLACK, zorder=4)
        self.placer.avoid(flat, np.full(len(flat), 7.5))
        for point, name in zip(flat[:_MAX_RINGS_NAMED], names, strict=False):
            self.placer.add(plain(name), point, 7.5, BLACK)

    def add_arrows(
        self, tips: Floats, names: Sequence[Any], colour: str, top: int | None = None
    ) -> None:
        """From the origin, to points of the plane."""
        style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.003, "zorder": 3}
        self.ax.quiver(*np.zeros_like(tips).T, *tips.T, color=colour, **style)
        self.ax.update_datalim(tips)
        # So that a label goes beyond its arrow's head, and not along the shaft.
        shafts = np.vstack([0.95 * tips, 0.85 * tips])
        self.placer.avoid(shafts, np.full(len(shafts), 2))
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
    ) -> None:
        """By default, rows are named if they have labels of their own or are few."""
        if outline is not None:
            check_choice("outline", outline, OUTLINES)
        flat = self.project(points)
        crowd = 150 if named else 60 if ranks is None else 35
        if named is None:
            named = top is not None or len(rows) <= (30 if are_positions(rows) else 1000)
        parts = [(None, slice(None))] if groups is None else grouped(groups, rows)
        whole = merge(flat, self.width)
        for number, (title, members) in enumerate(parts):
            colour, marker = group_style(number)
            spots = whole if groups is None else merge(flat[members], self.width)
            draw_spots(self.ax, spots, colour, marker)
            self.name_marker(title, colour, marker)
            if outline:
                draw_outline(self.ax, flat[members], outline, colour)
        colour = BLUE if groups is None else BLACK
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
        # Equal scales would take back a margin that is not part of the data's limits.
        low, high = self.ax.dataLim.min, self.ax.dataLim.max
        margin = 0.09 * (high - low).max()
        self.ax.update_datalim([low - margin, high + margin])
        self.ax.margins(0)
        self.ax.autoscale_view()
        self.ax.set_aspect("equal", adjustable="datalim")
        if legend and len(self.legend) > 1:
            add_legend(self.ax, self.legend)
        return self.ax
