"""Clusters of the rows of a fitted map."""

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.display import Shown, ShownMap, as_text
from .._base.options import Progress, check_count, check_flag, check_number, without_warnings
from .._base.types import IntVector, Matrix, Names, TableLike, Vector
from .._describe.association import RowWeights, level_means
from .._describe.base import DescribedMap
from .._describe.groups import GroupDescription, description_of
from .._describe.matching import in_fitted_rows
from .._roles.mixed import as_mixed
from .._tables.coding import Coded
from .._tables.mixed import Mixed
from .._tables.result_labels import row_labels_of
from .._tables.table import Table, label_like
from ._hierarchy import cut
from ._kmeans import _nearest_centres, kmeans
from ._linkage import linkage
from ._numbering import by_first_object

# The range from which a number of clusters is suggested.
_FEWEST, _MOST = 3, 10


@dataclass(frozen=True, eq=False, repr=False)
class MapClusters(Shown):
    """The result of `on_map`.

    Attributes
    ----------
    labels : array or Series of shape (n,)
        Clusters are numbered from 0, in the order of their first rows.
    k, suggested_k : int
    centers : array or frame of shape (k, n_components)
    sizes, masses : array of shape (k,)
        Each cluster's rows, and their share of the mass.
    typical : list of k lists
        The labels of the rows nearest to each centre, the nearest first.
    distances : array or Series of shape (n,)
        From each row to its centre.
    gains : array
        The inertia that each merge of the hierarchy adds within clusters, the last merge first.
    linkage : array of shape (n − 1, 4)
        The hierarchy of the rows that have mass, in SciPy's format.
    description : GroupDescription or None
        What marks each cluster, if `data` was given.
    """

    labels: IntVector
    k: int
    suggested_k: int
    centers: Matrix
    sizes: Ints
    masses: Floats
    typical: list[list[Hashable]]
    distances: Vector
    gains: Floats
    linkage: Floats
    description: GroupDescription | None
    _model: Any
    _row_labels: Any

    def predict(self, X: TableLike, y: TableLike | None = None) -> IntVector:
        """Place rows on the map, and return the cluster whose centre is nearest to each.

        Ward's method can leave a fitted row at the edge of its cluster, and nearer to another
        centre. ``consolidate=True`` moves such rows.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table, with m rows
            New rows, as the map's ``transform`` takes them.
        y : frame, Series, mapping or array, optional
            Their conditions, if the map is a `CCA` or an `RDA` that has some.

        Returns
        -------
        array or Series of int of shape (m,)
            For a pandas frame, a Series with the labels of its rows.

        Examples
        --------
        >>> found = rca.cluster.on_map(rca.PCA(1).fit([[0, 0], [1, 1], [8, 8], [9, 9]]), 2)
        >>> found.predict([[7, 9], [2, 0]])
        array([1, 0])
        """
        points = self._model.transform(X) if y is None else self._model.transform(X, y)
        labels = _nearest_centres(np.asarray(points), np.asarray(self.centers))
        rows = getattr(points, "index", range(len(labels)))
        return label_like(rows, labels, rows)

    def __repr__(self) -> str:
        return as_text(self)


def on_map(
    model: ShownMap,
    k: int | None = None,
    *,
    data: TableLike | None = None,
    categorical: Names = (),
    consolidate: bool = False,
    n_typical: int = 5,
    max_p: float = 0.05,
    n_threads: int | None = None,
    progress: Progress = None,
) -> MapClusters:
    """Cluster the rows of a map on all its axes, by Ward's method with their masses as weights.

    On a map of five axes and with `consolidate`, this is FactoMineR's ``HCPC``. Time is quadratic
    in the distinct rows, and memory linear. A supplementary row joins the nearest centre.

    Parameters
    ----------
    model : fitted estimator, or the result of `classical_mds`
    k : int, optional
        By default the number, from 3 to 10, that cuts the inertia within clusters by the largest
        factor beside one cluster fewer.
    data : frame, mapping, array or Table, with the fitted rows, optional
        Variables by which to describe the clusters. The fitted columns of a map of counts are read
        as counts. Other numbers are measurements.
    categorical : sequence, default ()
        Numeric columns of `data` that are codes of categories.
    consolidate : bool, default False
        Improve the clusters by k-means. As in FactoMineR, that ignores the masses of a table of
        counts; `sample_weight` does count.
    n_typical : int, default 5
        How many typical rows to name for each cluster.
    max_p : float, default 0.05
        Keep the lines of the description whose p is at most this.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    MapClusters

    Examples
    --------
    >>> health = rca.datasets.load("boston_health")
    >>> found = rca.cluster.on_map(rca.CA(3).fit(health))
    >>> found.k, found.sizes
    (3, array([9, 4, 3]))
    """
    if not (isinstance(model, ShownMap) and hasattr(model, "transform")):
        raise TypeError(f"on_map needs a fitted estimator, not {type(model).__name__}")
    rows, weights = _weighted_rows(model)
    count, max_p = check_count("n_typical", n_typical), check_number("max_p", max_p, zero=True)
    points, active = np.asarray(model._points()[0]), weights.masses > 0
    if not points.shape[1]:
        raise ValueError("the map has no axes, so its rows have no clusters")
    running: dict[str, Any] = {"n_threads": n_threads, "progress": progress}
    Z = _ward_hierarchy(points[active], weights.masses[active], running)
    gains = Z[::-1, 2] ** 2 / 2
    n_distinct = 1 + int(np.count_nonzero(gains > 1e-20 * gains.sum()))
    suggested = _suggest(gains, n_distinct)
    k = suggested if k is None else check_count("k", k)
    if k > n_distinct:
        raise ValueError(f"k is {k}, but the map has only {n_distinct:,} distinct rows with mass")

    labels = np.full(len(points), -1)
    labels[active] = cut(Z, k)
    if check_flag("consolidate", consolidate):
        start = level_means(_as_levels(labels, k), points, weights.frequencies)
        found = kmeans(
            points[active], k, init=start, sample_weight=weights.frequencies[active], **running
        )
        labels[active] = found.labels
    centres = level_means(_as_levels(labels, k), points, weights.frequencies)
    labels[~active] = _nearest_centres(points[~active], centres)
    labels, order = by_first_object(labels, k)
    centres = centres[order]
    distances = np.linalg.norm(points - centres[labels], axis=1)
    ranked = np.flatnonzero(active)[np.argsort(distances[active], kind="stable")]
    clusters = MapClusters(
        labels=label_like(rows, labels, rows),
        k=k,
        suggested_k=suggested,
        centers=label_like(rows, centres, range(k)),
        sizes=np.bincount(labels),
        masses=np.bincount(labels, weights.masses).astype(np.float64),
        typical=[[rows[i] for i in ranked[labels[ranked] == c][:count].tolist()] for c in range(k)],
        distances=label_like(rows, distances, rows),
        gains=gains,
        linkage=Z,
        description=None,
        _model=copy(model),
        _row_labels=rows,
    )
    if data is None:
        return clusters
    if isinstance(model, DescribedMap):
        return described(clusters, *model._read_with_counts(data, categorical), max_p)
    return described(clusters, in_fitted_rows(as_mixed(data, categorical), rows), None, max_p)


