"""The picture of a canonical analysis: rows, columns and predictors in one plane."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_choice, check_count, check_flag
from .._base.types import VectorLike
from .._canonical.base import Canonical
from .._canonical.cca import CCA
from .._describe.view import expect, short_labels
from ._canvas import BLACK, BLUE, GREY, RED, Axes
from ._fonts import in_any_script
from ._layers import Side, draw_columns, longest_arrows
from ._plane import Plane

ROW_SCORES = ("observed", "fitted")
# Principal coordinates are multiplied by this power of their eigenvalues.
_ROW_POWERS = {"symmetric": -0.25, "rows": 0.0, "columns": -0.5}
_MAX_NAMED_ROWS = 30


@in_any_script
def triplot(
    model: Canonical,
    *,
    dims: Sequence[int] = (0, 1),
    rows: str = "observed",
    scaling: str = "symmetric",
    groups: VectorLike | None = None,
    label_rows: bool | None = None,
    top: int = 15,
    ax: Axes | None = None,
) -> Axes:
    """Draw the rows, the columns and the predictors of a canonical analysis.

    A numeric predictor is an arrow towards the rows where it is large, and a level of a categorical
    one is a point amid its rows. The legend says by how much arrows have been stretched to fit.
    At most the 60 longest of each kind are drawn.

    Parameters
    ----------
    model : fitted CCA or RDA
    dims : pair of int, default (0, 1)
        The axes, counted from 0. The unconstrained ones follow the last constrained one, if the
        model has kept all of those.
    rows : {"observed", "fitted"}, default "observed"
        Whether rows are placed by their cells, or by their predictors.
    scaling : {"symmetric", "rows", "columns"}, default "symmetric"
        Whether the rows or the columns are in principal coordinates, and so keep their distances,
        or both are halfway there. These are vegan's scalings 3, 1 and 2.
    groups : sequence of shape (n,), optional
        A group for each row, which sets its colour.
    label_rows : bool, optional
        By default, rows are named if there are at most 30.
    top : int, default 15
        How many columns to name: those that contribute most.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet", as_frame=True)
    >>> model = rca.RDA(scale=True).fit(diet[["protein", "fat"]], diet["gdp"])
    >>> rca.plot.triplot(model).get_ylabel().startswith("Unconstrained 1")
    True
    """
    expect(model, Canonical, "a fitted CCA or RDA")
    check_choice("rows", rows, ROW_SCORES)
    check_choice("scaling", scaling, _ROW_POWERS)
    if not len(model.eigenvalues_):
        raise ValueError("the map has no axes to draw")
    values = np.append(model.eigenvalues_, model.unconstrained_eigenvalues_)[: _count_axes(model)]

    def on_all_axes(constrained: Any, unconstrained: Any = None, *, power: float) -> Floats:
        """The predictors have no part in an unconstrained axis."""
        if unconstrained is None:
            unconstrained = np.zeros((len(constrained), len(values)))
        return np.hstack([constrained, unconstrained])[:, : len(values)] * values**power

    power, top = _ROW_POWERS[scaling], check_count("top", top, 0)
    scores = model.row_coordinates_ if rows == "observed" else model.fitted_row_coordinates_
    points = on_all_axes(scores, model.unconstrained_row_coordinates_, power=power)
    columns = on_all_axes(
        model.column_coordinates_, model.unconstrained_column_coordinates_, power=-0.5 - power
    )
    plane = Plane(ax, dims, points)
    for axis, dim in zip((plane.ax.xaxis, plane.ax.yaxis), plane.dims, strict=False):
        axis.set_label_text(_axis_name(model, values, dim))
    plane.cross()
    reach = float(np.quantile(np.hypot(*plane.project(points).T), 0.95))
    if model.numeric_predictors_:
        tips = on_all_axes(model.predictor_correlations_, power=power + 0.5)
        _draw_arrows(
            plane, tips, model.numeric_predictors_, reach, title="Predictors", colour=BLACK
        )
    if model.categories_:
        centres = on_all_axes(model.category_coordinates_, power=power)
        plane.add(centres, short_labels(model.categories_), BLACK, "s", "Categories", hollow=True)
    colour = RED if groups is None else GREY
    if isinstance(model, CCA):
        ranks = (plane.project(columns) ** 2).sum(axis=1) * np.asarray(model.column_masses_)
        side = Side(columns, model.column_labels_, ranks, None)
        draw_columns(plane, side, False, colour=colour, shades=None, top=top)
    else:
        _draw_arrows(
            plane, columns, model.column_labels_, reach, title="Columns", colour=colour, top=top
        )
    named = len(points) <= _MAX_NAMED_ROWS if label_rows is None else label_rows
    every = Side(points, model._row_labels, None, None)
    is_passive = model._supplementary_rows()
    if groups is None and is_passive.any():
        passive, every = every.part(is_passive), every.part(~is_passive)
        names = passive.names if named else None
        plane.add(passive.points, names, BLACK, "d", "Supplementary rows", hollow=True)
    plane.add_rows(every.points, every.names, check_flag("label_rows", named), groups, None)
    if groups is None:
        plane.name_marker("Rows" if rows == "observed" else "Fitted rows", BLUE, "o")
    return plane.finish(model._title())


def _count_axes(model: Canonical) -> int:
    """Those that can be drawn. No unconstrained axis may stand in for a constrained one."""
    count = len(model.eigenvalues_)
    is_whole = count == len(model.all_eigenvalues_)
    return count + len(model.unconstrained_eigenvalues_) if is_whole else count


def _axis_name(model: Canonical, values: Floats, dim: int) -> str:
    count = len(model.eigenvalues_)
    name = f"Constrained {dim + 1}" if dim < count else f"Unconstrained {dim - count + 1}"
    return f"{name} ({values[dim] / model.total_inertia_:.1%})"


def _draw_arrows(
    plane: Plane,
    points: Floats,
    names: Sequence[object],
    reach: float,
    *,
    title: str,
    colour: str,
    top: int | None = None,
) -> None:
    """A round factor takes the longest arrow about as far as the rows `reach`."""
    tips = plane.project(points)
    kept = longest_arrows(tips)
    longest = np.hypot(*tips[kept].T).max(initial=0)
    if longest:
        stretch = float(f"{reach / longest:.2g}") or 1.0
        plane.add_arrows(tips[kept] * stretch, [names[k] for k in kept], colour, top)
        some = f", {len(kept)} of {len(tips):,}," if len(kept) < len(tips) else ""
        plane.legend.append((f"{title}{some} × {stretch:g}", {"color": colour}))
