"""Ultrametrics: distances with d(x, y) ≤ max(d(x, z), d(z, y)) for all triples."""

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_number
from .._base.types import Matrix, TableLike
from .._tables.distances import as_distances
from .._tables.measurements import Measurements
from .._tables.table import label_matrix
from ._hierarchy import cophenetic
from ._linkage import single_linkage


def _subdominant(D: Any) -> tuple[Measurements, Floats, Floats]:
    distances = as_distances(D, "D")
    merges = single_linkage(distances.values, "precomputed", 1, None)
    return distances, merges, cophenetic(merges, max_memory=np.inf)


def _excess(distances: Measurements, lower: Floats, tol: float) -> Any:
    return distances.values * (1 - check_number("tol", tol, zero=True)) > lower


def subdominant_ultrametric(D: TableLike) -> Matrix:
    """Return the largest ultrametric that nowhere exceeds the distances `D`.

    It is that of single linkage: the longest edge on the spanning tree's path between two objects.

    Parameters
    ----------
    D : array or frame of shape (n, n) or (n (n − 1) / 2,)
        Distances, square or condensed.

    Returns
    -------
    array or frame of shape (n, n)

    Examples
    --------
    >>> D = [[0, 1, 5], [1, 0, 4], [5, 4, 0]]
    >>> rca.cluster.subdominant_ultrametric(D).tolist()
    [[0.0, 1.0, 4.0], [1.0, 0.0, 4.0], [4.0, 4.0, 0.0]]
    """
    distances, _, lower = _subdominant(D)
    return label_matrix(distances.rows, lower, distances.rows, distances.rows)


def is_ultrametric(D: TableLike, *, tol: float = 1e-12) -> bool:
    """Test whether distances are those of a hierarchy: each triangle's longest two sides are equal.

    Distinct objects may be at distance 0.

    Parameters
    ----------
    D : array or frame of shape (n, n) or (n (n − 1) / 2,)
        Distances, square or condensed.
    tol : float, default 1e-12
        The share by which a distance may exceed that of the `subdominant_ultrametric`.

    Returns
    -------
    bool

    Examples
    --------
    >>> rca.cluster.is_ultrametric([1, 4, 4]), rca.cluster.is_ultrametric([1, 5, 4])
    (True, False)
    """
    distances, _, lower = _subdominant(D)
    return not _excess(distances, lower, tol).any()


def from_ultrametric(D: TableLike, *, tol: float = 1e-12) -> Floats:
    """Recover a hierarchy from its distances: the linkage whose `cophenetic` matrix is `D`.

    Parameters
    ----------
    D : array or frame of shape (n, n) or (n (n − 1) / 2,)
        Distances, square or condensed, which must pass `is_ultrametric`.
    tol : float, default 1e-12
        The share by which a distance may exceed that of the `subdominant_ultrametric`.

    Returns
    -------
    array of shape (n − 1, 4)
        The hierarchy, in SciPy's format.

    Examples
    --------
    >>> rca.cluster.from_ultrametric([[0, 1, 4], [1, 0, 4], [4, 4, 0]]).tolist()
    [[0.0, 1.0, 1.0, 2.0], [2.0, 3.0, 4.0, 3.0]]
    """
    distances, merges, lower = _subdominant(D)
    excess = _excess(distances, lower, tol)
    if excess.any():
        cell = int(excess.argmax())
        raise ValueError(
            f"D is no ultrametric: it has {distances.values.flat[cell]} at "
            f"{distances.place(cell)}, but steps of at most {lower.flat[cell]} link those two"
        )
    return merges
