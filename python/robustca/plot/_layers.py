"""The layers of a map: rows, columns, correlations and supplementary points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_choice
from .._describe.styles import category_style, grouped
from .._describe.supplementary import Supplementary
from .._describe.view import MapView, check_placed_on, colour_groups, short_labels
from .._tables.table import are_positions
from ._canvas import BLACK, BLUE, GREY, RED, group_style, matplotlib_module
from ._outlines import OUTLINES, draw_outline
from ._plane import Plane
from ._spots import draw_spots, label_spots, merge

_MAX_NAMED_RESPONDENTS, _CROWD, _MAX_ARROWS = 30, 35, 60
_CROWD_OF_COLUMNS = 50
# The labels of supplementary points, and of rows that are a multitude.
_FEW, _MULTITUDE = 12, 100
_DARK = "#333333"


@dataclass(frozen=True)
class Side:
    """Some of the rows or columns, with what ranks their labels and any values that colour them."""

    points: Floats
    names: Sequence[Any]
    ranks: Floats | None
    values: Floats | None

    def part(self, kept: Any) -> "Side":
        if kept.all():
            return self
        ranks, values = (None if x is None else x[kept] for x in (self.ranks, self.values))
        return Side(
            self.points[kept], [self.names[k] for k in np.flatnonzero(kept).tolist()], ranks, values
        )


@dataclass(frozen=True)
class RowStyle:
    named: bool | None
    groups: Any
    outline: str | None
    top: int | None
    shades: Any = None


def _draw_shaded(plane: Plane, side: Side, shades: Any, marker: str, title: str) -> None:
    assert side.values is not None
    order, count = np.argsort(side.values), len(side.points)
    style = {"marker": marker, "linewidths": 0, "rasterized": count > 1000, "zorder": 2}
    size = np.clip(6000 / count, 4, 36)
    plane.ax.scatter(
        *plane.project(side.points)[order].T, s=size, c=shades.to_rgba(side.values[order]), **style
    )
    plane.name_marker(title, GREY, marker)


def draw_columns(
    plane: Plane,
    columns: Side,
    are_categories: bool,
    *,
    colour: str | None,
    shades: Any,
    top: int | None,
) -> None:
    """Without a `colour`, each variable gets its own."""
    if not len(columns.points):
        return
    flat, title = plane.project(columns.points), "Categories" if are_categories else "Columns"
    keys = colour_groups(columns.names) if colour is None else None
    spots, colours = merge(flat, plane.width), np.full(len(flat), colour or RED)
    if shades is not None and columns.values is not None:
        _draw_shaded(plane, columns, shades, "^", title)
        colours[:] = BLACK
    elif keys is None:
        draw_spots(plane.ax, spots, colour or RED, "^", hollow=True)
        plane.name_marker(title, colour or RED, "^", hollow=True)
    else:
        is_by_level = keys != [variable for variable, _ in columns.names]
        for number, key in enumerate(dict.fromkeys(keys)):
            members, (own, marker) = np.array([k == key for k in keys]), category_style(number)
            plane.ax.scatter(*flat[members].T, s=38, c=own, marker=marker, linewidths=0, zorder=3)
            name = f"Level {key}" if is_by_level else key
            plane.name_marker("Missing" if key is None else name, own, marker)
            colours[members] = own
    names = short_labels(columns.names) if are_categories else columns.names
    crowd = 150 if columns.ranks is None and not are_categories else _CROWD_OF_COLUMNS
    ranks = columns.ranks
    if ranks is None and are_categories:
        ranks = (flat**2).sum(axis=1)
    label_spots(plane.placer, spots, names, colours.tolist(), crowd, ranks, top)


def draw_rows(plane: Plane, view: MapView, rows: Side, style: RowStyle, are_behind: bool) -> None:
    """Many respondents who `are_behind` their categories are faint, and have no labels."""
    named, groups, outline = style.named, style.groups, style.outline
    if outline is not None:
        check_choice("outline", outline, OUTLINES)
    is_faint = (
        are_behind
        and view.has_categories
        and len(rows.points) > _MAX_NAMED_RESPONDENTS
        and not named
    )
    if view.is_passive.any():
        passive = rows.part(view.is_passive)
        names = None if named is False else passive.names
        plane.add(passive.points, names, BLACK, "d", view.passive_title, hollow=True)
        rows = rows if groups is not None else rows.part(~view.is_passive)
    flat, top = plane.project(rows.points), style.top
    if top is None and named is None and rows.ranks is not None and len(flat) > _MULTITUDE:
        has_labels = not are_positions(rows.names) and len(flat) <= 1000
        top, named = (_FEW, True) if has_labels else (None, False)
    elif top is None and named is None and are_behind and rows.ranks is not None:
        # Two crowds of labels would bury each other.
        is_crowd = len(flat) > _CROWD and len(view.columns) > _FEW
        top = _FEW if is_crowd and not are_positions(rows.names) else None
    if style.shades is not None:
        _draw_shaded(plane, rows, style.shades, "o", "Rows")
        plane.placer.avoid(flat, np.zeros(len(flat)))
        if not is_faint and named is not False:
            label_spots(
                plane.placer,
                merge(flat, plane.width),
                rows.names,
                _DARK,
                _CROWD,
                rows.ranks,
                top,
            )
    elif is_faint:
        for number, (title, members) in enumerate(grouped(groups, rows.names)):
            colour, marker = (GREY, "o") if groups is None else group_style(number)
            plane.add_backdrop(flat[members], colour, marker, len(flat))
            plane.name_marker(
                "Rows" if groups is None else title, "#BBBBBB" if groups is None else colour, marker
            )
            if outline:
                draw_outline(plane.ax, flat[members], outline, colour)
    else:
        # Beside categories, every colour stands for a variable.
        colour = "#555555" if are_behind and view.has_categories else BLUE
        plane.add_rows(
            rows.points, rows.names, named, groups, outline, rows.ranks, top, colour=colour
        )
        if groups is None:
            plane.name_marker("Rows", colour, "o")


def longest_arrows(tips: Floats) -> list[int]:
    """The positions of as many as a picture can hold."""
    known = np.flatnonzero(np.isfinite(tips).all(axis=1))
    return np.sort(known[np.argsort(-np.hypot(*tips[known].T))[:_MAX_ARROWS]]).tolist()


def _draw_numbers(plane: Plane, found: Supplementary, reach: float) -> None:
    """As arrows, within a circle that stands for a correlation of one."""
    tips = plane.project(found.correlations) * reach
    longest = longest_arrows(tips)
    if not longest:
        return
    if len(plane.dims) == 2:
        style = {"fill": False, "color": GREY, "linestyle": ":", "linewidth": 0.7}
        # Unlike a patch, an artist does not widen the frame.
        plane.ax.add_artist(matplotlib_module("patches").Circle((0, 0), reach, **style))
        plane.legend.append(("Correlation of 1", {"color": GREY, "linestyle": ":"}))
    plane.add_arrows(tips[longest], [found.numeric[j] for j in longest], BLACK)
    plane.legend.append(("Supplementary numbers", {"color": BLACK}))


def draw_supplementary(
    plane: Plane,
    result: Any,
    found: Supplementary,
    reach: float | None,
    *,
    among_rows: bool = False,
) -> None:
    """`among_rows`, where no columns set the scale, a category lies at the mean of its rows.

    Measurements are arrows, of the length `reach` for a correlation of 1. None leaves them out.
    """
    check_placed_on(result, found)
    columns, labels = found._as_counts()
    has_means = among_rows and found._centroids is not None
    categories = found._centroids if has_means else found.coordinates
    points, names = np.vstack([np.asarray(categories), columns]), [*found.categories, *labels]
    known = np.isfinite(points).all(axis=1)
    if known.any():
        # The clearest get the labels. A column of counts has no test, and comes first.
        tests = np.nan_to_num(plane.project(found.v_tests) ** 2).sum(axis=1)
        ranks = np.append(tests, np.full(len(points) - len(tests), tests.max(initial=0) + 1))
        placed = Side(points, names, ranks, None).part(known)
        spots = merge(plane.project(placed.points), plane.width)
        draw_spots(plane.ax, spots, BLACK, "s", hollow=True)
        label_spots(plane.placer, spots, placed.names, BLACK, ranks=placed.ranks, top=_FEW)
        plane.name_marker("Supplementary", BLACK, "s", hollow=True)
    if reach is not None:
        _draw_numbers(plane, found, reach)
