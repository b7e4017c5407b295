"""The picture of a canonical analysis: rows, columns and predictors in one plane."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_choice, check_count, check_dims, check_flag
from .._base.types import VectorLike
from .._canonical.base import Canonical
from .._canonical.rda import RDA
from .._describe.view import expect, short_labels
from .._tables.indicator import code_groups
from ._canvas import BLACK, BLUE, GREEN, GREY, RED, Axes, add_legend, axes_for, group_style, plain
from ._fonts import in_any_script

ROW_SCORES = ("observed", "fitted")
# Principal coordinates are multiplied by this power of their eigenvalues.
_ROW_POWERS = {"symmetric": -0.25, "rows": 0.0, "columns": -0.5}
_MAX_NAMED_ROWS, _MAX_NAMED_PREDICTORS, _MAX_ROW_LABELS, _MAX_GROUPS = 30, 40, 150, 200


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
    chosen = check_dims(dims, len(values))

    def in_plane(constrained: Any, unconstrained: Any = None, *, power: float = 0) -> Floats:
        """The predictors have no part in an unconstrained axis."""
        if unconstrained is None:
            unconstrained = np.zeros((len(constrained), len(values)))
        points = np.hstack([constrained, unconstrained])[:, chosen] * values[chosen] ** power
        return np.pad(points, [(0, 0), (0, 2 - len(chosen))])

    row_power, column_power = _ROW_POWERS[scaling], -0.5 - _ROW_POWERS[scaling]
    scores = model.row_coordinates_ if rows == "observed" else model.fitted_row_coordinates_
    row_points = in_plane(scores, model.unconstrained_row_coordinates_, power=row_power)
    columns = in_plane(
        model.column_coordinates_, model.unconstrained_column_coordinates_, power=column_power
    )
    reach = float(np.quantile(np.hypot(*row_points.T), 0.95))
    picture = _Picture(axes_for(ax, (7.8, 6.2)))
    if model.numeric_predictors_:
        tips = in_plane(model.predictor_correlations_, power=row_power + 0.5)
        stretch = _stretch(tips, reach)
        picture.arrows(tips * stretch, f"Predictors × {stretch:g}", BLACK, 0.004)
        picture.name(tips * stretch, model.numeric_predictors_, BLACK, _MAX_NAMED_PREDICTORS)
    if model.categories_:
        centres = in_plane(model.category_coordinates_, power=row_power)
        picture.points(centres, "Categories", BLACK, "D", size=26, layer=4)
        picture.name(centres, short_labels(model.categories_), BLACK, _MAX_NAMED_PREDICTORS)
    colour, ranks = RED if groups is None else GREY, np.hypot(*columns.T) ** 2
    if isinstance(model, RDA):
        stretch = _stretch(columns, reach)
        columns = columns * stretch
        picture.arrows(columns, f"Columns × {stretch:g}", colour, 0.0018)
    else:
        ranks *= np.asarray(model.column_masses_)
        picture.points(columns, "Columns", colour, "^", size=24, layer=3)
    picture.name(columns, model.column_labels_, colour, check_count("top", top, 0), ranks)
    _draw_rows(picture, model, row_points, groups, "Rows" if rows == "observed" else "Fitted rows")
    if label_rows is None:
        label_rows = len(row_points) <= _MAX_NAMED_ROWS
    if check_flag("label_rows", label_rows):
        picture.name(row_points, list(model._row_labels), BLUE, _MAX_ROW_LABELS)
    return picture.finish(model._title(), [_axis_name(model, values, dim) for dim in chosen])


def _count_axes(model: Canonical) -> int:
    """Those that can be drawn. No unconstrained axis may stand in for a constrained one."""
    count = len(model.eigenvalues_)
    is_whole = count == len(model.all_eigenvalues_)
    return count + len(model.unconstrained_eigenvalues_) if is_whole else count


def _axis_name(model: Canonical, values: Floats, dim: int) -> str:
    count = len(model.eigenvalues_)
    name = f"Constrained {dim + 1}" if dim < count else f"Unconstrained {dim - count + 1}"
    return f"{name} ({values[dim] / model.total_inertia_:.1%})"


def _stretch(tips: Floats, reach: float) -> float:
    """A round factor that takes the longest arrow about as far as the rows."""
    longest = float(np.nan_to_num(np.hypot(*tips.T)).max())
    return float(f"{reach / longest:.2g}") if longest and reach else 1.0


class _Picture:
    """Labels that are asked for first get the better places."""

    def __init__(self, ax: Axes) -> None:
        from ._placement import Placer  # noqa: PLC0415  It needs Matplotlib.

        self.ax, self.placer = ax, Placer(ax)
        self.legend: list[tuple[object, dict[str, object]]] = []

    def points(
        self, points: Floats, title: object, colour: str, marker: str, *, size: float, layer: int
    ) -> None:
        size = min(size, max(150 * size / len(points), 2))
        style = {"linewidths": 0, "rasterized": len(points) > 1000, "alpha": 0.25 * layer}
        self.ax.scatter(*points.T, s=size, c=colour, marker=marker, zorder=layer, **style)
        self.placer.avoid(points, np.full(len(points), np.sqrt(size) / 2))
        self.legend.append((title, {"color": colour, "marker": marker, "linestyle": ""}))

    def arrows(self, tips: Floats, title: str, colour: str, width: float) -> None:
        style = {"angles": "xy", "scale_units": "xy", "scale": 1, "zorder": 3 + width}
        self.ax.quiver(*np.zeros_like(tips).T, *tips.T, color=colour, width=width, **style)
        self.ax.update_datalim(np.vstack([tips, [0, 0]]))
        # So that a label goes beyond its arrow's head, and not along the shaft.
        shafts = np.vstack([0.95 * tips[:50], 0.85 * tips[:50]])
        self.placer.avoid(shafts, np.full(len(shafts), 2))
        self.legend.append((title, {"color": colour}))

    def name(
        self,
        points: Floats,
        names: Sequence[object],
        colour: str,
        most: int,
        ranks: Floats | None = None,
    ) -> None:
        """By default, the outermost points come first."""
        ranks = np.hypot(*points.T) if ranks is None else ranks
        order = np.argsort(-ranks, kind="stable")[: np.isfinite(ranks).sum()]
        self.placer.n_omitted += len(order[most:])
        for k in order[:most].tolist():
            self.placer.add(plain(names[k]), points[k], 2.5, colour)

    def finish(self, title: str, axis_names: list[str]) -> Axes:
        ax = self.ax
        for line in (ax.axhline, ax.axvline):
            line(0, color="#DDDDDD", linewidth=0.8, zorder=0)
        for axis, name in zip((ax.xaxis, ax.yaxis), axis_names, strict=False):
            axis.set_label_text(name)
        margin = 0.06 * ax.dataLim.size.max()
        ax.update_datalim([ax.dataLim.min - margin, ax.dataLim.max + margin])
        ax.margins(0)
        ax.autoscale_view()
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_title(title, fontsize=11)
        add_legend(ax, self.legend)
        return ax


def _draw_rows(
    picture: _Picture, model: Canonical, points: Floats, groups: VectorLike | None, title: str
) -> None:
    if groups is None:
        is_passive = model._supplementary_rows()
        picture.points(points[~is_passive], title, BLUE, "o", size=20, layer=2)
        if is_passive.any():
            picture.points(points[is_passive], "Supplementary rows", GREEN, "s", size=20, layer=2)
        return
    codes, levels = code_groups(groups, model._row_labels, "groups")
    if len(levels) > _MAX_GROUPS:
        raise ValueError(f"groups has {len(levels):,} levels; at most {_MAX_GROUPS} can be drawn")
    for number, code in enumerate(np.unique(codes).tolist()):
        name = levels[code] if code >= 0 else "missing"
        picture.points(points[codes == code], name, *group_style(number), size=24, layer=3)
