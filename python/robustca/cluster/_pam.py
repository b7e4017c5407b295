"""Partitioning around medoids."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, Ints, as_array, check_no_overflow
from .._base.display import Shown
from .._base.options import (
    Progress,
    Seed,
    check_choice,
    check_count,
    check_flag,
    given_weights,
    progress_callback,
    seed_from,
    thread_count,
)
from .._base.text import format_labels, format_number
from .._base.types import IntVector, TableLike, Vector, VectorLike
from .._tables.distances import as_objects, check_distances, counted_objects, object_weights
from .._tables.measurements import as_matrix, as_measurements, labelled_numbers
from .._tables.table import label_like
from ._numbering import by_first_object, check_k

PAM_STARTS = ("build", "random")
_DEFAULT_STARTS = 9


@dataclass(frozen=True, eq=False, repr=False)
class Medoids(Shown):
    """The result of `pam`: a local optimum, the best of its starts.

    Attributes
    ----------
    labels : array or Series of int of shape (n,)
        Each object's cluster, numbered from 0.
    medoids : array of int of shape (k,)
        The position of each cluster's medoid, the object at its centre.
    medoid_labels : tuple of length k
    distances : array or Series of shape (n,)
        From each object to its medoid.
    cost : float
        The weighted sum of `distances`.
    sizes : array of int of shape (k,)
        Each cluster's number of objects.
    n_swaps : int
        The swaps that the best start made.
    start_costs : array of shape (n_init,)
        The cost that each start reached.
    """

    labels: IntVector
    medoids: Ints
    cost: float
    medoid_labels: tuple[Hashable, ...]
    distances: Vector
    sizes: Ints
    n_swaps: int
    start_costs: Floats
    _row_labels: Any
    # Older pickles lack these.
    _metric: str | None = None
    _names: Any = None
    _points: Floats | None = None  # The medoids' coordinates, unless distances were given.

    def predict(self, X: TableLike) -> IntVector:
        """Return the cluster of each new object's nearest medoid; of ties, the earlier object's.

        Parameters
        ----------
        X : array or frame of shape (m, d) or (m, n)
            Points. After ``metric="precomputed"``, a row for each new object, with its distances to
            all the fitted ones. Named columns are matched by name.

        Returns
        -------
        array or Series of int of shape (m,)
        """
        if self._metric is None:
            raise ValueError("this result was saved without its metric; run pam again to predict")
        if self._metric == "precomputed":
            new = labelled_numbers(as_matrix(X, "X"), "X").in_order(self._names)
            check_distances(new, "X")
        else:
            new = as_measurements(as_matrix(X, "X")).in_order(self._names)
        labels, _ = _nearest_medoids(new.values, self._metric, self.medoids, self._points)
        return label_like(new.rows, labels, new.rows)

    def __repr__(self) -> str:
        medoids = format_labels(self.medoid_labels)
        return f"Medoids(cost={format_number(self.cost)}, around {medoids})"


def pam(
    X: TableLike,
    k: int,
    *,
    metric: str = "euclidean",
    sample_weight: VectorLike | None = None,
    init: str | TableLike = "build",
    swap: bool = True,
    n_init: int | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
    weights: VectorLike | None = None,
) -> Medoids:
    """Cluster around k of the objects, the medoids, to minimise the sum of distances to them.

    In the result, no swap of one medoid for another object lowers the cost. Clusters are numbered
    in the order of their first objects. A medoid is in its own cluster, and any other tie goes to
    the earlier object. Time is quadratic in the objects, and memory linear.

    Parameters
    ----------
    X : array or frame of shape (n, d), (n, n) or (n (n − 1) / 2,)
        Points, of which a vector is one coordinate; or distances, square or condensed.
    k : int
        The number of clusters.
    metric : {"euclidean", "manhattan", "precomputed"}, default "euclidean"
        "precomputed" says that `X` holds distances.
    sample_weight : array of shape (n,), optional
        How much each object's distance counts; times the `row_weights` of a table. One of weight 0
        is no medoid, takes no part in the numbering, and gets its nearest medoid.
    init : {"build", "random"} or sequence of k int, default "build"
        The first start: the greedy build, a random one like the others, or the medoids' positions.
    swap : bool, default True
        False stops at the start.
    n_init : int, optional
        The number of starts: by default 9, or 1 from given medoids or without swaps. On a few
        thousand objects, the later starts choose among those that the first found promising, and
        only the best goes on to try the others.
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
    Medoids

    References
    ----------
    Kaufman and Rousseeuw (1990), Finding Groups in Data, Wiley.

    Schubert and Rousseeuw (2021), Fast and eager k-medoids clustering, Information Systems 101.

    Examples
    --------
    >>> found = rca.cluster.pam([[0], [1], [2], [10], [12], [13]], 2)
    >>> found.medoids.tolist(), found.cost
    ([1, 4], 5.0)
    """
    threads, swap = thread_count(n_threads), check_flag("swap", swap)
    objects = as_objects(X, metric, threads)
    rows = objects.rows
    k = check_k(k, len(rows))
    given = _given_medoids(init, k, len(rows))
    values = objects.values
    weights = object_weights(given_weights(sample_weight, weights), objects)
    counted = counted_objects(weights, k)
    if weights is not None and counted is not None:
        values = values[np.ix_(counted, counted)] if metric == "precomputed" else values[counted]
        weights = weights[counted]
        given = None if given is None else _places_among(counted, given)
    usual = _DEFAULT_STARTS if given is None and swap else 1
    n_starts, seed = (
        check_count("n_init", usual if n_init is None else n_init),
        seed_from(random_state),
    )
    builds = given is None and init == "build"
    with progress_callback(progress) as callback:
        found, medoids, distances, n_swaps, costs = _core.pam(
            values,
            metric,
            k,
            medoids=given,
            builds=builds,
            swaps=swap,
            n_starts=n_starts,
            seed=seed,
            weights=weights,
            n_threads=threads,
            progress=callback,
        )
    check_no_overflow(costs.min())
    labels, order = by_first_object(found, k)
    medoids = medoids[order]
    points = None if metric == "precomputed" else values[medoids]
    if counted is not None:
        medoids = np.flatnonzero(counted)[medoids]
        fitted_labels, fitted_distances = labels, distances
        labels, distances = _nearest_medoids(objects.values, metric, medoids, points)
        labels[counted], distances[counted] = fitted_labels, fitted_distances
    return Medoids(
        labels=label_like(rows, labels, rows),
        medoids=medoids,
        cost=float(costs.min()),
        medoid_labels=tuple(rows[i] for i in medoids.tolist()),
        distances=label_like(rows, distances, rows),
        sizes=np.bincount(labels),
        n_swaps=n_swaps,
        start_costs=costs,
        _row_labels=rows,
        _metric=metric,
        _names=objects.names,
        _points=points,
    )


def _nearest_medoids(
    objects: Floats, metric: str, medoids: Ints, points: Floats | None
) -> tuple[Ints, Floats]:
    """Each object's cluster and distance. Without `points`, `objects` holds distances."""
    least, labels = np.full(len(objects), np.inf), np.zeros(len(objects), dtype=np.int64)
    for number in np.argsort(medoids):
        if points is None:
            distances = objects[:, medoids[number]]
        else:
            distances = _distances_to(points[number], objects, metric)
        labels[distances < least], least = number, np.minimum(distances, least)
    check_no_overflow(least)
    return labels, least


