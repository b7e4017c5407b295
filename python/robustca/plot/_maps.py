"""Maps of points, of rows with columns, and of clusters."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_choice, check_count
from .._base.types import TableLike, VectorLike
from .._classical.ca import Correspondence
from .._classical.pca import PCA
from .._classical.pca_base import Components
from .._classical.profile_base import ProfileMap
from .._describe.contributions import overall_contributions
from .._describe.styles import Numbered
from .._describe.supplementary import Supplementary
from .._describe.view import expect, short_labels, view_of
from .._tables.measurements import as_matrix, as_measurements
from ..cluster import KMeans, Medoids
from ._canvas import BLUE, RED, Axes, axes_for, plain
from ._fonts import in_any_script
from ._layers import RowStyle, Side, draw_rows, draw_supplementary, longest_arrows
from ._plane import Plane

# The power of its mass by which a column's standard coordinates are multiplied.
SCALINGS = {"mass": 1, "contribution": 0.5, "asymmetric": 0}


@in_any_script
def scatter(
    points: TableLike,
    *,
    labels: Iterable[Hashable] | None = None,
    groups: VectorLike | Numbered | None = None,
    outline: str | None = None,
    dims: Sequence[int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw any coordinates as a map.

    Parameters
    ----------
    points : array or frame of shape (n, d)
    labels : sequence of shape (n,), optional
        The points' names. By default those of the rows, unless they are over 1,000, or over 30
        without labels.
    groups : sequence of shape (n,), optional
        A group for each row, which sets its colour and marker.
    outline : {"hull", "ellipse"}, optional
        Around each group. An ellipse holds 95% of a normal distribution with its covariance.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> points = {"height": [160, 172, 181], "weight": [55, 70, 68]}
    >>> rca.plot.scatter(points, labels=["Ann", "Bo", "Cy"]).get_xlabel()
    'height'
    """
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


@in_any_script
def biplot(
    model: Components | ProfileMap,
    *,
    groups: VectorLike | Numbered | None = None,
    outline: str | None = None,
    label_rows: bool | None = None,
    dims: Sequence[int] = (0, 1),
    ax: Axes | None = None,
    scaling: str = "mass",
    top: int | None = None,
    supplementary: Supplementary | None = None,
) -> Axes:
    """Draw rows as points and columns as arrows, whose inner products approximate the table.

    Parameters
    ----------
    model : a fitted PCA of any kind, CA, MCA, RobustCA or TaxicabCA
    groups : sequence of shape (n,), optional
        A group for each row, which sets its colour and marker.
    outline : {"hull", "ellipse"}, optional
        Around each group.
    label_rows : bool, optional
        By default rows are named, unless they are over 1,000, or over 30 without labels.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional
    scaling : {"mass", "contribution", "asymmetric"}, default "mass"
        For a map of counts or categories, an arrow is its column's standard coordinates times its
        mass; or times the root of its mass, so that the longest contribute most; or as they are,
        so that each row lies at the weighted mean of its columns. The first two are stretched by
        one factor, which the title gives. The arrows of a PCA are always its stretched loadings.
    top : int, optional
        Label this many rows, and as many columns.
    supplementary : Supplementary, optional
        The result of the same model's ``supplementary``.

    Returns
    -------
    Matplotlib axes

    References
    ----------
    Greenacre (2013), Contribution biplots, Journal of Computational and Graphical Statistics 22.

    Examples
    --------
    >>> model = rca.CA().fit(rca.datasets.load("boston_health"))
    >>> rca.plot.biplot(model, scaling="asymmetric").get_title()
    'Correspondence analysis (asymmetric)'
    """
    expect(model, Components | ProfileMap, "a PCA, CA or MCA")
    check_choice("scaling", scaling, SCALINGS)
    top = None if top is None else check_count("top", top, 0)
    if scaling == "asymmetric" and getattr(model, "rotation_matrix_", None) is not None:
        raise ValueError(
            'scaling="asymmetric" does not go with rotation, after which a row no longer lies at '
            "the mean of its columns"
        )
    view = view_of(model)
    if isinstance(model, ProfileMap):
        arrows = (
            _standard_columns(model)
            * np.asarray(model.column_masses_)[:, None] ** SCALINGS[scaling]
        )
    elif scaling == "mass":
        arrows = model._loadings()
    else:
        raise ValueError(f'scaling="{scaling}" needs a map of counts or categories')
    plane = Plane(ax, dims, view.rows, shares=view.shares)
    plane.cross()
    tips, reach = plane.project(arrows), 0.8 * np.abs(plane.project(view.rows)).max()
    lengths = np.hypot(*tips.T)
    stretch = 1.0 if scaling == "asymmetric" else float(f"{reach / lengths.max():.1e}")
    longest = longest_arrows(tips)
    names = short_labels(view.column_labels) if view.has_categories else view.column_labels
    if supplementary is not None:
        draw_supplementary(plane, model, supplementary, reach, among_rows=True)
    colour = RED if groups is None else "#666666"
    plane.add_arrows(tips[longest] * stretch, [names[j] for j in longest], colour, top)
    plane.legend.append(("Columns", {"color": colour}))
    rows = Side(view.rows, view.row_labels, overall_contributions(model, "row", plane.dims), None)
    draw_rows(plane, view, rows, RowStyle(label_rows, groups, outline, top), are_behind=True)
    which = "arrows" if len(longest) == len(arrows) else f"the {len(longest)} longest arrows"
    notes = [] if scaling == "mass" else [scaling]
    notes += (
        [f"{which} × {stretch:g}"] if scaling != "asymmetric" or len(longest) < len(arrows) else []
    )
    return plane.finish(f"{view.title} ({', '.join(notes)})")


def _standard_columns(model: Any) -> Floats:
    if isinstance(model, Correspondence):
        return np.asarray(model.column_standard_coordinates_)
    sizes = model.dispersions_ if hasattr(model, "dispersions_") else np.sqrt(model.eigenvalues_)
    return np.asarray(model.column_coordinates_) / sizes


@in_any_script
def clusters(
    result: KMeans | Medoids,
    X: TableLike | None = None,
    *,
    outline: str | None = "hull",
    ax: Axes | None = None,
) -> Axes:
    """Draw the points `X` by their k-means or PAM clusters; without `X`, the clusters' sizes.

    Points with more than two coordinates are shown on their first principal plane.

    Parameters
    ----------
    result : KMeans or Medoids
        The result of `robustca.cluster.kmeans` or `robustca.cluster.pam`.
    X : array or frame of shape (n, d), optional
        The points that were clustered.
    outline : {"hull", "ellipse"} or None, default "hull"
        Around each cluster. An ellipse holds 95% of a normal distribution with its covariance.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet")
    >>> rca.plot.clusters(rca.cluster.kmeans(diet, 3), diet).get_title()
    'Clusters on the first principal plane'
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
    points, groups = as_matrix(X, "X"), Numbered("Cluster", labels)
    if len(as_measurements(points).names) > 2:
        view = view_of(PCA().fit(points))
        plane = Plane(ax, (0, 1), view.rows, shares=view.shares)
        plane.add_rows(view.rows, view.row_labels, None, groups, outline)
        return plane.finish("Clusters on the first principal plane")
    return scatter(points, groups=groups, outline=outline, ax=ax)
