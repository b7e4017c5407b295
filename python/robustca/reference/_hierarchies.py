"""Silhouettes and hierarchies, from their definitions."""

from itertools import combinations
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import given_weights
from .._tables.distances import as_distances


def silhouette(D: Any, labels: Any) -> tuple[Floats, Any]:
    """The twin of `robustca.cluster.silhouette` on distances, one object at a time.

    Parameters
    ----------
    D : array or frame of shape (n, n) or (n (n − 1) / 2,)
        Distances, square or condensed.
    labels : sequence of shape (n,)

    Returns
    -------
    values, neighbors : array of shape (n,)
        Each object's width, and its nearest other cluster.

    Examples
    --------
    >>> rca.reference.silhouette([1, 5, 4], [0, 0, 1])[0].round(2).tolist()
    [0.8, 0.75, 0.0]
    """
    D, labels = as_distances(D, "D").values, np.asarray(labels)
    values, neighbors = np.zeros(len(D)), labels.copy()
    for i, label in enumerate(labels):
        others = {c: D[i, labels == c].mean() for c in np.unique(labels) if c != label}
        neighbors[i] = min(others, key=others.__getitem__)
        size = np.count_nonzero(labels == label)
        if size > 1:
            a, b = D[i, labels == label].sum() / (size - 1), others[neighbors[i]]
            values[i] = (b - a) / (max(a, b) or 1)
    return values, neighbors


def _coefficients(method: str, u: float, v: float, q: float) -> tuple[float, ...]:
    return {
        "single": (1 / 2, 1 / 2, 0, -1 / 2),
        "complete": (1 / 2, 1 / 2, 0, 1 / 2),
        "average": (u / (u + v), v / (u + v), 0, 0),
        "weighted": (1 / 2, 1 / 2, 0, 0),
        "centroid": (u / (u + v), v / (u + v), -u / (u + v) * v / (u + v), 0),
        "median": (1 / 2, 1 / 2, -1 / 4, 0),
        "ward": ((u + q) / (u + v + q), (v + q) / (u + v + q), -q / (u + v + q), 0),
    }[method]


def linkage(
    D: Any, method: Any = "single", *, sample_weight: Any = None, weights: Any = None
) -> Floats:
    """The twin of `robustca.cluster.linkage` on distances. Each merge looks at every pair.

    Parameters
    ----------
    D : array or frame of shape (n, n) or (n (n − 1) / 2,)
        Distances, square or condensed.
    method : str or four coefficients, default "single"
    sample_weight : array of shape (n,), optional
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    array of shape (n − 1, 4)

    Examples
    --------
    >>> rca.reference.linkage([1, 5, 4]).tolist()
    [[0.0, 1.0, 1.0, 2.0], [2.0, 3.0, 4.0, 3.0]]
    """
    weights = given_weights(sample_weight, weights)
    power = 2 if method in ("centroid", "median", "ward") else 1
    D = as_distances(D, "D").values ** power
    n = len(D)
    sizes = np.ones(n) if weights is None else np.array(weights, dtype=np.float64)
    if method == "ward":
        D *= 2 / (1 / sizes[:, None] + 1 / sizes)
    names, counts, merges = dict(enumerate(range(n))), [1] * n, []
    while len(names) > 1:
        a, b = min(combinations(names, 2), key=lambda pair: D[pair])
        u, v, d = sizes[a], sizes[b], D[a, b]
        counts[a] += counts[b]
        merges.append([*sorted([names[a], names.pop(b)]), d ** (1 / power), counts[a]])
        names[a], sizes[a] = n + len(merges) - 1, u + v
        for q in names.keys() - {a}:
            rule = _coefficients(method, u, v, sizes[q]) if isinstance(method, str) else method
            terms = D[a, q], D[b, q], d, abs(D[a, q] - D[b, q])
            D[a, q] = D[q, a] = np.dot(rule, terms)
    return np.array(merges, dtype=np.float64)