@np.errstate(over="ignore", under="ignore")
def _distances_to(point: Floats, points: Floats, metric: str) -> Floats:
    """Summed axis by axis, as in the kernel, so that the same distances tie."""
    gaps = np.abs(points - point)
    if metric == "manhattan":
        return gaps.cumsum(axis=1)[:, -1]
    # Powers of two keep the squares in range and change no digit.
    exponents = np.frexp(gaps.max(axis=1))[1]
    squares = np.ldexp(gaps, -exponents[:, None]) ** 2
    return np.ldexp(np.sqrt(squares.cumsum(axis=1)[:, -1]), exponents)


def _places_among(counted: Bools, medoids: Ints) -> Ints:
    weightless = medoids[~counted[medoids]]
    if len(weightless):
        raise ValueError(f"init must have objects of positive weight, but {weightless[0]} has none")
    return np.cumsum(counted, dtype=np.int64)[medoids] - 1


def _given_medoids(init: Any, k: int, n: int) -> Ints | None:
    if isinstance(init, str):
        check_choice("init", init, PAM_STARTS)
        return None
    medoids = as_array(init, "init")
    if medoids.shape != (k,) or medoids.dtype.kind not in "iu":
        raise ValueError(f"init must be the positions of {k} objects, as integers")
    if medoids.min() < 0 or medoids.max() >= n or len(set(medoids.tolist())) < k:
        raise ValueError(f"init must have distinct positions from 0 to {n - 1}, not {medoids}")
    return medoids.astype(np.int64)
