"""k-means."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints, check_no_overflow
from .._base.display import Shown
from .._base.options import (
    Progress,
    Seed,
    check_choice,
    check_count,
    given_weights,
    progress_callback,
    seed_from,
    thread_count,
    warn,
)
from .._base.text import format_labels, format_number
from .._base.types import IntVector, Matrix, TableLike, VectorLike
from .._tables.distances import as_labelled_points, counted_objects, object_weights
from .._tables.measurements import Measurements, as_matrix, as_measurements
from .._tables.table import label_like, label_matrix
from ._numbering import by_first_object, check_k

KMEANS_ALGORITHMS = ("hartigan-wong", "lloyd", "macqueen")
KMEANS_STARTS = ("k-means++", "random")


@dataclass(frozen=True, eq=False, repr=False)
class KMeans(Shown):
    """The result of `kmeans`: a local optimum, the best of its starts.

    Attributes
    ----------
    labels : array or Series of int of shape (n,)
        Each point's cluster, numbered from 0.
    centers : array or frame of shape (k, d)
        The weighted mean of each cluster.
    sizes, within_ss : array of shape (k,)
        Each cluster's number of objects, and their weighted sum of squares about its centre.
    inertia, between_ss, total_ss : float
        The sum of `within_ss`, that of the centres about the grand mean, and both together.
    n_iter : int
        The best start's passes over the points.
    converged : bool
        Whether it settled within `max_iter`.
    start_inertias : array of shape (n_init,)
        The inertia that each start reached.
    """

    labels: IntVector
    centers: Matrix
    inertia: float
    sizes: Ints
    within_ss: Floats
    between_ss: float
    total_ss: float
    n_iter: int
    converged: bool
    start_inertias: Floats
    _row_labels: Any
    _names: Any

    def predict(self, X: TableLike) -> IntVector:
        """Return the nearest centre of each point, the first of those that tie.

        Parameters
        ----------
        X : array or frame of shape (m, d)
            New points. Named columns are matched by name.

        Returns
        -------
        array or Series of int of shape (m,)
        """
        points = as_measurements(as_matrix(X, "X")).in_order(self._names)
        labels = _nearest_centres(points.values, np.asarray(self.centers))
        return label_like(points.rows, labels, points.rows)

    def __repr__(self) -> str:
        return (
            f"KMeans(inertia={format_number(self.inertia)} of {format_number(self.total_ss)}, "
            f"sizes {format_labels(self.sizes.tolist())})"
        )


def kmeans(
    X: TableLike,
    k: int,
    *,
    sample_weight: VectorLike | None = None,
    algorithm: str = "hartigan-wong",
    init: str | TableLike = "k-means++",
    n_init: int | None = None,
    max_iter: int = 300,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
    weights: VectorLike | None = None,
) -> KMeans:
    """Divide points among k centres, to minimise the sum of squared distances.

    Clusters are numbered in the order of their first objects, or of the centres given. None is
    empty: one that would be takes the point that is farthest from its centre.

    Parameters
    ----------
    X : array or frame of shape (n, d)
        A vector is one coordinate.
    k : int
        The number of clusters: at most the number of distinct points.
    sample_weight : array of shape (n,), optional
        How much each point counts; times the `row_weights` of a table. A point moves whole. One of
        weight 0 takes no part, not even in the numbering, and gets its nearest centre.
    algorithm : {"hartigan-wong", "lloyd", "macqueen"}, default "hartigan-wong"
        Lloyd's moves all points to their nearest centres at once, and MacQueen's one by one.
        Hartigan and Wong's moves a point whenever that lowers the sum, so it stops at fewer of the
        poor optima.
    init : {"k-means++", "random"} or array of shape (k, d), default "k-means++"
        The first centres: random points that tend to lie far apart, any random points, or these.
    n_init : int, optional
        The number of starts: by default 10, or 1 from given centres.
    max_iter : int, default 300
        Stop after this many full passes, with a warning.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    KMeans

    References
    ----------
    Hartigan and Wong (1979), Algorithm AS 136: a k-means clustering algorithm, Applied
    Statistics 28.

    Examples
    --------
    >>> found = rca.cluster.kmeans([[0], [1], [10], [12]], 2)
    >>> found.labels.tolist(), found.centers.round(2).tolist()
    ([0, 0, 1, 1], [[0.5], [11.0]])
    """
    check_choice("algorithm", algorithm, KMEANS_ALGORITHMS)
    points = as_labelled_points(X, "; pam and linkage take distances")
    k = check_k(k, len(points.rows))
    values = points.values
    weights = object_weights(given_weights(sample_weight, weights), points)
    counted = counted_objects(weights, k)
    if weights is not None and counted is not None:
        values, weights = values[counted], weights[counted]
    given = _given_centres(init, k, points)
    n_starts = check_count("n_init", (10 if given is None else 1) if n_init is None else n_init)
    if given is not None and n_starts > 1:
        raise ValueError("given centres are one start, so leave n_init out")
    spread = given is None and init == "k-means++"
    max_iter, seed = check_count("max_iter", max_iter), seed_from(random_state)
    with progress_callback(progress) as callback:
        found, centres, within, between, n_iter, converged, inertias = _core.kmeans(
            values,
            k,
            algorithm=algorithm,
            centres=given,
            spread=spread,
            n_starts=n_starts,
            max_iterations=max_iter,
            seed=seed,
            weights=weights,
            n_threads=thread_count(n_threads),
            progress=callback,
        )
    inertia = sum(within.tolist())
    check_no_overflow(inertia + between)
    if not converged:
        warn(f"k-means did not converge in max_iter={max_iter} iterations")
    labels, order = by_first_object(found, k) if given is None else (found.astype(int), range(k))
    if counted is not None:
        fitted, labels = labels, np.empty(len(counted), dtype=int)
        labels[counted] = fitted
        labels[~counted] = _nearest_centres(points.values[~counted], centres[order])
    return KMeans(
        labels=label_like(points.rows, labels, points.rows),
        centers=label_matrix(points.rows, centres[order], range(k), points.names),
        inertia=inertia,
        sizes=np.bincount(labels),
        within_ss=within[order],
        between_ss=between,
        total_ss=inertia + between,
        n_iter=n_iter,
        converged=converged,
        start_inertias=inertias,
        _row_labels=points.rows,
        _names=points.names,
    )


def _nearest_centres(points: Floats, centres: Floats) -> Ints:
    least, labels = np.full(len(points), np.inf), np.zeros(len(points), dtype=int)
    for number, centre in enumerate(centres):
        distances = np.hypot.reduce(points - centre, axis=1, initial=0)
        labels[distances < least], least = number, np.minimum(distances, least)
    return labels


def _given_centres(init: Any, k: int, points: Measurements) -> Floats | None:
    if isinstance(init, str):
        check_choice("init", init, KMEANS_STARTS)
        return None
    centres = as_measurements(as_matrix(init, "init"), "init")
    wanted = k, len(points.names)
    if centres.values.shape != wanted:
        raise ValueError(f"init must have the shape {wanted}, not {centres.values.shape}")
    return np.ascontiguousarray(centres.in_order(points.names, "init").values)
