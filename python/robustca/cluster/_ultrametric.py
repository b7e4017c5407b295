"""Ultrametrics: distances with d(x, y) ≤ max(d(x, z), d(z, y)) for all triples."""

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_number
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


def subdominant_ultrametric(D: Any) -> Any:
    """Return the largest ultrametric that nowhere exceeds the distances `D`.

    It is that of single linkage: the longest edge on the spanning tree's path between two objects.
    """
    distances, _, lower = _subdominant(D)
    return label_matrix(distances.rows, lower, distances.rows, distances.rows)


def is_ultrametric(D: Any, *, tol: float = 1e-12) -> bool:
    """Test whether no distance exceeds the subdominant one by more than the share `tol`.

    Distinct objects may be at distance 0.
    """
    distances, _, lower = _subdominant(D)
    return not _excess(distances, lower, tol).any()


def from_ultrametric(D: Any, *, tol: float = 1e-12) -> Floats:
    """Return the linkage whose `cophenetic` matrix is `D`, which must pass `is_ultrametric`."""
    distances, merges, lower = _subdominant(D)
    excess = _excess(distances, lower, tol)
    if excess.any():
        cell = int(excess.argmax())
        raise ValueError(
            f"D is no ultrametric: it has {distances.values.flat[cell]} at "
            f"{distances.place(cell)}, but steps of at most {lower.flat[cell]} link those two"
        )
    return merges