def described(
    clusters: MapClusters, data: Mixed, counts: Table | None, max_p: float
) -> MapClusters:
    """Both have the map's rows."""
    if clusters.k < 2:
        return clusters
    groups = _as_levels(np.asarray(clusters.labels), clusters.k)
    _, weights = _weighted_rows(clusters._model)
    return replace(clusters, description=description_of(data, counts, groups, weights, max_p))


def _weighted_rows(model: ShownMap) -> tuple[Sequence[Any], RowWeights]:
    """The rows' labels and weights. The objects of a classical scaling weigh the same."""
    if isinstance(model, DescribedMap):
        return model._fitted_rows(), model._row_weighting()
    rows = row_labels_of(model, model._points()[0])
    return rows, RowWeights(np.full(len(rows), 1 / len(rows)), np.ones(len(rows)))


def _ward_hierarchy(points: Floats, masses: Floats, running: dict[str, Any]) -> Floats:
    """Equal rows merge first, at no cost, and then count as one point. A survey has many."""
    n, order = len(points), np.lexsort(points.T)
    is_first = np.append(True, np.diff(points[order], axis=0).any(axis=1))
    if is_first.all():
        return linkage(points, "ward", sample_weight=masses, **running)
    # In this order, each repeat joins the cluster that the rows just before it have formed.
    starts, repeats = np.flatnonzero(is_first), np.flatnonzero(~is_first)
    counts, nodes = np.diff(starts, append=n), order.copy()
    nodes[repeats] = n + np.arange(len(repeats))
    Z = np.zeros((n - 1, 4))
    Z[: len(repeats), 0], Z[: len(repeats), 1] = order[repeats], nodes[repeats - 1]
    Z[: len(repeats), 3] = repeats - starts.repeat(counts - 1) + 1
    if len(starts) > 1:
        by_first_row = np.argsort(order[starts])
        sums = np.add.reduceat(masses[order], starts)[by_first_row]
        # Distinct rows may by chance look like a matrix of distances.
        with without_warnings():
            merges = linkage(
                points[order[starts[by_first_row]]], "ward", sample_weight=sums, **running
            )
        children, sizes = merges[:, :2].astype(np.int64), counts[by_first_row].tolist()
        for one, other in children.tolist():
            sizes.append(sizes[one] + sizes[other])
        later = np.arange(n + len(repeats), 2 * n - 1)
        numbers = np.append(nodes[starts + counts - 1][by_first_row], later)
        Z[len(repeats) :] = np.column_stack([numbers[children], merges[:, 2], sizes[len(starts) :]])
    Z[:, :2].sort(axis=1)
    return Z


def _suggest(gains: Floats, n_distinct: int) -> int:
    # within[k - 1] is the inertia within k clusters.
    within = np.append(np.cumsum(gains[::-1])[::-1], 0)
    most = min(_MOST, max(round(len(within) / 2), 2), n_distinct)
    choices = np.arange(min(_FEWEST, most), most + 1)
    return int(choices[np.argmin(within[choices - 1] / within[choices - 2])]) if most > 1 else 1


def _as_levels(labels: Ints, k: int) -> Coded:
    return Coded(labels + 1, np.arange(-1, k), list(range(k)))
