"""Partitioning around medoids."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints, as_array, check_no_overflow
from .._base.display import Shown
from .._base.options import (
    Progress,
    Seed,
    check_choice,
    check_count,
    check_flag,
    progress_callback,
    seed_from,
    thread_count,
)
from .._base.text import format_labels, format_number
from .._tables.distances import as_objects
from .._tables.table import label_like
from ._numbering import by_first_object, check_k

PAM_STARTS = ("build", "random")
_DEFAULT_STARTS = 9


@dataclass(frozen=True, eq=False, repr=False)
class Medoids(Shown):
    """The result of `pam`: a local optimum, the best of its starts.

    Attributes
    ----------
    labels : array or Series of int
    medoids : array of int
        The position of each cluster's medoid. `medoid_labels` has their labels.
    cost : float
        The sum of `distances`, which are from each object to its medoid.
    sizes : array of int
    n_swaps : int
    start_costs : array
    """

    labels: Any
    medoids: Ints
    cost: float
    medoid_labels: tuple[Any, ...]
    distances: Any
    sizes: Ints
    n_swaps: int
    start_costs: Floats
    _row_labels: Any

    def __repr__(self) -> str:
        medoids = format_labels(self.medoid_labels)
        return f"Medoids(cost={format_number(self.cost)}, around {medoids})"


def pam(
    X: Any,
    k: int,
    *,
    metric: str = "euclidean",
    init: Any = "build",
    swap: bool = True,
    n_init: int | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Medoids:
    """Choose k objects to minimise the sum of each object's distance to the nearest of them.

    In the result, no swap of one medoid for another object lowers the cost. Clusters are numbered
    in the order of their first objects. A medoid is in its own cluster, and any other tie goes to
    the earlier object. Time is quadratic in the objects, and memory linear.

    Parameters
    ----------
    X : array or frame
        Points, of which a vector is one coordinate; or distances, square or condensed.
    k : int
    metric : {"euclidean", "manhattan", "precomputed"}
    init : {"build", "random"} or sequence of int
        The first start: the greedy build, a random one like the others, or the medoids' positions.
    swap : bool
        False stops at the start.
    n_init : int, optional
        The number of starts: by default 9, or 1 from given medoids or without swaps. On a few
        thousand objects, the later starts choose among those that the first found promising, and
        only the best goes on to try the others.
    random_state : int, generator or None
    n_threads, progress
        As in `kernels.max_sign_norm`.

    Returns
    -------
    Medoids
    """
    threads, swap = thread_count(n_threads), check_flag("swap", swap)
    objects = as_objects(X, metric, threads)
    rows = objects.rows
    k = check_k(k, len(rows))
    given = _given_medoids(init, k, len(rows))
    usual = _DEFAULT_STARTS if given is None and swap else 1
    n_starts, seed = (
        check_count("n_init", usual if n_init is None else n_init),
        seed_from(random_state),
    )
    builds = given is None and init == "build"
    with progress_callback(progress) as callback:
        found, medoids, distances, n_swaps, costs = _core.pam(
            objects.values,
            metric,
            k,
            medoids=given,
            builds=builds,
            swaps=swap,
            n_starts=n_starts,
            seed=seed,
            n_threads=threads,
            progress=callback,
        )
    check_no_overflow(costs.min())
    labels, order = by_first_object(found, k)
    return Medoids(
        labels=label_like(rows, labels, rows),
        medoids=medoids[order],
        cost=float(costs.min()),
        medoid_labels=tuple(rows[i] for i in medoids[order].tolist()),
        distances=label_like(rows, distances, rows),
        sizes=np.bincount(labels),
        n_swaps=n_swaps,
        start_costs=costs,
        _row_labels=rows,
    )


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
