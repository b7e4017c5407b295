"""Agglomerative clustering."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import Floats, as_numbers, check_no_overflow, check_values
from .._base.limits import DEFAULT_MAX_MEMORY, check_memory
from .._base.options import (
    Progress,
    check_choice,
    check_flag,
    given_weights,
    progress_callback,
    thread_count,
)
from .._base.types import TableLike, VectorLike
from .._tables.distances import as_objects, object_weights
from .._tables.measurements import as_matrix

LINKAGES = ("single", "complete", "average", "weighted", "centroid", "median", "ward")
CENTROID_LINKAGES = ("centroid", "median", "ward")
_SIZED_RULES = ("average", "centroid", "ward", "custom")
# With more axes than this, reading a distance is quicker than computing it.
_MAX_QUICK_AXES = 24


def linkage(
    X: TableLike,
    method: str | Sequence[float] | Callable[..., Sequence[ArrayLike]] = "single",
    *,
    metric: str = "euclidean",
    sample_weight: VectorLike | None = None,
    squared: bool = False,
    max_memory: float = DEFAULT_MAX_MEMORY,
    n_threads: int | None = None,
    progress: Progress = None,
    weights: VectorLike | None = None,
) -> Floats:
    """Build a hierarchy of objects, by merging the nearest two clusters until one is left.

    Of pairs that tie, the one whose first objects come first merges first. Single linkage follows
    the spanning tree, so there the closest two objects count, and not the clusters' first.

    Parameters
    ----------
    X : array or frame of shape (n, d), (n, n) or (n (n − 1) / 2,)
        Points; or with ``metric="precomputed"`` distances, square or condensed.
    method : str, four numbers, or function, default "single"
        "single", "complete", "average", "weighted", "centroid", "median" or "ward"; or Lance and
        Williams's α, α', β and γ. When U and V merge, their distance to Q becomes
        ``α d(U, Q) + α' d(V, Q) + β d(U, V) + γ |d(U, Q) − d(V, Q)|``. A function gets the sizes of
        U and V and an array of sizes for Q, and returns the four. U has the earlier first object.
    metric : {"euclidean", "manhattan", "precomputed"}, default "euclidean"
        "centroid", "median" and "ward" take the distances to be Euclidean.
    sample_weight : array of shape (n,), optional
        The objects' starting sizes, all positive; times the `row_weights` of a table. They change
        "average", "centroid" and "ward", and the sizes that a function gets. Under "ward", half
        of a squared height is the gain in weighted inertia.
    squared : bool, default False
        Apply coefficients of your own to squared distances. Heights are still distances.
    max_memory : float, default 8e9
        Refuse to hold more bytes of distances than this. Most methods hold 4 n². On Euclidean
        points, "single", "centroid", "median" and "ward" need only linear memory.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    array of shape (n − 1, 4)
        SciPy's format: row i joins two clusters into cluster n + i, and gives its height and its
        number of objects.

    References
    ----------
    Lance and Williams (1967), A general theory of classificatory sorting strategies: 1.
    Hierarchical systems, The Computer Journal 9.

    Müllner (2011), Modern hierarchical, agglomerative clustering algorithms, arXiv:1109.2378.

    Examples
    --------
    >>> X = [[0], [1], [10], [12]]
    >>> rca.cluster.linkage(X, "complete").tolist()
    [[0.0, 1.0, 1.0, 2.0], [2.0, 3.0, 2.0, 2.0], [4.0, 5.0, 12.0, 4.0]]
    """
    threads, squared = thread_count(n_threads), check_flag("squared", squared)
    coefficients = None if isinstance(method, str) else coefficient_table(method)
    if coefficients is None:
        check_choice("method", method, LINKAGES)
        if squared:
            raise ValueError("squared goes only with coefficients of your own")
    rule = "custom" if coefficients else str(method)
    if metric == "manhattan" and rule in CENTROID_LINKAGES:
        raise ValueError(f'method="{rule}" needs Euclidean distances')
    if metric == "euclidean" and as_matrix(X, "X") is not X and np.asarray(X).ndim == 1:
        raise ValueError(
            'X is a vector: pass metric="precomputed" for condensed distances, or one column '
            "for points on a line"
        )
    labelled = as_objects(X, metric, threads)
    objects = labelled.values
    weights = object_weights(given_weights(sample_weight, weights), labelled)
    n, d = objects.shape
    if n < 2:
        raise ValueError("a hierarchy needs at least two objects")
    if weights is not None and not weights.all():
        raise ValueError(
            f"a hierarchy needs positive weights, but row {labelled.rows[int(weights.argmin())]!r} "
            "has 0; leave it out"
        )
    with progress_callback(progress) as callback:
        if rule == "single" and metric != "manhattan":
            merges = single_linkage(objects, metric, threads, callback)
        else:
            quick = d <= _MAX_QUICK_AXES or 4 * n * n > max_memory
            keeps_matrix = not (metric == "euclidean" and rule in CENTROID_LINKAGES and quick)
            advice = 'use method="ward" or "single" on Euclidean points'
            check_memory(4 * n * n if keeps_matrix else 0, max_memory, "the distances", advice)
            squared |= rule in CENTROID_LINKAGES
            merges = _core.linkage(
                objects,
                metric,
                rule,
                coefficients=coefficients,
                squared=squared,
                keeps_matrix=keeps_matrix,
                weights=weights if rule in _SIZED_RULES else None,
                n_threads=threads,
                progress=callback,
            )
    check_no_overflow(merges)
    return merges


def single_linkage(objects: Floats, metric: str, threads: int, callback: Any) -> Floats:
    if metric == "precomputed":
        cells = _core.dense_forest(objects, callback)[0]
        edges, heights = np.column_stack(np.divmod(cells, len(objects))), objects.take(cells)
    else:
        edges, heights, _ = _core.euclidean_trees(objects, None, "auto", threads, callback)
    merges = _core.tree_linkage(edges)
    merges[:, 2] = heights
    return merges


def coefficient_table(method: Any) -> Callable[[float, float, Floats], Floats]:
    """A function from sizes to a row of four coefficients for each Q."""

    def table(u: float, v: float, sizes: Floats) -> Floats:
        # An empty slot has size 0, which the function should not have to expect.
        four = method(u, v, np.where(sizes > 0, sizes, 1)) if callable(method) else method
        if not hasattr(four, "__len__") or len(four) != 4:
            raise ValueError(f"method must be a name or give four coefficients, not {four!r}")
        found = np.empty((len(sizes), 4))
        for j, coefficient in enumerate(four):
            found[:, j] = as_numbers(coefficient, "a coefficient")
        check_values(found, "method", place=lambda cell: f"coefficient {cell % 4}")
        return found

    return table
