"""Correspondence, taxicab and centroid axes, and bisection, with dense matrices."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, finite_matrix
from .._base.orientation import axis_signs
from .._roles.mixed import as_mixed
from .._tables.weights import as_weights
from ..graph import adjacency
from ._enumerate import all_subsets


@dataclass(frozen=True, eq=False)
class Axes:
    """Eigenvalues or dispersions, and the coordinates on their axes.

    Attributes
    ----------
    values : array of shape (k,)
    row_coordinates : array of shape (n, k)
    column_coordinates : array of shape (m, k)
    """

    values: Floats
    row_coordinates: Floats
    column_coordinates: Floats


def _oriented(values: Any, rows: Floats, columns: Floats) -> Axes:
    signs = axis_signs(columns)
    return Axes(np.array(values), rows * signs, columns * signs)


def _residual(W: Any) -> tuple[Floats, Floats, Floats]:
    P = as_weights(W).toarray()
    P = P / P.sum()
    r, c = P.sum(axis=1, keepdims=True), P.sum(axis=0, keepdims=True).T
    return P - r @ c.T, r, c


def correspondence(W: Any, n_components: int = 2) -> Axes:
    """The twin of `robustca.CA`, and on an indicator table of `robustca.MCA`, by a dense SVD.

    Parameters
    ----------
    W : array of shape (n, m)
    n_components : int, default 2

    Returns
    -------
    Axes

    Examples
    --------
    >>> rca.reference.correspondence([[9, 2, 1], [3, 8, 2], [1, 3, 7]]).values.round(3).tolist()
    [0.374, 0.157]
    """
    T, r, c = _residual(W)
    U, singular, Vt = np.linalg.svd(T / np.sqrt(r @ c.T), full_matrices=False)
    U, singular, V = U[:, :n_components], singular[:n_components], Vt[:n_components].T
    return _oriented(singular**2, U * singular / np.sqrt(r), V * singular / np.sqrt(c))


def _signed_axes(T: Floats, count: int, order: int) -> tuple[list[float], Floats, Floats]:
    signs = np.where(all_subsets(T.shape[1], len(T)), -1, 1)
    values, rows, columns = [], [], []
    for _ in range(count):
        sums = signs @ T.T
        best = sums[np.linalg.norm(sums, order, axis=1).argmax()]
        value = float(np.linalg.norm(best, order))
        v = np.where(np.abs(best) > 1e-13 * value, np.sign(best), 0) if order == 1 else best / value
        values.append(value)
        rows.append(best)
        columns.append(v @ T)
        T = T - np.outer(best, v @ T) / value
    return values, np.transpose(rows), np.transpose(columns)


def taxicab_axes(W: Any, n_components: int = 2) -> Axes:
    """The twin of `robustca.TaxicabCA`. It tries every sign vector of the columns.

    Parameters
    ----------
    W : array of shape (n, m)
    n_components : int, default 2

    Returns
    -------
    Axes

    Examples
    --------
    >>> rca.reference.taxicab_axes([[3, 1], [1, 3]], 1).values.round(3).tolist()
    [0.5]
    """
    T, r, c = _residual(W)
    values, rows, columns = _signed_axes(T, n_components, 1)
    return _oriented(values, rows / r, columns / c)


def centroid_axes(X: Any, n_components: int = 2, *, order: int = 2) -> Axes:
    """The twin of `robustca.CentroidPCA`. It tries every sign vector of the columns.

    Parameters
    ----------
    X : array of shape (n, d)
    n_components : int, default 2
    order : {1, 2}, default 2
        With 1, it is the twin of `robustca.TaxicabPCA`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> rca.reference.centroid_axes([[0, 0], [1, 2], [2, 4]], 1, order=1).values.round(3).tolist()
    [6.0]
    """
    values = finite_matrix(X, "X")
    return _oriented(*_signed_axes(values - values.mean(axis=0), n_components, order))


def bisect(Y: Any) -> tuple[Bools, float]:
    """The twin of the exact `robustca.graph.bisect`. It tries every half of the vertices.

    Parameters
    ----------
    Y : array of shape (n, n), edge list or networkx graph

    Returns
    -------
    side : array of bool of shape (n,)
    cut : int or float

    Examples
    --------
    >>> rca.reference.bisect([("a", "b"), ("b", "c"), ("c", "d")])[1]
    1
    """
    weights = adjacency(Y).toarray()
    sides = all_subsets(*weights.shape)
    sides = sides[sides.sum(axis=1) == len(weights) // 2]
    cuts = (sides @ weights * ~sides).sum(axis=1)
    return sides[cuts.argmin()], cuts.min().item()


def mixed_axes(data: Any, groups: Any = None) -> Axes:
    """The twin of `robustca.FAMD`, or with `groups` of `robustca.MFA`: all axes, by a dense SVD.

    Parameters
    ----------
    data : frame or mapping of columns
    groups : mapping from names to lists of columns, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> people = {"age": [20, 30, 70], "home": ["flat", "flat", "house"]}
    >>> rca.reference.mixed_axes(people).values.round(2).tolist()
    [1.98, 0.02]
    """
    mixed, blocks = as_mixed(data), {}
    for name, values in mixed.numeric.items():
        offsets = np.nan_to_num(values - np.nanmean(values))
        blocks[name] = offsets[:, None] / offsets.std()
    for name, coded in mixed.categorical.items():
        ones = coded.level_numbers()[:, None] == np.arange(len(coded.levels))
        shares = ones.sum(axis=0) / ones.sum()
        blocks[name] = (ones - shares) * ones.any(axis=1)[:, None] / np.sqrt(shares)
    root = np.sqrt(len(mixed.rows))
    parts = list(blocks.values())
    if groups is not None:
        parts = [np.hstack([blocks[name] for name in names]) for names in groups.values()]
        parts = [part * root / np.linalg.norm(part, 2) for part in parts]
    left, singular, right = np.linalg.svd(np.hstack(parts) / root, full_matrices=False)
    kept = singular > 1e-6
    return Axes(singular[kept] ** 2, (root * left * singular)[:, kept], right[kept].T)
