"""A map's rows and columns together, with what was placed on it afterwards."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.display import ShownMap
from .._base.options import check_choice, check_count
from .._base.types import VectorLike
from .._classical.famd import MixedMap
from .._describe.contributions import overall_contributions
from .._describe.styles import Numbered
from .._describe.supplementary import Supplementary
from .._describe.view import MapView, measurements_of, short_labels, view_of
from ._canvas import BLACK, BLUE, RED, Axes, axes_for, matplotlib_module
from ._circle import correlation_circle
from ._fonts import in_any_script
from ._layers import (
    RowStyle,
    Side,
    draw_columns,
    draw_rows,
    draw_supplementary,
)
from ._plane import Plane

SIDES, SHADINGS = ("both", "rows", "columns"), ("contribution", "cos2")
COLOURINGS = ("variable", "side", *SHADINGS)


@in_any_script
def joint_map(
    result: ShownMap,
    *,
    groups: VectorLike | Numbered | None = None,
    outline: str | None = None,
    label_rows: bool | None = None,
    dims: Sequence[int] = (0, 1),
    ax: Axes | None = None,
    show: str = "both",
    top: int | None = None,
    color: str = "variable",
    supplementary: Supplementary | None = None,
) -> Axes:
    """Draw a map's rows and columns together.

    On a map of categories, those are coloured and labelled, and over 30 rows are faint dots. In a
    crowd, the points that contribute most to the two axes get the labels.

    A FAMD or MFA gets a panel each for its rows, its categories and its `correlation_circle`, and
    the first is returned. On a given `ax`, its rows and categories are drawn without the circle.

    Parameters
    ----------
    result : fitted estimator, or the result of `weber_split`, `tutte_layout` or `classical_mds`
    groups : sequence of shape (n,), optional
        A group for each row, which sets its colour and marker.
    outline : {"hull", "ellipse"}, optional
        Around each group. An ellipse holds 95% of a normal distribution with its covariance.
    label_rows : bool, optional
        By default rows are named, unless they are faint dots, over 1,000, or over 30 without labels
        of their own.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional
    show : {"both", "rows", "columns"}, default "both"
    top : int, optional
        Label this many rows, and as many columns. By default all of up to 35 rows or 50
        columns, and otherwise 25; 12 rows if they are over 100, or if the columns are over 12.
    color : {"variable", "side", "contribution", "cos2"}, default "variable"
        "variable" gives each variable's categories a colour. Of over 14 variables, it colours the
        levels if those are few. "side" has one colour for rows and one for columns. The last two
        shade each point by that measure on the two axes.
    supplementary : Supplementary, optional
        The result of the same model's ``supplementary``.

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> model = rca.MCA().fit(rca.datasets.survey(300))
    >>> rca.plot.joint_map(model, show="columns", top=10, color="cos2").get_title()
    'Multiple correspondence analysis'
    """
    check_choice("show", show, SIDES)
    check_choice("color", color, COLOURINGS)
    top = None if top is None else check_count("top", top, 0)
    view = view_of(result)
    is_mixed = isinstance(result, MixedMap)
    shared: dict[str, Any] = {"dims": dims, "top": top, "supplementary": supplementary}
    if isinstance(result, MixedMap) and show == "both" and ax is None:
        of_rows = {"groups": groups, "outline": outline, "label_rows": label_rows, "color": color}
        return _draw_apart(result, shared, of_rows)
    if is_mixed and show == "columns" and view.is_arrow.all():
        return correlation_circle(result, ax=ax, **shared)
    plane = open_map(view, dims, ax)
    rows, columns = (_side(result, view, side, plane, color) for side in ("row", "column"))
    columns = columns.part(~view.is_arrow)
    if groups is not None and rows.values is not None:
        raise ValueError(f'groups colour the rows, so they do not go with color="{color}"')
    shown = [
        side for side, name in [(rows, "rows"), (columns, "columns")] if show in ("both", name)
    ]
    if not any(len(side.points) for side in shown):
        raise ValueError("this map has no columns to show")
    shades = _shades(plane, shown, color)
    if shades is None and color in SHADINGS:
        raise ValueError(f"the columns of {type(result).__name__} have no {color} to colour them")
    _ring_outliers(plane, view, {"both": (0, 1), "rows": (0,), "columns": (1,)}[show])
    if show != "rows":
        by_variable = view.has_categories and color == "variable" and groups is None
        plain = RED if groups is None else BLACK
        colour = None if by_variable else plain
        draw_columns(plane, columns, view.has_categories, colour=colour, shades=shades, top=top)
    if supplementary is not None:
        reach = 0.8 * max(np.abs(plane.project(side.points)).max(initial=0) for side in shown) or 1
        draw_supplementary(
            plane, result, supplementary, None if is_mixed else reach, among_rows=show == "rows"
        )
    if show != "columns":
        style = RowStyle(label_rows, groups, outline, top, shades)
        draw_rows(plane, view, rows, style, are_behind=show == "both")
    part = {"rows": ": rows", "columns": ": categories"}.get(show, "") if is_mixed else ""
    return plane.finish(view.title + part)


def _draw_apart(model: MixedMap, shared: dict[str, Any], of_rows: dict[str, Any]) -> Axes:
    """Rows above categories, and the circle beside them. Returns the rows' axes."""
    found = shared["supplementary"]
    has_categories = not view_of(model).is_arrow.all()
    has_circle = bool(measurements_of(model) or (found is not None and measurements_of(found)))
    ax = axes_for(None, (15 if has_circle else 8, 7.6 if has_categories else 5.8))
    widths = (2, 3) if has_circle else (1,)
    grid = ax.figure.add_gridspec(2, len(widths), width_ratios=widths, height_ratios=(4, 3))
    ax.set_subplotspec(grid[0, 0] if has_categories else grid[:, 0])
    ax.figure.suptitle(model._title())
    if has_categories:
        below = ax.figure.add_subplot(grid[1, 0])
        color = "variable" if of_rows["color"] == "cos2" else of_rows["color"]
        joint_map(model, show="columns", color=color, ax=below, **shared).set_title("Categories")
    # Supplementary categories go with the others, if there are any.
    of_rows = shared | of_rows | {"supplementary": None if has_categories else found}
    joint_map(model, show="rows", ax=ax, **of_rows).set_title("Rows")
    if has_circle:
        correlation_circle(model, ax=ax.figure.add_subplot(grid[:, 1]), **shared)
    return ax


