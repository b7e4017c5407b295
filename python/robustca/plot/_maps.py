"""Maps of points, of rows with columns, and of clusters."""

from typing import Any

import numpy as np

from .._classical.ca import Correspondence
from .._classical.pca import PCA
from .._classical.pca_base import Components
from .._tables.measurements import as_matrix, as_measurements
from ..cluster import KMeans, Medoids
from ._canvas import BLACK, BLUE, RED, Axes, axes_for, plain
from ._plane import Plane
from ._spots import label_spots, merge
from ._views import MapView, expect, view_of

_MAX_ARROWS = 60


def scatter(
    points: Any,
    *,
    labels: Any = None,
    groups: Any = None,
    outline: str | None = None,
    dims: Any = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw any coordinates as a map. `labels` name the points; the rest is as in `joint_map`."""
    data = as_measurements(as_matrix(points, "points"), "points")
    rows = data.rows if labels is None else list(labels)
    if len(rows) != len(data.rows):
        raise ValueError(f"there are {len(rows):,} labels for {len(data.rows):,} points")
    plane = Plane(ax, dims, data.values)
    plane.add_rows(data.values, rows, None if labels is None else True, groups, outline)
    if not isinstance(data.names, range):
        for axis, dim in zip((plane.ax.xaxis, plane.ax.yaxis), plane.dims, strict=False):
            if isinstance(data.names[dim], str):
                axis.set_label_text(plain(data.names[dim]))
    return plane.finish()


def joint_map(
    result: Any,
    *,
    groups: Any = None,
    outline: str | None = None,
    label_rows: bool | None = None,
    dims: Any = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw a map's rows and columns together.

    Parameters
    ----------
    result
        A fitted estimator, or the result of `weber_split`, `tutte_layout` or `classical_mds`.
    groups : sequence, optional
        A group for each row, which sets its colour and marker.
    outline : {"hull", "ellipse"}, optional
        Around each group. An ellipse holds 95% of a normal distribution with its covariance.
    label_rows : bool, optional
        By default, rows are named unless they are over 1,000, or over 30 without labels of their
        own. In a crowd, only the fullest and outermost points are.
    dims : pair of int
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional
    """
    view = view_of(result)
    plane = open_map(view, dims, ax)
    draw_joint(plane, view, label_rows, groups, outline)
    return plane.finish(view.title)


def open_map(view: MapView, dims: Any, ax: Axes | None) -> Plane:
    plane = Plane(ax, dims, view.rows, view.columns, shares=view.shares)
    plane.cross()
    return plane


def draw_joint(
    plane: Plane, view: MapView, named: bool | None, groups: Any = None, outline: str | None = None
) -> None:
    if view.outliers is not None:
        sides = (view.rows, view.row_labels), (view.columns, view.column_labels)
        for (points, labels), marks in zip(sides, view.outliers, strict=True):
            plane.ring(points[marks], [labels[k] for k in np.flatnonzero(marks).tolist()])
        if any(marks.any() for marks in view.outliers):
            plane.name_marker("Outlying", BLACK, "o", hollow=True)
    if len(view.columns):
        colour = RED if groups is None else BLACK
        plane.add(view.columns, view.column_labels, colour, "^", "Columns", hollow=True)
    plane.add_rows(view.rows, view.row_labels, named, groups, outline)
    if groups is None:
        plane.name_marker("Rows", BLUE, "o")


def biplot(
    model: Any,
    *,
    groups: Any = None,
    outline: str | None = None,
    label_rows: bool | None = None,
    dims: Any = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw rows as points and columns as arrows, whose inner products approximate the table.

    The arrows of a PCA are its loadings, and those of CA and MCA standard coordinates times
    masses. All are stretched by one factor, which the title gives. Options are as in `joint_map`.
    """
    expect(model, Components | Correspondence, "a PCA, CA or MCA")
    view = view_of(model)
    if isinstance(model, Components):
        arrows = model._loadings()
    else:
        masses = np.asarray(model.column_masses_)[:, None]
        arrows = np.asarray(model.column_standard_coordinates_) * masses
    plane = Plane(ax, dims, view.rows, shares=view.shares)
    plane.cross()
    tips = plane.project(arrows)
    lengths = np.hypot(*tips.T)
    stretch = float(f"{0.8 * np.abs(plane.project(view.rows)).max() / lengths.max():.1e}")
    longest = np.sort(np.argsort(-lengths)[:_MAX_ARROWS]).tolist()
    tips, colour = tips[longest] * stretch, RED if groups is None else BLACK
    style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.003, "zorder": 3}
    plane.ax.quiver(*np.zeros_like(tips).T, *tips.T, color=colour, **style)
    plane.ax.update_datalim(tips)
    names = [view.column_labels[j] for j in longest]
    label_spots(plane.placer, merge(tips, plane.width), names, colour)
    plane.add_rows(view.rows, view.row_labels, label_rows, groups, outline)
    which = "arrows" if len(tips) == len(arrows) else f"the {len(tips)} longest arrows"
    return plane.finish(f"{view.title} ({which} × {stretch:g})")


def clusters(
    result: Any, X: Any = None, *, outline: str | None = "hull", ax: Axes | None = None
) -> Axes:
    """Draw the points `X` by their k-means or PAM clusters; without `X`, the clusters' sizes.

    Points with more than two coordinates are shown on their first principal plane.
    """
    expect(result, KMeans | Medoids, "the result of kmeans or pam")
    if X is None:
        ax = axes_for(ax)
        ax.bar(range(len(result.sizes)), result.sizes, color=BLUE)
        ax.locator_params(integer=True)
        ax.set(xlabel="Cluster", ylabel="Objects")
        return ax
    return partition(X, result.labels, outline, ax)


def partition(X: Any, labels: Any, outline: str | None, ax: Axes | None = None) -> Axes:
    points = as_matrix(X, "X")
    if len(as_measurements(points).names) > 2:
        view = view_of(PCA().fit(points))
        plane = Plane(ax, (0, 1), view.rows, shares=view.shares)
        plane.add_rows(view.rows, view.row_labels, None, labels, outline)
        return plane.finish("Clusters on the first principal plane")
    return scatter(points, groups=labels, outline=outline, ax=ax)
