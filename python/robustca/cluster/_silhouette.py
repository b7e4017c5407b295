"""Silhouettes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, Ints
from .._base.display import Shown
from .._base.options import Progress, progress_callback, thread_count
from .._base.types import IntVector, TableLike, Vector, VectorLike
from .._tables.distances import as_objects
from .._tables.indicator import code_groups
from .._tables.table import label_like


@dataclass(frozen=True, eq=False, repr=False)
class Silhouette(Shown):
    """The result of `silhouette`.

    Attributes
    ----------
    values : array or Series of shape (n,)
        Each object's width, from -1 to 1.
    mean : float
        The mean width.
    labels, neighbors : array or Series of shape (n,)
        Each object's cluster, and the other one that is nearest on average; of ties, the first.
    clusters, sizes, cluster_means : array of shape (k,)
        The distinct labels, sorted, with their objects' number and mean width.
    """

    values: Vector
    mean: float
    neighbors: IntVector
    labels: IntVector
    clusters: NDArray[Any]
    sizes: Ints
    cluster_means: Floats
    _row_labels: Any

    def __repr__(self) -> str:
        return (
            f"Silhouette(mean={self.mean:.4f}, {len(self.values):,} objects in "
            f"{len(self.clusters):,} clusters)"
        )


def silhouette(
    X: TableLike,
    labels: VectorLike,
    *,
    metric: str = "euclidean",
    n_threads: int | None = None,
    progress: Progress = None,
) -> Silhouette:
    """Measure how well each object lies in its cluster, in linear memory.

    With a its mean distance to the rest of its cluster, and b the least mean distance to another,
    the width is (b − a) / max(a, b). It is 0 for an object that is alone, or if both are 0.

    Parameters
    ----------
    X : array or frame of shape (n, d), (n, n) or (n (n − 1) / 2,)
        Points, of which a vector is one coordinate; or distances, square or condensed.
    labels : sequence of shape (n,)
        Each object's cluster, as numbers or names. There must be at least two.
    metric : {"euclidean", "manhattan", "precomputed"}, default "euclidean"
        "precomputed" says that `X` holds distances.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    Silhouette

    References
    ----------
    Rousseeuw (1987), Silhouettes: a graphical aid to the interpretation and validation of cluster
    analysis, Journal of Computational and Applied Mathematics 20.

    Examples
    --------
    >>> X = [[0], [1], [10], [12]]
    >>> rca.cluster.silhouette(X, [0, 0, 1, 1]).values.round(2).tolist()
    [0.91, 0.9, 0.79, 0.83]
    """
    threads = thread_count(n_threads)
    objects = as_objects(X, metric, threads)
    if objects.row_weights is not None and metric != "precomputed":
        raise ValueError("a silhouette takes no weights of rows; read the table without them")
    rows = objects.rows
    codes, levels = code_groups(labels, rows, "labels")
    if codes.min() < 0:
        raise ValueError(f"the label of row {rows[int(codes.argmin())]!r} is missing")
    if len(levels) < 2:
        raise ValueError("a silhouette needs at least two clusters")
    with progress_callback(progress) as callback:
        values, neighbors = _core.silhouettes(objects.values, metric, codes, threads, callback)
    clusters = np.fromiter(levels, dtype=object)
    if all(type(level) is type(levels[0]) and isinstance(level, int | float) for level in levels):
        clusters = np.array(levels)
    sizes = np.bincount(codes)
    return Silhouette(
        values=label_like(rows, values, rows),
        mean=float(values.mean()),
        neighbors=label_like(rows, clusters[neighbors], rows),
        labels=label_like(rows, clusters[codes], rows),
        clusters=clusters,
        sizes=sizes,
        cluster_means=np.bincount(codes, values) / sizes,
        _row_labels=rows,
    )