def draw_plainly(plane: Plane, view: MapView, named: bool | None) -> None:
    """Rows in one colour and columns in another, for a picture that has more to show."""
    _ring_outliers(plane, view, (0, 1))
    plane.add(view.columns, view.column_labels, RED, "^", "Columns", hollow=True)
    plane.add_rows(view.rows, view.row_labels, named, None, None)
    plane.name_marker("Rows", BLUE, "o")


def open_map(view: MapView, dims: Any, ax: Axes | None) -> Plane:
    plane = Plane(ax, dims, view.rows, view.columns, shares=view.shares)
    plane.cross()
    return plane


def _side(result: Any, view: MapView, side: str, plane: Plane, color: str) -> Side:
    ranks, values = overall_contributions(result, side, plane.dims), None
    if color == "contribution":
        values = None if ranks is None else 100 * ranks
    elif color == "cos2" and hasattr(result, f"{side}_cos2_"):
        values = np.asarray(getattr(result, f"{side}_cos2_"))[:, plane.dims].sum(axis=1)
    if side == "column":
        return Side(view.columns, view.column_labels, ranks, values)
    if values is None and color in SHADINGS:
        raise ValueError(f"{type(result).__name__} has no {color} by which to colour its points")
    return Side(view.rows, view.row_labels, ranks, values)


def _shades(plane: Plane, sides: list[Side], color: str) -> Any:
    """One scale of colours for both sides, with its bar."""
    tops = [side.values.max(initial=0) for side in sides if side.values is not None]
    if not tops:
        return None
    colours = matplotlib_module("colors")
    # The palest part of this scale would not show on white.
    scale = colours.ListedColormap(matplotlib_module("cm").viridis(np.linspace(0.85, 0, 64)))
    shades = matplotlib_module("cm").ScalarMappable(colours.Normalize(0, max(tops) or 1), scale)
    title = "cos²" if color == "cos2" else "Contribution (%)"
    plane.ax.figure.colorbar(
        shades, ax=plane.ax, label=title, shrink=0.5, location="bottom", pad=0.02
    )
    return shades


def _ring_outliers(plane: Plane, view: MapView, sides: tuple[int, ...]) -> None:
    if view.outliers is None:
        return
    columns = short_labels(view.column_labels) if view.has_categories else view.column_labels
    for side in sides:
        points, labels = (view.rows, view.row_labels) if side == 0 else (view.columns, columns)
        marks = view.outliers[side]
        plane.ring(points[marks], [labels[k] for k in np.flatnonzero(marks).tolist()])
    if any(view.outliers[side].any() for side in sides):
        plane.name_marker("Outlying", BLACK, "o", hollow=True)
